"""One writer for each format. `write(job, stream)` fills a binary stream."""
