"""Benchmarks against peers. `python -m benchmarks` runs them all and writes the table."""
