"""Games, states and the tolerance: flat immutable arrays inside, the user's ids at the boundary."""
