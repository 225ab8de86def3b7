"""The admin site: its lists, its own pages, and signing in."""

from typing import Any

from django.contrib import admin
from django.http import Http404, HttpRequest, JsonResponse
from django.urls import URLPattern, URLResolver, include, path, re_path
from django.utils.translation import gettext_lazy as _

from adam.access.middleware import Exposes, all_expose, exposes
from adam.models import DigitalObject, Loan, Rights
from adam.models.lending import Place
from catalog.models import Record
from courses.models import Course, Enrolment, Period
from libraries.models import Account, AuditLine, Library
from stackroom.accounts.views import SignIn
from stackroom.staff import loading
from stackroom.staff.acting import frame, require
from stackroom.staff.audit_log import AuditAdmin
from stackroom.staff.base import StaffAdmin
from stackroom.staff.course_pages import CourseAdmin, PeriodAdmin
from stackroom.staff.dashboard import dashboard
from stackroom.staff.enrolments import EnrolmentAdmin
from stackroom.staff.explain import explain_access
from stackroom.staff.library_pages import LibraryAdmin
from stackroom.staff.loans import LoanAdmin, PlaceAdmin
from stackroom.staff.loans_demand import show_demand
from stackroom.staff.objects import ObjectAdmin
from stackroom.staff.patrons import PatronAdmin
from stackroom.staff.records import RecordAdmin
from stackroom.staff.rights_sets import SetAdmin
from stackroom.staff.upload import upload

ADMINS: dict[Any, type[StaffAdmin]] = {
    Record: RecordAdmin,
    DigitalObject: ObjectAdmin,
    Rights: SetAdmin,
    Loan: LoanAdmin,
    Place: PlaceAdmin,
    Course: CourseAdmin,
    Enrolment: EnrolmentAdmin,
    Period: PeriodAdmin,
    Account: PatronAdmin,
    Library: LibraryAdmin,
    AuditLine: AuditAdmin,
}
MOST_SUGGESTED = 20


class StaffSignIn(SignIn):
    template_name = "admin/login.html"
    next_page = "admin:index"
    extra_context = {"title": _("Staff sign-in")}


class StaffSite(admin.AdminSite):
    def __init__(self) -> None:
        super().__init__("admin")
        self.disable_action("delete_selected")
        for model, model_admin in ADMINS.items():
            self.register(model, model_admin)

    def each_context(self, request: HttpRequest) -> dict[str, Any]:
        return frame(request)

    def get_urls(self) -> list[URLPattern | URLResolver]:
        """Only these. Django's own route for "view on site" knows nothing of scope."""
        guard = self.admin_view
        routes: list[URLPattern | URLResolver] = [
            path("", guard(dashboard), name="index"),
            path("login/", exposes(Exposes.NOTHING)(StaffSignIn.as_view()), name="login"),
            path("logout/", guard(self.logout), name="logout"),
            path("jsi18n/", guard(self.i18n_javascript, cacheable=True), name="jsi18n"),
            path("suggest/<slug:model_name>/", guard(self.suggest), name="suggest"),
            path("upload/", guard(upload), name="upload"),
            path("explain/", guard(explain_access), name="explain"),
            path("demand/", guard(show_demand), name="demand"),
            path("load/", guard(loading.start_load), name="load"),
            re_path("^load/(?P<token>[0-9a-f]{32})/$", guard(loading.staged_load), name="staged_load"),
            re_path("^load/(?P<token>[0-9a-f]{32})/rejects$", guard(loading.rejects), name="rejects"),
            path("export/", guard(loading.exports), name="exports"),
            path("export/<slug:kind>.<slug:format>", guard(loading.export), name="export"),
        ]
        for model, model_admin in self._registry.items():
            routes.append(
                path(f"{model._meta.app_label}/{model._meta.model_name}/", include(model_admin.urls))
            )
        all_expose(Exposes.STAFF, routes)
        return routes

    def suggest(self, request: HttpRequest, model_name: str) -> JsonResponse:
        """Complete what is being typed, from the same rows as the model's list."""
        lists: dict[Any, Any] = {model._meta.model_name: each for model, each in self._registry.items()}
        if (model_admin := lists.get(model_name)) is None or not model_admin.search_fields:
            raise Http404
        require(model_admin.has_view_permission(request))
        rows = model_admin.get_search_results(
            request, model_admin.get_queryset(request), request.GET.get("term", "")
        )[0]
        found = {
            value: label
            for row in rows[:MOST_SUGGESTED]
            for value, label in model_admin.suggestions(row).items()
        }
        return JsonResponse({"results": [{"value": value, "label": label} for value, label in found.items()]})


site = StaffSite()
