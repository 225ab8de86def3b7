"""Django's database sessions, read with a prepared query."""

import json
from functools import lru_cache
from typing import Any

from django.conf import settings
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


@lru_cache(2048)
def verified(stored: str, secret: str) -> str:
    """A reader sends one session many times over. Its row is read each time, but its signature checked once."""
    return json.dumps(db.SessionStore().decode(stored))


class SessionStore(db.SessionStore):
    def load(self) -> dict[str, Any]:
        row = LIVE.first(key=self.session_key, now=timezone.now())
        if row is None:
            self._session_key = None
            return {}
        return json.loads(verified(row[0], settings.SECRET_KEY))
