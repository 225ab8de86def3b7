"""Where objects were before they moved to another record."""

from django.db import models

from adam.models.objects import DigitalObject
from catalog.models import Record


class FormerKey(models.Model):
    """It names the object itself, so a link needs one step however often that has moved."""

    record = models.ForeignKey(Record, models.PROTECT, related_name="+", db_index=False)
    sequence = models.PositiveIntegerField()
    digital_object = models.ForeignKey(DigitalObject, models.CASCADE, related_name="former_keys")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["record", "sequence"], name="one_former_key")]

    def __str__(self) -> str:
        return f"{self.record_id}/{self.sequence}"
