"""Pictures, the notebook view of results, and the report as one page."""

from contribgames.report.drawing import draw

__all__ = ["draw"]
