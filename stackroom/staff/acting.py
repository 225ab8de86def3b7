"""Who is acting in a request, and the page that answers them."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import Model
from django.http import HttpRequest
from django.template.response import TemplateResponse
from django.urls import reverse
from django.utils.http import urlencode

from libraries.actors import Actor
from libraries.models import Account, Library
from stackroom.staff.menu import menu


def actor_of(request: HttpRequest) -> Actor:
    if "stackroom.actor" not in request.META:
        if not isinstance(request.user, Account):
            raise PermissionDenied
        request.META["stackroom.actor"] = Actor.of(request.user)
    return request.META["stackroom.actor"]


def forget_actor(request: HttpRequest) -> None:
    del request.META["stackroom.actor"]


def covers_a_whole_library(actor: Actor) -> bool:
    """Courses and sublibraries belong to administrative libraries, so a scope of sublibraries adds none."""
    return actor.libraries is None or Library.objects.filter(actor.covered("pk"), parent=None).exists()


def require(allowed: object) -> None:
    if not allowed:
        raise PermissionDenied


def frame(request: HttpRequest) -> dict[str, Any]:
    """Return what every page needs around its content."""
    if not request.user.is_staff:
        return {}
    return {"menu": menu(request, actor_of(request)), "actor": actor_of(request)}


def page(request: HttpRequest, template: str, title: object, **context: Any) -> TemplateResponse:
    return TemplateResponse(request, f"admin/{template}.html", frame(request) | {"title": title} | context)


def url_of(model: type[Model] | Model, view: str = "changelist", *args: object, **query: Any) -> str:
    path = reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_{view}", args=args)
    return f"{path}?{urlencode(query)}" if query else path


def page_of(instance: Model) -> str:
    return url_of(instance, "change", instance.pk)
