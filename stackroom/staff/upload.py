"""Takes many files at once. The page's script sends them one by one; without it they come as a plain form."""

from dataclasses import asdict
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponseBase, JsonResponse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from adam.ingest.adding import add_incoming
from adam.ingest.receiving import Incoming
from adam.models import DigitalObject, Rights
from catalog.models import Record
from libraries.actors import Actor
from libraries.errors import Refused
from libraries.models import Library
from stackroom.staff.acting import actor_of, page, page_of, require
from stackroom.staff.fields import Files, Text, offer_libraries, record_in_scope, suggesting
from stackroom.staff.forms import Section
from stackroom.staff.object_form import OWNER_NOBODY
from stackroom.staff.receipts import Receipt, receipt_for
from stackroom.staff.rights_forms import TERM_NAMES, RightsForm, as_typed


class UploadForm(RightsForm):
    file = Files(label=_("Choose files"))
    record = Text(
        label=_("Record"),
        help_text=_("Its number, or part of its title. Leave blank to make one new record for each file."),
        required=False,
        widget=suggesting("record"),
    )
    owner = forms.ModelChoiceField(
        Library.objects.none(),
        label=_("Owner"),
        help_text=_("Decides which staff manage the objects, not which patrons see them."),
    )

    layout = [
        Section("", "record owner"),
        Section(
            _("Who may see them"),
            f"rights {TERM_NAMES}",
            _("A new object is for signed-in patrons only, unless you say otherwise here."),
            name="rights",
        ),
    ]

    def __init__(self, actor: Actor, *args: Any, **more: Any) -> None:
        super().__init__(actor, *args, **more)
        offer_libraries(self.fields["owner"], actor, OWNER_NOBODY)
        self.initial = {**self.initial, "owner": actor.usual_owner()}
        self.add_rights(None)
        # The script has the rest of the form checked before it sends a file.
        self.fields["file"].required = "check" not in self.data

    @classmethod
    def onto(cls, actor: Actor, record: Record) -> "UploadForm":
        """Return the form for a record's own page."""
        form = cls(actor, initial={"record": record.number})
        form.fields["record"].widget = forms.HiddenInput()
        form.layout = [Section("", "owner"), *cls.layout[1:]]
        return form

    def clean_record(self) -> Record | None:
        number = self.cleaned_data["record"]
        return record_in_scope(self.actor, number) if number else None

    def clean(self) -> dict[str, Any]:
        self.read_rights()
        return self.cleaned_data

    def perform(self) -> list[Receipt]:
        uploads = self.cleaned_data["file"]
        rights = self.chosen_rights() if uploads else Rights()
        return [self.take(upload.incoming, rights) for upload in uploads]

    def take(self, incoming: Incoming, rights: Rights) -> Receipt:
        record, owner = self.cleaned_data["record"], self.cleaned_data["owner"]
        try:
            digital, new = add_incoming(self.actor, incoming, record, owner=owner, rights=rights)
        except Refused as refusal:
            return Receipt(incoming.name, "refused", capfirst(refusal.message))
        return receipt_for(self.actor, digital, "added" if new else "unchanged", rights, self.warnings)

    def metadata(self) -> dict[str, str]:
        """Return the valid form as the script must put it to a resumable upload."""
        record, owner, named = (self.cleaned_data.get(name) for name in ("record", "owner", "rights"))
        values = {"record": record and record.pk, "owner": owner and owner.code}
        values |= {"rights": named.name} if named else as_typed(self.terms)
        return {name: str(value) for name, value in values.items() if value not in (None, "")}


def upload(request: HttpRequest) -> HttpResponseBase:
    actor = actor_of(request)
    require(actor.may(DigitalObject))
    sent = (request.POST, request.FILES) if request.method == "POST" else ()
    number = request.GET.get("record", "")
    form = UploadForm(actor, *sent, initial={"record": number})
    receipts = form.result if form.attempt() else []
    if sent and request.headers.get("Accept") == "application/json":
        answer: dict[str, Any] = {
            "receipts": list(map(asdict, receipts)),
            "errors": {n: list(e) for n, e in form.errors.items()},
        }
        if "check" in request.POST and not form.errors:
            answer["metadata"] = form.metadata()
        return JsonResponse(answer, status=400 if form.errors else 200)
    try:
        record = record_in_scope(actor, number)
    except forms.ValidationError:
        record = None
    parent = record and (record.title, page_of(record))
    return page(
        request, "upload", _("Upload files"), form=form, receipts=receipts, record=record, parent=parent
    )
