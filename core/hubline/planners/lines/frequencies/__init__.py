"""Choose lines and their headways at least cost, for a standard of service (after Gatt et al. 2021)."""
