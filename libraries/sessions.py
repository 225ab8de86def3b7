"""Django's database sessions, read with a prepared query."""

from typing import Any

from django.contrib.sessions.backends import db
from django.contrib.sessions.models import Session
from django.db import models
from django.utils import timezone

from libraries.prepared import Prepared, Slot

LIVE = Prepared(
    lambda: Session.objects.filter(
        pk=Slot("key", models.TextField()), expire_date__gt=Slot("now", models.DateTimeField())
    ).values_list("session_data")
)


class SessionStore(db.SessionStore):
    def load(self) -> dict[str, Any]:
        row = LIVE.first(key=self.session_key, now=timezone.now())
        if row is None:
            self._session_key = None
            return {}
        return self.decode(row[0])
