"""The queue for an object whose copies are all out."""


def advance_queues() -> None:
    """The worker calls this every few seconds."""
