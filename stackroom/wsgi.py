"""The WSGI application."""

import gc
import os
from collections.abc import Iterable
from typing import Any

from django.conf import settings
from django.core.handlers.wsgi import WSGIHandler
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections
from django.urls import get_resolver

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "stackroom.settings")
handler = get_wsgi_application()
get_resolver().reverse_dict  # noqa: B018 - import every view now, not under the first visitors' threads

from adam.delivery import give_up_turn, take_turn  # noqa: E402 - it needs the models

BRIEF_ROUTES = ("/file", "/thumbnail", "/default.jpg")
FOR_PAGES_AND_FORMS = (
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "stackroom.guards.BodyLimitMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
)


def handler_without(unused: tuple[str, ...]) -> WSGIHandler:
    every = settings.MIDDLEWARE
    settings.MIDDLEWARE = [name for name in every if name not in unused]  # Django reads it from nowhere else
    try:
        return WSGIHandler()
    finally:
        settings.MIDDLEWARE = every


tile_handler = handler_without(FOR_PAGES_AND_FORMS)

# The collector would walk all that we have imported, several times over, while a long manifest is built.
gc.freeze()
gc.set_threshold(20_000)


def send_tile(environ: dict[str, Any], start_response: Any) -> list[bytes] | None:
    """Tiles come by the hundred, so they skip what only pages and forms need. Access is checked as ever."""
    response: Any = tile_handler.get_response(tile_handler.request_class(environ))
    if response.status_code in (403, 404) or response.cookies:
        return None  # these are pages, or change the session, so they take the usual way
    if response.status_code == 500:
        close_old_connections()
    start_response(f"{response.status_code} {response.reason_phrase}", list(response.items()))
    return [response.content]


def application(environ: dict[str, Any], start_response: Any) -> Iterable[bytes]:
    """Hand over a whole body as a list, which the server sends without coming back for more."""
    path = environ["PATH_INFO"]
    try:
        if path.endswith(BRIEF_ROUTES):
            take_turn()
            is_tile = path.startswith("/iiif/3/") and environ["REQUEST_METHOD"] == "GET"
            if is_tile and (body := send_tile(dict(environ), start_response)):
                return body
        response: Any = handler(environ, start_response)
    finally:
        give_up_turn()
    if getattr(response, "streaming", True):
        return response
    try:
        return [response.content]
    finally:
        response.close()
