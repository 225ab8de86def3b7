"""How a file comes in: received, stored, then derived in the background."""
