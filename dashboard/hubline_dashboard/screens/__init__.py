"""The dashboard’s pages, one to a module."""
