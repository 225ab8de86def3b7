"""What holds for every request and response, whatever the route."""

from collections.abc import Callable

from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.utils.translation import gettext as _

PUBLIC_BODY_BYTES = 1024 * 1024

HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data: blob:; style-src 'self' 'unsafe-inline'; "
        "base-uri 'none'; frame-ancestors 'self'"
    ),
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "SAMEORIGIN",
}


class Middleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response


class HeadersMiddleware(Middleware):
    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        request.get_host()  # refuses a host other than the base URL's, if there is one
        response = self.get_response(request)
        headers = response.headers
        for name, value in HEADERS.items():
            if name not in headers:
                headers[name] = value
        if (
            isinstance(response, HttpResponse)
            and response.status_code != 304
            and "Content-Length" not in headers
        ):
            headers["Content-Length"] = str(len(response.content))
        return response


class BodyLimitMiddleware(Middleware):
    """The CSRF check reads the body, uploads included, so a stranger must be stopped before it."""

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        if request.content_type == "application/offset+octet-stream":  # only the uploads' own view reads this
            return self.get_response(request)
        length = request.META.get("CONTENT_LENGTH") or "0"
        if (not length.isdecimal() or int(length) > PUBLIC_BODY_BYTES) and not request.user.is_staff:
            message = _("This is too large to send. If you are staff, sign in again and retry.")
            return HttpResponse(message, "text/plain; charset=utf-8", 413)
        return self.get_response(request)
