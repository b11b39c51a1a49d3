"""Reading and writing games, states and results."""
