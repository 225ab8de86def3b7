"""The WSGI application."""

import os
import threading
from collections.abc import Iterable
from typing import Any

from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "stackroom.settings")
handler = get_wsgi_application()
get_resolver().reverse_dict  # noqa: B018 - import every view now, not under the first visitors' threads

# Threads that run at once pass the interpreter's lock to and fro at every query, which costs more than a
# content request's own work. So those take turns, unless the one ahead is held up. Sending is outside the turn.
BRIEF_ROUTES = ("/file", "/thumbnail")
TURN = threading.Lock()
LONGEST_WAIT = 0.1


def application(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
    """Hand over a whole body as a list, which the server sends without coming back for more."""
    has_turn = environ["PATH_INFO"].endswith(BRIEF_ROUTES) and TURN.acquire(timeout=LONGEST_WAIT)
    try:
        response: Any = handler(environ, start_response)
    finally:
        if has_turn:
            TURN.release()
    if getattr(response, "streaming", True):
        return response
    try:
        return [response.content]
    finally:
        response.close()
