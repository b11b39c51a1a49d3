"""Matchings of greatest weight, fractional and integral. Only `reduction` knows of games.

They are our own because they keep 52 bits of each weight, stop at a deadline with a valid bound, and on
large graphs are many times as fast as rustworkx and HiGHS (docs/benchmarks.md).
"""
