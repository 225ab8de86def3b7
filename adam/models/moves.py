"""Where objects were before they moved to another record."""
