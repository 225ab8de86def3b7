"""Uploads that can be resumed."""

import secrets
from datetime import datetime, timedelta
from pathlib import Path

from django.conf import settings
from django.db import models
from django.utils import timezone

from adam.models.objects import DigitalObject
from libraries.models import Account

KEPT = timedelta(days=7)  # after the last bytes came


def new_token() -> str:
    return secrets.token_hex(16)


def expiry() -> datetime:
    return timezone.now() + KEPT


def uploads_folder() -> Path:
    return Path(settings.DATA_DIR, "uploads")


class ResumableUpload(models.Model):
    """It outlives its bytes, so that a client which missed the last answer can ask again."""

    token = models.CharField(max_length=32, primary_key=True, default=new_token)
    account = models.ForeignKey(Account, models.CASCADE, related_name="+")
    metadata = models.TextField()  # the header, as the client sent it
    length = models.BigIntegerField()
    offset = models.BigIntegerField(default=0)  # the bytes that are safely on disk. The file may hold more.
    expires = models.DateTimeField(default=expiry, db_index=True)
    digital_object = models.ForeignKey(DigitalObject, models.CASCADE, null=True, related_name="+")
    receipt = models.JSONField(null=True)

    class Meta:
        constraints = [
            models.CheckConstraint(
                condition=models.Q(offset__range=(0, models.F("length"))), name="offset_within_length"
            )
        ]

    def __str__(self) -> str:
        return f"upload {self.token}"

    @property
    def path(self) -> Path:
        return uploads_folder() / self.token
