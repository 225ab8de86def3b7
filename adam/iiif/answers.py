"""What the answers of all the IIIF APIs have in common."""

from django.conf import settings
from django.http import HttpRequest


def site_of(request: HttpRequest) -> str:
    """Return the address that ids begin with. It has no slash at its end."""
    return settings.BASE_URL or request.build_absolute_uri("/").rstrip("/")


def json_type(request: HttpRequest, context: str) -> str:
    """JSON-LD, unless the client asks for plain JSON only."""
    accepted = request.headers.get("Accept", "")
    plain = "application/json" in accepted and "application/ld+json" not in accepted
    return "application/json" if plain else f'application/ld+json;profile="{context}"'
