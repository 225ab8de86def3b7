"""Catalogue records, their MARC and their search index."""
