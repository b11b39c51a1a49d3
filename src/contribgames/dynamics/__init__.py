"""Improvement processes: who gets a turn when, and how a run ends. The moves come from `stability`."""

from contribgames.dynamics.repeating import simulate_many
from contribgames.dynamics.run import Run, simulate
from contribgames.dynamics.runs import Runs
from contribgames.dynamics.simulation import Simulation

__all__ = ["Run", "Runs", "Simulation", "simulate", "simulate_many"]
