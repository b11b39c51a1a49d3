"""Seeded games on regular and random networks."""

from contribgames.catalog.generators.generating import generate

__all__ = ["generate"]
