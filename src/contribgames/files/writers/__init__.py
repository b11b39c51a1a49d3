"""A writer is a function `write(request, stream)`, which fills a binary stream."""
