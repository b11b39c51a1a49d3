"""Studies: every combination of some settings, run on Dask, with one row of results for each game."""
