"""Matchings of greatest weight, fractional and whole, on a graph that knows nothing of games.

They are our own kernels rather than a library's, because they have to keep 52 bits of each weight, and
to stop at a deadline with a valid bound.
"""
