"""The staff site's menu, cut down to what a role may use."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

from django.db.models import Model
from django.http import HttpRequest
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from adam.models import DigitalObject, Loan, Rights
from adam.models.lending import Place
from catalog.models import Record
from courses.models import Course, Enrolment, Period
from libraries.actors import Actor
from libraries.models import Account, AuditLine, Library
from stackroom.kinds import KINDS


@dataclass(frozen=True)
class Item:
    label: StrOrPromise
    route: str
    shown: Callable[[Actor], bool] = lambda actor: True
    query: str = ""


class Link(NamedTuple):
    label: StrOrPromise
    url: str
    current: bool


def listing(label: StrOrPromise, model: type[Model]) -> Item:
    route = f"{model._meta.app_label}_{model._meta.model_name}_changelist"
    return Item(label, route, lambda actor: actor.may(model, change=False))


GROUPS: dict[StrOrPromise, list[Item]] = {
    "": [
        Item(_("Dashboard"), "index"),
        Item(_("Upload files"), "upload", lambda actor: actor.may(DigitalObject)),
    ],
    _("Catalogue"): [listing(_("Records"), Record), listing(_("Objects"), DigitalObject)],
    _("Access"): [listing(_("Sets of rights"), Rights), Item(_("Explain access"), "explain")],
    _("Lending"): [listing(_("Loans"), Loan), listing(_("Queues"), Place), Item(_("Demand"), "demand")],
    _("Teaching"): [
        listing(_("Courses"), Course),
        listing(_("Enrolments"), Enrolment),
        listing(_("Periods"), Period),
    ],
    _("People"): [
        listing(_("Patrons"), Account),
        Item(
            _("Staff and roles"), "libraries_account_changelist", lambda actor: actor.runs_site, "?role=staff"
        ),
        listing(_("Libraries"), Library),
    ],
    _("Data"): [
        Item(_("Load"), "load", lambda actor: any(actor.may(kind.model) for kind in KINDS.values())),
        Item(_("Export"), "exports"),
        listing(_("Audit log"), AuditLine),
    ],
}


def menu(request: HttpRequest, actor: Actor) -> list[tuple[StrOrPromise, list[Link]]]:
    urls = {
        item: reverse(f"admin:{item.route}") + item.query
        for items in GROUPS.values()
        for item in items
        if item.shown(actor)
    }
    here = max(filter(request.get_full_path().startswith, urls.values()), key=len, default="")
    groups = [
        (heading, [Link(item.label, urls[item], urls[item] == here) for item in items if item in urls])
        for heading, items in GROUPS.items()
    ]
    return [(heading, links) for heading, links in groups if links]
