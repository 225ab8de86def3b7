"""The pages for requests that fail."""

from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.utils.html import format_html
from django.utils.translation import gettext as _


def failure(request: HttpRequest, status: int, heading: str, advice: str) -> HttpResponse:
    if request.path.startswith("/api/"):
        return JsonResponse({"error": f"{heading}. {advice}"}, status=status)
    return render(request, "opac/error.html", {"heading": heading, "advice": advice}, status=status)


def bare_failure(status: int, heading: str, advice: str) -> HttpResponse:
    """Use neither the session nor the database, which may be what has failed."""
    page = (
        '<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">'
        '<title>{0}</title><link rel="stylesheet" href="/static/opac/site.css">'
        '<main class="wrap narrow"><h1>{0}</h1><p>{1}</p></main></html>'
    )
    return HttpResponse(
        format_html(page, heading, advice), status=status, headers={"Cache-Control": "no-store"}
    )


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    return bare_failure(
        400, _("Bad request"), _("The request is malformed, too large, or meant for another site.")
    )


def forbidden(request: HttpRequest, exception: Exception) -> HttpResponse:
    return failure(request, 403, _("Not allowed"), _("Your account does not have access to this page."))


def stale_form(request: HttpRequest, reason: str = "") -> HttpResponse:
    advice = _("Go back, reload the page and send the form again. Cookies must be allowed for this site.")
    return failure(request, 403, _("The form has expired"), advice)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    return failure(
        request, 404, _("Not found"), _("There is nothing at this address. Check it, or try a search.")
    )


def server_error(request: HttpRequest) -> HttpResponse:
    return bare_failure(
        500, _("Something went wrong"), _("The fault has been logged. Please try again later.")
    )
