"""Running an operation: means for a first plan, closing days, and what was delivered."""
