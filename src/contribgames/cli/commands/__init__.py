"""One file for each command. It holds a function of the same name, which returns the exit code."""
