"""MARC 21 records and the files that carry them. Nothing here imports Django."""
