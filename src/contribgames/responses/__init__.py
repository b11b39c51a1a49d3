"""A player's best split of its budget, which the check, the dynamics and the solvers all ask for."""
