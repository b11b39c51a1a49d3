"""The worst and the best equilibrium, and what stability costs."""
