"""The library's name and logo."""

import mimetypes
from pathlib import Path
from typing import Any

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponseBase
from django.views.decorators.http import require_safe

from adam import delivery
from adam.access.middleware import Exposes, exposes


def logo_file() -> tuple[Path, str] | None:
    """Return the logo and its type. A relative path is in the data folder."""
    if not settings.LOGO:
        return None
    path = Path(settings.DATA_DIR, Path(settings.LOGO).expanduser())
    mime = {".webp": "image/webp"}.get(path.suffix.lower()) or mimetypes.guess_type(path)[0] or ""
    return (path, mime) if mime.startswith("image/") and path.is_file() else None


def branding(request: HttpRequest) -> dict[str, Any]:
    return {"site_name": settings.SITE_NAME, "has_logo": logo_file() is not None, "is_demo": settings.DEMO}


@exposes(Exposes.NOTHING)
@require_safe
def logo(request: HttpRequest) -> HttpResponseBase:
    if (found := logo_file()) is None:
        raise Http404
    path, mime = found
    return delivery.send(request, path, mime, path.name, str(path.stat().st_mtime_ns), delivery.PUBLIC)
