"""The paper's counterexamples, tight examples and hardness reductions, and generators of games."""
