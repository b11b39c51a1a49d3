"""The optimum of any game: bounds from prices, states from local moves, and SCIP for what stays open."""
