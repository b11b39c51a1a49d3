"""Games that have a pairwise equilibrium exactly if a Boolean formula can be satisfied."""
