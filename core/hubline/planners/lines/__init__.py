"""Lines: which routes to run over the links, and how often."""
