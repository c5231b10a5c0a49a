"""What a scenario takes and gives: its vehicles, its cost, its riders, and whether it keeps its rules."""
