"""Finding an equilibrium, or proving that there is none."""
