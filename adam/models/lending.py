"""The steps that visitors have taken on objects."""

from django.db import models
from django.utils import timezone

from adam.models.objects import DigitalObject
from libraries.models import Account


class Step(models.Model):
    """Something that a patron, or a guest's browser session, did to reach an object's content."""

    digital_object = models.ForeignKey(DigitalObject, models.CASCADE, related_name="+")
    account = models.ForeignKey(Account, models.CASCADE, null=True, related_name="+")
    guest = models.CharField(max_length=32, blank=True)
    started = models.DateTimeField(default=timezone.now)
    ends = models.DateTimeField(db_index=True)

    class Meta:
        abstract = True


class Acceptance(Step):
    wording = models.CharField(
        max_length=64
    )  # a digest of the notice, which must be accepted anew if it changes

    def __str__(self) -> str:
        return f"notice of object {self.digital_object_id}"


class Loan(Step):
    timed = models.BooleanField()  # otherwise each use moves its end

    def __str__(self) -> str:
        return f"loan of object {self.digital_object_id}"

    @property
    def seconds_left(self) -> int:
        return int((self.ends - timezone.now()).total_seconds())


class LoanCount(models.Model):
    """All that is kept of a loan once it has ended."""

    digital_object = models.ForeignKey(DigitalObject, models.CASCADE, related_name="loan_counts")
    day = models.DateField()
    loans = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["digital_object", "day"], name="one_loan_count")]

    def __str__(self) -> str:
        return f"{self.day}: {self.loans}"
