"""Full-text and fielded search over records and the text of their objects."""
