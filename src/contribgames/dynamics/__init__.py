"""Improvement dynamics: who has a turn when, and what they do with it (Section 7 of the paper)."""
