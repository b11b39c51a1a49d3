"""Improvement processes: who gets a turn when, and how a run ends. The moves come from `stability`."""

from contribgames.simulation.replications import Runs, simulate_many
from contribgames.simulation.result import Simulation
from contribgames.simulation.run import Run, simulate

__all__ = ["Run", "Runs", "Simulation", "simulate", "simulate_many"]
