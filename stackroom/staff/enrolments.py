"""Enrolments of patrons in courses."""

import re

from django import forms
from django.contrib import admin, messages
from django.db import transaction
from django.db.models import Q, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext

from courses import actions
from courses.access import parts_of
from courses.models import Course, Enrolment
from libraries.actors import Actor
from libraries.models import Account
from stackroom.staff.acting import actor_of, covers_a_whole_library, page, require, url_of
from stackroom.staff.base import StaffAdmin, badge, short_date
from stackroom.staff.fields import Text, patron_in_scope, suggesting
from stackroom.staff.filters import choice_filter, today_is
from stackroom.staff.forms import StaffForm
from stackroom.staff.operations import Operation


def enrolments_in_scope(actor: Actor) -> QuerySet[Enrolment]:
    related = ("account", "number", "section__number")
    return Enrolment.objects.filter(actor.covered("number__library")).select_related(*related)


class EnrolForm(StaffForm):
    patrons = Text(
        label=_("Patrons"),
        help_text=_("Their IDs, separated by semicolons. For a whole class, load a table of enrolments."),
        widget=suggesting("account", several=True),
    )
    course = Text(
        label=_("Course"),
        help_text=_("HIST 101 is any section, HIST 101/2 is one."),
        widget=suggesting("course"),
    )

    def clean_patrons(self) -> list[Account]:
        names = [name.strip() for name in re.split("[;\n]", self.cleaned_data["patrons"]) if name.strip()]
        if not names:
            raise forms.ValidationError(_("Give at least one ID."))
        return [patron_in_scope(self.actor, name) for name in names]

    def clean_course(self) -> Course:
        text = self.cleaned_data["course"]
        code, self.sequence = parts_of(text)
        courses = Course.objects.filter(self.actor.covered("number__library"), number__code=code)
        if (course := (courses.filter(sequence=self.sequence) if self.sequence else courses).first()) is None:
            raise forms.ValidationError(_("There is no course “%(code)s” in your scope.") % {"code": text})
        return course

    @transaction.atomic
    def perform(self) -> list[Enrolment]:
        course = self.cleaned_data["course"]
        section = course if self.sequence else None
        return [
            actions.enrol(self.actor, each, course.number, section)[0]
            for each in self.cleaned_data["patrons"]
        ]


class EnrolmentAdmin(StaffAdmin):
    heading = _("Enrolments")
    introduction = _(
        "An enrolment ends with the sections that were current or upcoming when it was made or renewed."
    )
    add_label = _("Enrol patrons")
    operations = [
        Operation(
            "renew",
            _("Renew"),
            _("Renewed"),
            lambda actor, row: actions.enrol(actor, row.account, row.number, row.section),
        ),
        Operation("remove", _("Remove from the course"), _("Removed"), actions.unenrol, risky=True),
    ]
    links_in = {"number": _("Only those in one course number."), "account": _("Only those of one patron.")}
    list_display = ["patron", "course", "lasts"]
    list_display_links = None
    list_filter = [
        choice_filter(
            "state",
            _("State"),
            {
                "": (_("Any"), Q),
                "current": (_("Not ended"), lambda: today_is("ends__gte")),
                "ended": (_("Ended"), lambda: today_is("ends__lt") | Q(ends=None)),
            },
        )
    ]
    search_fields = ["account__username", "account__name", "number__code"]
    search_help_text = _("Patron or course number")
    ordering = ["number__key", "account__key"]

    def in_scope(self, actor: Actor) -> QuerySet[Enrolment]:
        return enrolments_in_scope(actor)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return super().has_add_permission(request) and covers_a_whole_library(actor_of(request))

    def get_urls(self) -> list[URLPattern]:
        """An enrolment has nothing to edit, and so no page of its own."""
        return [self.route("", self.changelist_view, "changelist"), self.route("add/", self.enrol, "add")]

    def enrol(self, request: HttpRequest) -> HttpResponse:
        require(self.has_add_permission(request))
        form = EnrolForm(actor_of(request), request.POST or None, initial=request.GET.dict())
        if not form.attempt():
            parent = (self.heading, url_of(Enrolment))
            return page(
                request, "edit", self.add_label, form=form, editable=True, parent=parent, submit=_("Enrol")
            )
        made = form.result
        said = ngettext("Enrolled %(count)d patron.", "Enrolled %(count)d patrons.", len(made))
        messages.success(request, said % {"count": len(made)})
        if made[0].ends is None:
            messages.warning(
                request, _("The course has no current or upcoming dates, so this is kept as ended.")
            )
        return redirect(url_of(Enrolment, number=made[0].number_id))

    @admin.display(description=_("Patron"), ordering="account__key")
    def patron(self, row: Enrolment) -> str:
        name = row.account.get_short_name()
        return format_html(
            '<span class="name" dir="auto">{}</span><small>{}</small>', name, row.account.username
        )

    @admin.display(description=_("Course"), ordering="number__key")
    def course(self, row: Enrolment) -> str:
        return row.section.code if row.section else _("%(number)s, any section") % {"number": row.number.code}

    @admin.display(description=_("Last day"), ordering="ends")
    def lasts(self, row: Enrolment) -> str:
        return badge(_("Ended"), "warning") if row.has_ended(timezone.localdate()) else short_date(row.ends)
