"""Builds checked games and states from users' data, whatever it was read from."""
