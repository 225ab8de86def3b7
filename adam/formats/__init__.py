"""Reads files: their type, technical data, thumbnail and text. Nothing here imports Django."""
