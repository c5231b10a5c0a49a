"""One package for each mathematical problem, and what they share. Arrays go in and come out: no scenario."""
