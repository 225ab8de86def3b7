"""Digital objects: their files, their rights and their delivery."""
