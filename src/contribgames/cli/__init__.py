"""The `contribgames` command: flags in, text out."""

from contribgames.cli.app import main

__all__ = ["main"]
