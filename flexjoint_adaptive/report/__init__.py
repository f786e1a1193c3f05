"""One HTML page from a recording."""
