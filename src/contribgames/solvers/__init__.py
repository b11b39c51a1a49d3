"""The only code that talks to a solver. Other layers describe programs in `Term`s."""
