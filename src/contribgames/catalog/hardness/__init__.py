"""The NP-hardness reductions: games with a pairwise equilibrium exactly if a formula can be satisfied."""
