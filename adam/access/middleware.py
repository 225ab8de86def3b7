"""Enforces access before any view runs. A route says what it exposes, or it is refused."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum, auto
from functools import wraps
from typing import Any

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.db import models
from django.http import Http404, HttpRequest, HttpResponseBase, HttpResponsePermanentRedirect, JsonResponse
from django.shortcuts import render
from django.urls import URLPattern, URLResolver
from django.utils.cache import patch_cache_control
from django.utils.translation import gettext as _

from adam.access.rules import Decision, decide_serving, is_view_only
from adam.access.steps import Standing, keep_in_use, standing_with
from adam.access.visitor import Visitor, visitor_of
from adam.access.wording import what_would_open
from adam.models import DigitalObject
from libraries.prepared import Prepared, Slot

View = Callable[..., HttpResponseBase]


class Exposes(Enum):
    NOTHING = auto()  # of the catalogue
    LISTS = auto()  # records and objects, which the view filters by the visitor
    ACCOUNT = auto()  # the signed-in visitor's own
    STAFF = auto()
    STAFF_API = auto()  # for programs, which cannot follow a redirect to sign in. Anyone may ask OPTIONS.
    # The rest name one object, and their view is handed a `Checked`.
    DESCRIPTION = auto()  # it is not hidden
    OPEN_OBJECT = auto()  # it is open
    PAGES = auto()  # it is open, and the steps are taken
    IMAGES = auto()  # the same, for a view that reads no more of the object than sending needs
    FILE = auto()  # and it is not view-only


OF_AN_OBJECT = {Exposes.DESCRIPTION, Exposes.OPEN_OBJECT, Exposes.PAGES, Exposes.IMAGES, Exposes.FILE}
SENT = {Exposes.IMAGES, Exposes.FILE}
KEY_IN_PATH = re.compile(r"(/objects/|/iiif/3/)[0-9]+([/-])[0-9]+")


@dataclass(frozen=True)
class Checked:
    digital: DigitalObject
    visitor: Visitor
    decision: Decision
    standing: Standing

    @property
    def view_only(self) -> bool:
        return is_view_only(self.digital)


def exposes(exposure: Exposes) -> Callable[[View], View]:
    def declare(view: View) -> View:
        @wraps(view)
        def declared(request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponseBase:
            return view(request, *args, **kwargs)

        declared.exposes = exposure  # type: ignore[attr-defined]
        return declared

    return declare


def all_expose(exposure: Exposes, patterns: Iterable[URLPattern | URLResolver]) -> None:
    """Declare the routes that another package made."""
    for pattern in patterns:
        if isinstance(pattern, URLResolver):
            all_expose(exposure, pattern.url_patterns)
        elif not hasattr(pattern.callback, "exposes"):
            pattern.callback = exposes(exposure)(pattern.callback)


def by_key(*fields: str) -> Prepared[DigitalObject]:
    record, sequence = Slot("record", models.BigIntegerField()), Slot("sequence", models.BigIntegerField())
    found = DigitalObject.objects.filter(record_id=record, sequence=sequence)
    return Prepared(lambda: found.select_related("rights", "file", "record").only(*fields, "record__status"))


WHOLE = by_key(*(field.name for field in DigitalObject._meta.concrete_fields))
FOR_SENDING = by_key(
    "sequence", "usage", "source", "rights", "binned", "url", "character_set", "detected", "width", "height", "pages",
    *(f"copyright_{part}" for part in ("owner", "type", "contact", "note")),
    *(f"file__{name}" for name in ("directory", "filename", "original_name", "mime", "sha256")),
)  # fmt: skip


def check(visitor: Visitor, record: int, sequence: int, exposure: Exposes) -> Checked:
    steps = exposure is not Exposes.OPEN_OBJECT
    digital = (FOR_SENDING if exposure in SENT else WHOLE).first(record=record, sequence=sequence)
    if digital is None or (decision := decide_serving(digital, digital.record.status, visitor)).is_hidden:
        raise Http404
    standing = standing_with(digital, visitor) if steps and decision.is_open else Standing()
    return Checked(digital, visitor, decision, standing)


def refusal(request: HttpRequest, checked: Checked) -> HttpResponseBase:
    context = {"checked": checked, "needs": what_would_open([checked.decision])[0]}
    return render(request, "adam/refused.html", context, status=403)


def to_new_place(request: HttpRequest, visitor: Visitor, record: int, sequence: int) -> HttpResponseBase:
    """Send a moved object's old link on, unless the object is hidden from the visitor."""
    moved = DigitalObject.objects.filter(former_keys__record=record, former_keys__sequence=sequence).first()
    if moved is None or decide_serving(moved, moved.record.status, visitor).is_hidden:
        raise Http404
    place = KEY_IN_PATH.sub(rf"\g<1>{moved.record_id}\g<2>{moved.sequence}", request.get_full_path(), 1)
    response = HttpResponsePermanentRedirect(place, preserve_request=request.method not in ("GET", "HEAD"))
    if "/iiif/" in request.path:  # a viewer on another site follows only a redirect that it may read
        response["Access-Control-Allow-Origin"] = "*"
    return response


def not_staff(request: HttpRequest) -> HttpResponseBase:
    if request.user.is_authenticated:
        return JsonResponse({"error": _("This is for staff only.")}, status=403)
    error = {"error": _("Sign in, or send a bearer token.")}
    return JsonResponse(error, status=401, headers={"WWW-Authenticate": "Bearer"})


class AccessMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        response = self.get_response(request)
        if "Cache-Control" not in response.headers:
            patch_cache_control(response, private=True, no_cache=True)
        return response

    def process_view(
        self, request: HttpRequest, view: View, args: Any, kwargs: dict[str, Any]
    ) -> HttpResponseBase | None:
        exposure = getattr(view, "exposes", None)
        if exposure is None:
            raise PermissionDenied("This route does not declare what it exposes.")
        if exposure in OF_AN_OBJECT:
            return self.guard_object(request, exposure, kwargs)
        if exposure is Exposes.ACCOUNT and not request.user.is_authenticated:
            return redirect_to_login(request.get_full_path())
        if exposure is Exposes.STAFF and not request.user.is_staff:
            return redirect_to_login(request.get_full_path(), "admin:login")
        if exposure is Exposes.STAFF_API and request.method != "OPTIONS" and not request.user.is_staff:
            return not_staff(request)
        return None

    def guard_object(
        self, request: HttpRequest, exposure: Exposes, kwargs: dict[str, Any]
    ) -> HttpResponseBase | None:
        record, sequence = kwargs.pop("record"), kwargs.pop("sequence")
        visitor = visitor_of(request)
        try:
            checked = check(visitor, record, sequence, exposure)
        except Http404:
            return to_new_place(request, visitor, record, sequence)
        if exposure is not Exposes.DESCRIPTION and not (checked.decision.is_open and checked.standing.clear):
            return refusal(request, checked)
        if exposure is Exposes.FILE and checked.view_only:
            return refusal(request, checked)
        keep_in_use(checked.standing.loans)
        kwargs["checked"] = checked
        return None
