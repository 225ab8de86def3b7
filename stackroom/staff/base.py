"""The ModelAdmin that every list and form page extends: scoped by the actor, and changing only through actions."""

import copy
import re
from collections.abc import Callable, Sequence
from datetime import date
from typing import Any

from django.contrib import admin, messages
from django.db.models import Case, Model, Q, QuerySet, When
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path, reverse
from django.utils.formats import date_format
from django.utils.html import format_html
from django.utils.text import capfirst
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST
from django_stubs_ext import StrOrPromise

from libraries.actors import Actor
from libraries.errors import Refused
from libraries.models import AuditLine
from stackroom.staff.acting import actor_of, forget_actor, page, page_of, require, url_of
from stackroom.staff.filters import with_words
from stackroom.staff.forms import EditForm
from stackroom.staff.operations import Operation


def badge(text: object, tone: str = "") -> str:
    return format_html('<span class="badge {}">{}</span>', tone, text)


def short_date(day: date | None) -> str:
    return date_format(day, "j M Y") if day else ""


class StaffAdmin(admin.ModelAdmin[Any]):
    form: type[EditForm]
    page_template = "edit"
    heading: StrOrPromise = ""
    introduction: StrOrPromise = ""
    add_label: StrOrPromise = ""  # with none, rows cannot be added
    operations: Sequence[Operation] = ()
    remove: Callable[[Actor, Any], None] | None = None  # the action that deletes a row for good
    removal_warning: StrOrPromise = ""
    links_in: dict[str, StrOrPromise] = {}  # the lookups by which other pages link to part of the list

    actions: Any = []
    list_per_page = 50
    show_full_result_count = False
    show_facets = admin.ShowFacets.NEVER
    preserve_filters = False
    empty_value_display = ""

    # What each admin says for itself.

    def in_scope(self, actor: Actor) -> QuerySet[Any]:
        raise NotImplementedError

    def may_change(self, actor: Actor, row: Any) -> bool:
        """Say whether a row that the actor may list is also theirs to change."""
        return True

    def audit_subject(self, row: Any) -> tuple[str, object] | None:
        """Return the kind and key under which the audit log knows a row."""
        return None

    def beside_form(self, request: HttpRequest, row: Any) -> dict[str, Any]:
        return {}

    def exact_match(self, text: str) -> Q:
        return Q()

    def suggestions(self, row: Any) -> dict[str, str]:
        """Return what one may type to name a row, each with a label."""
        return {}

    # Role and scope.

    def get_queryset(self, request: HttpRequest) -> QuerySet[Any]:
        return self.in_scope(actor_of(request)).order_by(*self.get_ordering(request))

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return actor_of(request).may(self.model, change=False)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        actor = actor_of(request)
        return actor.may(self.model) and (obj is None or self.may_change(actor, obj))

    def has_add_permission(self, request: HttpRequest) -> bool:
        return bool(self.add_label) and self.has_change_permission(request)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.remove is not None and self.has_change_permission(request, obj)

    def lookup_allowed(self, lookup: str, value: Any, request: HttpRequest | None = None) -> bool:
        """Django would filter by any field of the model, a password's hash included."""
        if lookup in self.links_in:
            return not self.opts.get_field(lookup).is_relation or bool(re.fullmatch("[0-9]{1,15}", value))
        return lookup in [getattr(each, "parameter_name", "") for each in self.list_filter]

    def row(self, request: HttpRequest, pk: int) -> Any:
        require(self.has_view_permission(request))
        if (row := self.get_queryset(request).filter(pk=pk).first()) is None:
            raise Http404
        return row

    # The list.

    def get_search_results(self, request: HttpRequest, queryset: QuerySet[Any], search_term: str) -> Any:
        if self.search_fields and (text := search_term.replace("\x00", " ").strip()):
            queryset = with_words(queryset, self.search_fields, text, self.exact_match(text))
        return queryset, False

    def get_ordering(self, request: HttpRequest) -> Any:
        """What has the very number that was typed comes before what merely holds its digits."""
        exact = self.exact_match(request.GET.get("q", request.GET.get("term", "")).strip())
        first = [Case(When(exact, then=0), default=1)] if exact else []
        return [*first, *(self.ordering or ())]

    def get_actions(self, request: HttpRequest) -> dict[str, Any]:
        def as_action(operation: Operation) -> tuple[Any, ...]:
            return (
                lambda admin, request, rows: operation.apply_in_bulk(request, rows),
                operation.name,
                operation.label,
            )

        if not self.has_change_permission(request):
            return {}
        return super().get_actions(request) | {each.name: as_action(each) for each in self.operations}

    def get_action_choices(self, request: HttpRequest, default_choices: Any = None) -> Any:
        return super().get_action_choices(request, [("", _("Choose…"))])

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        narrowed = {name: request.GET[name] for name in self.links_in if name in request.GET}
        context = {
            "title": self.heading,
            "introduction": self.introduction,
            "add_label": self.add_label,
            "add_url": self.has_add_permission(request) and url_of(self.model, "add"),
            "narrowed": narrowed,
            "narrowed_to": [str(self.links_in[name]).format(value) for name, value in narrowed.items()],
        }
        return super().changelist_view(request, context | (extra_context or {}))

    # One row.

    def route(
        self, pattern: str, view: Callable[..., Any], name: str, *, cacheable: bool = False
    ) -> URLPattern:
        guarded = self.admin_site.admin_view(view, cacheable)
        return path(pattern, guarded, name=f"{self.opts.app_label}_{self.opts.model_name}_{name}")

    def get_urls(self) -> list[URLPattern]:
        routes = [
            self.route("", self.changelist_view, "changelist"),
            self.route("<int:pk>/change/", self.edit, "change"),
        ]
        if self.add_label:
            routes.append(self.route("add/", self.edit, "add"))
        if self.remove:
            routes.append(self.route("<int:pk>/delete/", self.confirm_removal, "delete"))
        if self.operations:
            routes.append(self.route("<int:pk>/do/<slug:name>/", require_POST(self.operate), "do"))
        return routes

    def edit(self, request: HttpRequest, pk: int | None = None) -> HttpResponse:
        """Django's own view holds a transaction, and so the write lock, while a large file is stored."""
        row = None if pk is None else self.row(request, pk)
        editable = self.has_change_permission(request, row) if row else self.has_add_permission(request)
        require(editable or (row and request.method != "POST"))
        sent = (request.POST, request.FILES) if request.method == "POST" else ()
        initial = {} if row else request.GET.dict()
        form = self.form(actor_of(request), *sent, instance=copy.copy(row), initial=initial)
        if form.attempt():
            forget_actor(request)  # the change may have been to the scope itself
            said = _("Saved: %(name)s") if form.result else _("Nothing was changed: %(name)s")
            messages.success(request, said % {"name": form.instance})
            for warning in form.warnings:
                messages.warning(request, warning)
            if "_addanother" in request.POST:
                return redirect(url_of(self.model, "add"))
            still_listed = self.get_queryset(request).filter(pk=form.instance.pk).exists()
            return redirect(page_of(form.instance) if still_listed else url_of(self.model))
        context = self.about(request, row, editable) | self.beside_form(request, row) if row else {}
        context |= {
            "form": form,
            "row": row,
            "editable": editable,
            "parent": (self.heading, url_of(self.model)),
        }
        return page(request, self.page_template, context.pop("title", row or self.add_label), **context)

    def about(self, request: HttpRequest, row: Model, editable: bool) -> dict[str, Any]:
        subject = self.audit_subject(row) if actor_of(request).may(AuditLine, change=False) else None
        return {
            "history_url": subject and url_of(AuditLine, kind=subject[0], key=subject[1]),
            "delete_url": self.has_delete_permission(request, row) and url_of(row, "delete", row.pk),
            "operations": [
                (operation, url_of(row, "do", row.pk, operation.name))
                for operation in self.operations
                if editable and operation.applies(row)
            ],
        }

    def operate(self, request: HttpRequest, pk: int, name: str) -> HttpResponse:
        row = self.row(request, pk)
        require(self.has_change_permission(request, row))
        if (operation := next((each for each in self.operations if each.name == name), None)) is None:
            raise Http404
        operation.apply(request, [row])
        return redirect(reverse("admin:index") if "from_dashboard" in request.POST else page_of(row))

    def confirm_removal(self, request: HttpRequest, pk: int) -> HttpResponse:
        row = self.row(request, pk)
        require(self.has_delete_permission(request, row))
        name, back = str(row), page_of(row)
        if request.method != "POST" or not self.remove:
            title = _("Delete %(name)s?") % {"name": name}
            return page(request, "remove", title, back=back, warning=self.removal_warning)
        try:
            self.remove(actor_of(request), row)
        except Refused as refusal:
            messages.error(request, capfirst(refusal.message))
            return redirect(back)
        messages.success(request, _("Deleted: %(name)s") % {"name": name})
        return redirect(url_of(self.model))
