"""Decides groups by linear programs, where each reward is a concave function of its project's total."""
