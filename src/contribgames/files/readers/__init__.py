"""One reader for each format. `read(source)` returns a `GameBuilder`."""
