"""Named games, generators and reductions."""
