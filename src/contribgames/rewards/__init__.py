"""Reward formulas: parsing, proven properties and evaluation."""
