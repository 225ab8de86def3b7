"""The WSGI application."""

import os
from collections.abc import Iterable
from typing import Any

from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "stackroom.settings")
handler = get_wsgi_application()
get_resolver().reverse_dict  # noqa: B018 - import every view now, not under the first visitors' threads

from adam.delivery import give_up_turn, take_turn  # noqa: E402 - it needs the models

BRIEF_ROUTES = ("/file", "/thumbnail", "/default.jpg")


def application(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
    """Hand over a whole body as a list, which the server sends without coming back for more."""
    if environ["PATH_INFO"].endswith(BRIEF_ROUTES):
        take_turn()
    try:
        response: Any = handler(environ, start_response)
    finally:
        give_up_turn()
    if getattr(response, "streaming", True):
        return response
    try:
        return [response.content]
    finally:
        response.close()
