"""What every layer needs in order to run: array types, the clock, progress and compiled kernels."""
