"""The city model, its checks, its edits and its folder format."""
