"""Resumable uploads, by tus 1.0 with its creation, termination and expiration extensions."""

import errno
import re
from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import Any

from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.urls import path, re_path, reverse
from django.utils import timezone
from django.utils.http import http_date
from django.utils.translation import gettext as _
from django.views.decorators.csrf import csrf_exempt, csrf_protect

from adam.access.middleware import Exposes, View, exposes
from adam.ingest import resuming
from adam.ingest.receiving import Incoming
from adam.models import DigitalObject
from adam.models.uploads import ResumableUpload
from libraries.actors import Actor
from libraries.authentication import account_of
from libraries.errors import OutOfScope, Refused
from libraries.models import Account
from stackroom.api.destination import Destination, read_metadata

VERSION = "1.0.0"
ABILITIES = {"Tus-Version": VERSION, "Tus-Extension": "creation,creation-with-upload,termination,expiration"}
BYTES = "application/offset+octet-stream"
STATUSES = {OutOfScope: 403, resuming.Gone: 404, resuming.WrongOffset: 409, resuming.TooLarge: 413}


def failure(status: int, message: str, headers: dict[str, str] | None = None) -> HttpResponse:
    return JsonResponse({"error": message}, status=status, headers=headers)


def number(request: HttpRequest, header: str) -> int:
    if not re.fullmatch("[0-9]{1,18}", value := request.headers.get(header, "").strip()):
        raise Refused(_("This header must give a number of bytes."), header)
    return int(value)


def standing(upload: ResumableUpload) -> dict[str, str]:
    headers = {"Upload-Offset": str(upload.offset), "Upload-Expires": http_date(upload.expires.timestamp())}
    return headers | ({"Stackroom-Object": upload.digital_object.key} if upload.digital_object else {})


def finish(request: HttpRequest, upload: ResumableUpload, incoming: Incoming) -> None:
    """The account is read anew: hours may have passed since this request began."""
    actor = Actor.of(Account.objects.get(pk=upload.account_id), via(request))
    upload.digital_object, receipt = Destination(actor, read_metadata(upload.metadata)).take(incoming)
    upload.receipt = asdict(receipt)


def via(request: HttpRequest) -> str:
    return "api" if request.headers.get("Authorization", "").lower().startswith("bearer") else "admin"


def take_body(request: HttpRequest, upload: ResumableUpload, offset: int) -> None:
    sized = bool(request.META.get("CONTENT_LENGTH"))
    resuming.check_place(upload, offset, number(request, "Content-Length") if sized else 0)
    chunked = not sized and request.META.get("wsgi.input_terminated")  # Django would take it for empty
    read = request.META["wsgi.input"].read if chunked else request.read
    resuming.append(upload, offset, read, partial(finish, request))


def create(request: HttpRequest, account: Account) -> HttpResponse:
    length, metadata = number(request, "Upload-Length"), request.headers.get("Upload-Metadata", "")
    Destination(Actor.of(account), read_metadata(metadata))
    upload = resuming.begin(account, length, metadata)
    try:
        if request.content_type == BYTES:
            take_body(request, upload, 0)
        elif not length:
            resuming.append(upload, 0, lambda size: b"", partial(finish, request))
    except Exception:
        resuming.end(upload)  # nobody has its address
        raise
    place = reverse("api-upload", args=[upload.token])
    return HttpResponse(status=201, headers=standing(upload) | {"Location": place})


def own_upload(account: Account, token: str) -> ResumableUpload:
    """Another's upload gets the same answer as one that never was."""
    upload = ResumableUpload.objects.filter(pk=token, account=account, expires__gt=timezone.now()).first()
    if upload is None:
        raise resuming.gone()
    resuming.catch_up(upload)
    return upload


def describe(request: HttpRequest, account: Account, token: str) -> HttpResponse:
    upload = own_upload(account, token)
    digital = upload.digital_object
    answer = {
        "offset": upload.offset,
        "length": upload.length,
        "expires": upload.expires,
        "object": digital and digital.key,
        "record": digital and digital.record_id,
        "sequence": digital and digital.sequence,
        "sha256": digital and digital.file and digital.file.sha256,
        "receipt": upload.receipt,
    }
    headers = standing(upload) | {"Upload-Length": str(upload.length)}
    return JsonResponse(
        answer, headers=headers | ({"Upload-Metadata": upload.metadata} if upload.metadata else {})
    )


def resume(request: HttpRequest, account: Account, token: str) -> HttpResponse:
    upload = own_upload(account, token)
    if request.content_type != BYTES:
        return failure(415, _("The Content-Type must be %s.") % BYTES)
    try:
        take_body(request, upload, number(request, "Upload-Offset"))
    except resuming.WrongOffset as refusal:
        return failure(409, str(refusal), standing(upload))
    return HttpResponse(status=204, headers=standing(upload))


def terminate(request: HttpRequest, account: Account, token: str) -> HttpResponse:
    resuming.end(own_upload(account, token))
    return HttpResponse(status=204)


def answer(
    request: HttpRequest, methods: dict[str, Callable[..., HttpResponse]], **named: str
) -> HttpResponse:
    if request.method == "OPTIONS":
        return HttpResponse(status=204, headers=ABILITIES)
    if (handle := methods.get(request.method or "")) is None:
        return failure(
            405, _("This method is not allowed here."), {"Allow": ", ".join([*methods, "OPTIONS"])}
        )
    if (account := account_of(request)) is None or not Actor.of(account).may(DigitalObject):
        return failure(403, _("Your role cannot upload files."))
    if request.method != "GET" and request.headers.get("Tus-Resumable") != VERSION:  # GET is ours, not tus's
        return failure(412, _("Send the header Tus-Resumable: %s.") % VERSION, ABILITIES)
    try:
        return handle(request, account, **named)
    except Refused as refusal:
        return failure(STATUSES.get(type(refusal), 400), str(refusal))
    except OSError as error:
        if error.errno not in (errno.ENOSPC, errno.EDQUOT):
            raise
        return failure(507, _("The server's disk is full. Tell the administrator, then resume the upload."))


def resource(**methods: Callable[..., HttpResponse]) -> View:
    protected = csrf_protect(answer)

    @exposes(Exposes.STAFF_API)
    @csrf_exempt  # checked here instead, so that a client with no credentials is told that first
    def view(request: HttpRequest, **named: Any) -> HttpResponseBase:
        if request.method == "POST":
            request.method = request.headers.get("X-HTTP-Method-Override", "POST").upper()
        response = protected(request, methods, **named)
        response["Tus-Resumable"], response["Cache-Control"] = VERSION, "private, no-store"
        return response

    return view


collection = resource(POST=create)
one = resource(HEAD=describe, GET=describe, PATCH=resume, DELETE=terminate)

urlpatterns = [
    re_path(r"^/?\Z", collection, name="api-uploads"),
    path("/<slug:token>", one, name="api-upload"),
]
