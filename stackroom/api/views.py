"""The search API, and the check that the site is ready."""

from django.db import Error as DatabaseError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.views.decorators.http import require_safe

from adam.access.middleware import Exposes, exposes
from adam.access.visitor import visitor_of
from catalog.search import engine
from catalog.search.state import SearchState
from libraries.models import Counter


@exposes(Exposes.LISTS)
@require_safe
def search(request: HttpRequest) -> HttpResponse:
    visitor = visitor_of(request)
    results = engine.search(SearchState.from_params(request.GET), visitor, visitor.day)
    if not results.ready:
        error = {"error": "The search index is being built. Try again shortly."}
        return JsonResponse(error, status=503, headers={"Retry-After": "5"})
    return JsonResponse(results.as_json(), json_dumps_params={"ensure_ascii": False})


@exposes(Exposes.NOTHING)
@require_safe
def health(request: HttpRequest) -> HttpResponse:
    try:
        Counter.objects.exists()
    except DatabaseError:
        return HttpResponse("The database does not answer.\n", "text/plain", 503)
    return HttpResponse("ok\n", "text/plain")
