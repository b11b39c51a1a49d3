"""A command is a function of the same name, which returns the exit code."""
