"""Everything that draws with Matplotlib."""
