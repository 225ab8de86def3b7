"""The steps that visitors have taken on objects, the queues for them, and the counts that remain."""

import math

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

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

    class Meta:
        verbose_name = _("loan")
        verbose_name_plural = _("loans")

    def __str__(self) -> str:
        return str(self.digital_object)

    @property
    def seconds_left(self) -> int:
        return max(0, math.ceil((self.ends - timezone.now()).total_seconds()))


class Place(models.Model):
    """A patron's place in the queue for an object. The order of ids is the order of the queue."""

    digital_object = models.ForeignKey(DigitalObject, models.CASCADE, related_name="+")
    account = models.ForeignKey(Account, models.CASCADE, related_name="+")
    joined = models.DateTimeField(default=timezone.now)
    held_until = models.DateTimeField(null=True)  # set while a copy is held for them
    told = models.BooleanField(default=False)  # of this hold, by email

    class Meta:
        verbose_name = _("place in a queue")
        verbose_name_plural = _("places in queues")
        constraints = [models.UniqueConstraint(fields=["digital_object", "account"], name="one_place")]

    def __str__(self) -> str:
        return str(self.digital_object)


class LoanCount(models.Model):
    """All that is kept of loans and places in the queue once they have ended."""

    digital_object = models.ForeignKey(DigitalObject, models.CASCADE, related_name="loan_counts")
    day = models.DateField()
    loans = models.PositiveIntegerField(default=0)
    refusals = models.PositiveIntegerField(default=0)
    joins = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["digital_object", "day"], name="one_loan_count")]

    def __str__(self) -> str:
        return f"{self.day}: {self.loans}"
