"""Tables from text, workbooks and data frames, and where their headers are."""
