"""One reader for each format. Only parser processes import them."""
