"""Progress of long work, as records of the logger `contribgames.progress`."""

import logging

logger = logging.getLogger("contribgames.progress")


def report(activity: str, done: float | None = None, total: float | None = None) -> None:
    """Say what is being worked on. The record carries `done` and `total` for a progress bar."""
    logger.info("%s", activity, extra={"done": done, "total": total})
