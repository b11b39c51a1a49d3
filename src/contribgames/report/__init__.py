"""Pictures, the notebook view of results, and the report as one page."""
