"""How riders travel through a scenario."""
