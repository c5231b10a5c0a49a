"""Turn published files into scenarios."""
