"""Station siting: which bike stations to open, so that bikes and transit together serve riders best."""
