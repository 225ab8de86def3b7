"""Matches loaded records with the catalogue's, and stores them a batch at a time."""
