"""The map editor’s Python side. Its browser side is in `assets/`."""
