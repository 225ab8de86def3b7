"""Loads, each previewed before anything is written, and exports."""

from pathlib import Path
from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from adam import delivery
from libraries.actors import Actor
from libraries.encoding import named_encoding
from libraries.loading.kinds import Kind
from stackroom.kinds import KINDS
from stackroom.staff.acting import actor_of, page, require, url_of
from stackroom.staff.fields import Files, Text
from stackroom.staff.forms import Section, StaffForm
from stackroom.staff.staging import StagedLoad

FORMAT_NAMES = {
    "csv": "CSV", "jsonl": "JSON Lines", "marc": "MARC", "marcxml": "MARCXML", "mrk": "MARCMaker", "aleph": "ALEPH",
}  # fmt: skip
ENDINGS = {"marc": "mrc", "marcxml": "xml", "aleph": "seq"}
OPTIONS = {
    "library": "library",
    "encoding": "encoding",
    "date_order": "date_order",
    "course_prefix": "prefix",
}


def kind_label(kind: type[Kind]) -> str:
    return str(capfirst(kind.model._meta.verbose_name_plural))


def loadable(actor: Actor) -> dict[str, type[Kind]]:
    return {name: kind for name, kind in KINDS.items() if actor.may(kind.model)}


class OptionsForm(StaffForm):
    library = Text(
        label=_("Library code"),
        help_text=_(
            "The owner of records or courses that name none; for objects, whose record numbers they use."
        ),
        required=False,
        max_length=5,
    )
    encoding = Text(
        label=_("Encoding"),
        help_text=_("Found from the file unless you name one, such as cp1252."),
        required=False,
    )
    date_order = forms.ChoiceField(
        label=_("Order of dates"),
        help_text=_("Settles dates such as 03/04/2027, as --dates does."),
        choices=[
            ("", _("Refuse if in doubt")),
            ("dmy", _("Day, month, year")),
            ("mdy", _("Month, day, year")),
        ],
        required=False,
    )
    course_prefix = Text(
        label=_("Course prefix"),
        help_text=_("Put before course numbers that another library holds."),
        required=False,
    )

    layout = [Section(_("Options"), " ".join(OPTIONS), folded=True)]

    def clean_library(self) -> str:
        return self.cleaned_data["library"].upper()

    def clean_encoding(self) -> str:
        if (name := self.cleaned_data["encoding"]) and not named_encoding(name):
            raise forms.ValidationError(_("“%(name)s” is not a known encoding.") % {"name": name})
        return name

    def options(self) -> dict[str, str]:
        return {option: self.cleaned_data[name] for name, option in OPTIONS.items()}


class LoadForm(OptionsForm):
    kind = forms.ChoiceField(label=_("What to load"))
    file = forms.FileField(
        label=_("File"), help_text=_("CSV, TSV, XLSX or JSON Lines. For records, also MARC in any form.")
    )
    attached = Files(
        label=_("Files that the table names"),
        help_text=_("For objects only. A table sent here can name only the files sent with it."),
        required=False,
    )

    layout = [
        Section("", "kind file attached", name="stacked"),
        *OptionsForm.layout,
    ]

    def __init__(self, actor: Actor, account: Any, *args: Any, **more: Any) -> None:
        super().__init__(actor, *args, **more)
        self.account = account
        choices = [(name, kind_label(kind)) for name, kind in loadable(actor).items()]
        self.fields["kind"].choices = [("", _("Choose…")), *choices]  # type: ignore[attr-defined]

    def perform(self) -> StagedLoad:
        values = self.cleaned_data
        table = values["file"].incoming
        staged = StagedLoad(self.account, values["kind"], table.name, self.options())
        try:
            staged.keep(table, [upload.incoming for upload in values["attached"]])
            staged.preview(self.actor)
        except BaseException:
            staged.discard()
            raise
        return staged


def start_load(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    require(kinds := loadable(actor))
    sent = (request.POST, request.FILES) if request.method == "POST" else ()
    form = LoadForm(actor, request.user.pk, *sent, initial={"kind": request.GET.get("kind")})
    if form.attempt():
        return redirect("admin:staged_load", form.result.token)
    columns = [
        (kind_label(kind), [column.name for column in kind.columns if column.loaded and column.exported])
        for kind in kinds.values()
    ]
    return page(request, "load", _("Load"), form=form, columns=columns)


def own_load(request: HttpRequest, token: str) -> StagedLoad:
    if (staged := StagedLoad.find(token, request.user.pk or 0)) is None:
        raise Http404
    require(staged.kind in loadable(actor_of(request)))
    return staged


def staged_load(request: HttpRequest, token: str) -> HttpResponse:
    staged = own_load(request, token)
    if "confirm" in request.POST:
        staged.confirm(actor_of(request))
        return redirect("admin:staged_load", token)
    if "cancel" in request.POST and staged.waiting:
        staged.discard()
        messages.info(request, _("Nothing was loaded."))
        return redirect("admin:load")
    initial = {name: staged.options[option] for name, option in OPTIONS.items()}
    form = OptionsForm(actor_of(request), request.POST if "again" in request.POST else None, initial=initial)
    if staged.waiting and form.is_valid():
        staged.options = form.options()
        staged.preview(actor_of(request))
        return redirect("admin:staged_load", token)
    title = _("Loaded %(name)s") if staged.done else _("Preview of %(name)s")
    if staged.running:
        title = _("Loading %(name)s")
    return page(
        request,
        "load_report",
        title % {"name": staged.name},
        staged=staged,
        form=form,
        report=staged.report,
        kind=kind_label(KINDS[staged.kind]),
        list_url=url_of(KINDS[staged.kind].model),
        parent=(_("Load"), reverse("admin:load")),
    )


@require_safe
def rejects(request: HttpRequest, token: str) -> HttpResponseBase:
    if not (kept := own_load(request, token).report["rejects"]):
        raise Http404
    path = Path(kept)
    return delivery.send(
        request, path, "application/octet-stream", f"rejects-{path.name}", token, delivery.UNKEPT
    )


@require_safe
def exports(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    kinds = [
        (name, kind_label(kind), [(each, FORMAT_NAMES.get(each, each)) for each in kind(actor).writers()])
        for name, kind in KINDS.items()
        if actor.may(kind.model, change=False)
    ]
    return page(request, "exports", _("Export"), kinds=kinds)


@require_safe
def export(request: HttpRequest, kind: str, format: str) -> HttpResponseBase:
    actor = actor_of(request)
    if kind not in KINDS:
        raise Http404
    require(actor.may(KINDS[kind].model, change=False))
    if (write := KINDS[kind](actor).writers().get(format)) is None:
        raise Http404
    name = f"{kind}-{timezone.localdate()}.{ENDINGS.get(format, format)}"
    return StreamingHttpResponse(
        write(),
        content_type="text/csv; charset=utf-8" if format == "csv" else "application/octet-stream",
        headers={"Content-Disposition": delivery.disposition(name, inline=False)},
    )
