"""Games and states as the tables and graphs of other tools."""
