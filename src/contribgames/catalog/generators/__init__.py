"""Seeded games on regular and random networks."""
