"""The multiple-depot vehicle scheduling problem, as Pepin et al. (2009) state it."""
