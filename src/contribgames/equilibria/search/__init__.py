"""The exact search: a relaxation of all equilibria, tightened by each deviation that turns up."""
