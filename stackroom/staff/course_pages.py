"""Courses, and the list of periods."""

from typing import Any

from django import forms
from django.contrib import admin
from django.db import transaction
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _

from courses import actions
from courses.models import COMMON, Course, Enrolment, Period
from libraries.actions import only_library
from libraries.actors import Actor
from libraries.errors import Refused
from libraries.models import Library
from stackroom.staff.acting import actor_of, covers_a_whole_library, page_of, url_of
from stackroom.staff.base import StaffAdmin, badge, short_date
from stackroom.staff.enrolments import enrolments_in_scope
from stackroom.staff.fields import Text
from stackroom.staff.filters import choice_filter, library_filter, today_is
from stackroom.staff.forms import EditForm, Section

OF_A_SECTION = ("instructor", "date_from", "date_to", "periods", "new_period")


class CourseForm(EditForm):
    code = Text(
        label=_("Course number"), help_text=_("Such as HIST 101. A number in use gets a new section.")
    )
    library = forms.ModelChoiceField(
        Library.objects.none(), label=_("Administrative library"), required=False
    )
    common = forms.BooleanField(
        label=_("Common course"),
        help_text=_("Holds what all sections share. It has no instructor, dates or periods."),
        required=False,
    )
    new_period = Text(
        label=_("New period"), help_text=_("Such as Spring 2027, if it is not listed."), required=False
    )

    refusals_on = {"number": "code", "sequence": "common", "periods": "new_period"}
    layout = [
        Section("", "code library name department unit common"),
        Section(
            _("This section"), " ".join(OF_A_SECTION), _("It needs an instructor, both dates and a period.")
        ),
        Section(_("More"), "students weekly_hours note", folded=True),
    ]

    class Meta(EditForm.Meta):
        model = Course
        fields = [
            "name", "department", "unit", "instructor", "date_from", "date_to", "periods", "students",
            "weekly_hours", "note",
        ]  # fmt: skip
        widgets = {"periods": forms.CheckboxSelectMultiple}

    def prepare(self) -> None:
        libraries = Library.objects.filter(self.actor.covered("pk"), parent=None)
        self.fields["library"].queryset = libraries  # type: ignore[attr-defined]
        unused = [] if Period.objects.exists() else ["periods"]
        if self.adding:
            self.initial = {"library": only_library(self.actor), **self.initial}
            unused += [] if libraries else ["library"]
        else:
            unused += ["code", "library", "common", *(OF_A_SECTION if self.instance.is_common else ())]
        for name in set(unused):
            del self.fields[name]

    @transaction.atomic
    def perform(self) -> bool:
        course, values = self.instance, self.cleaned_data
        if self.adding:
            course.number = actions.hold_number(self.actor, values["code"], values.get("library"))
            course.sequence = COMMON if values["common"] else None
        periods = list(values.get("periods", []))
        if name := values.get("new_period"):
            periods.append(period := actions.period_named(name) or Period(name=name))
            if period.pk is None:
                try:
                    actions.save_period(self.actor, period)
                except Refused as refusal:
                    raise Refused(refusal.message, "new_period") from refusal
        return actions.save_course(self.actor, course, periods)


class CourseAdmin(StaffAdmin):
    form = CourseForm
    page_template = "course"
    heading = _("Courses")
    add_label = _("Add a course")
    remove = staticmethod(actions.delete_course)
    removal_warning = _("Its enrolments and readings go with it. Objects restricted to it stay restricted.")
    list_display = ["described", "teacher", "taught_in", "runs"]
    list_display_links = None
    list_filter = [
        choice_filter(
            "when",
            _("When"),
            {
                "": (_("Any time"), Q),
                "active": (_("Active today"), lambda: today_is("date_from__lte", "date_to__gte")),
                "upcoming": (_("Upcoming"), lambda: today_is("date_from__gt")),
                "ended": (_("Ended"), lambda: today_is("date_to__lt")),
            },
        ),
        library_filter("number__library"),
    ]
    search_fields = ["number__code", "name", "instructor", "department"]
    search_help_text = _("Number, name, instructor or department")
    ordering = ["number__key", "number__code", "sequence"]

    def in_scope(self, actor: Actor) -> QuerySet[Course]:
        return Course.objects.filter(actor.shared("number__library")).select_related("number")

    def may_change(self, actor: Actor, row: Course) -> bool:
        return actor.covers(row.number.library_id)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return super().has_add_permission(request) and covers_a_whole_library(actor_of(request))

    def audit_subject(self, row: Course) -> tuple[str, object]:
        return "course", row.code

    def suggestions(self, row: Course) -> dict[str, str]:
        section = {row.code: f"{row.name}, {row.instructor}"} if row.sequence else {}
        return {row.number.code: _("%(name)s, any section") % {"name": row.name}} | section

    def beside_form(self, request: HttpRequest, row: Course) -> dict[str, Any]:
        actor = actor_of(request)
        if not (actor.may(Enrolment, change=False) and self.may_change(actor, row)):
            return {}
        return {
            "enrolled": enrolments_in_scope(actor).filter(number=row.number).count(),
            "enrolments_url": url_of(Enrolment, number=row.number_id),
            "enrol_url": actor.may(Enrolment) and url_of(Enrolment, "add", course=row.code),
        }

    @admin.display(description=_("Course"), ordering="number__key")
    def described(self, course: Course) -> str:
        return format_html(
            '<a class="name" href="{}">{}</a> {}<small dir="auto">{}</small>',
            page_of(course),
            course.code,
            badge(_("Active"), "good") if course.is_active(timezone.localdate()) else "",
            course.name,
        )

    @admin.display(description=_("Instructor"), ordering="instructor_key")
    def teacher(self, course: Course) -> str:
        return course.instructor

    @admin.display(description=_("Department"), ordering="department_key")
    def taught_in(self, course: Course) -> str:
        return course.department

    @admin.display(description=_("Dates"), ordering="date_from")
    def runs(self, course: Course) -> str:
        days = [short_date(day) for day in (course.date_from, course.date_to) if day]
        return " – ".join(days) or str(_("Common to all sections"))


class PeriodForm(EditForm):
    class Meta(EditForm.Meta):
        model = Period
        fields = ["name"]

    def perform(self) -> bool:
        return actions.save_period(self.actor, self.instance)


class PeriodAdmin(StaffAdmin):
    form = PeriodForm
    heading = _("Periods")
    introduction = _("The terms or semesters in which courses run. The whole site shares this list.")
    add_label = _("Add a period")
    remove = staticmethod(actions.delete_period)
    list_display = ["name"]
    ordering = ["key"]

    def in_scope(self, actor: Actor) -> QuerySet[Period]:
        return Period.objects.all()

    def audit_subject(self, row: Period) -> tuple[str, object]:
        return "period", row.name
