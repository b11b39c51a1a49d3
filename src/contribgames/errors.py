"""The errors that contribgames raises on purpose."""


class ContribGamesError(Exception):
    """The base of every error of this package. Its message is written for the user."""


class InputError(ContribGamesError, ValueError):
    """A file, a game, a state or an option is not valid."""


class FormulaError(InputError):
    """A reward formula cannot be read, or is no valid reward."""
