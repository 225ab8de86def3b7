"""Objects, their stored files and their rights, and the steps that visitors have taken on them."""

from adam.models import lending, moves, uploads
from adam.models.lending import Acceptance, Loan, LoanCount
from adam.models.objects import (
    FIRST_GENERATED,
    TECHNICAL,
    Derivation,
    DigitalObject,
    Rights,
    StoredFile,
    Usage,
)

__all__ = [
    "FIRST_GENERATED", "TECHNICAL", "Acceptance", "Derivation", "DigitalObject", "Loan", "LoanCount", "Rights",
    "StoredFile", "Usage", "lending", "moves", "uploads",
]  # fmt: skip
