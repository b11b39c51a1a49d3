"""Matchings of greatest weight, fractional and whole, on a graph that knows nothing of games.

The kernels work in integers and return to Python often. So they are exact over any range of weights
that matters, and can be stopped with a valid bound, which no library that we know offers.
"""
