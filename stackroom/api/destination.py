"""What an upload's metadata asks for: a new object with its record, owner and rights, or an object's new file."""

import re
from base64 import b64decode
from collections.abc import Mapping
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from adam import actions, columns
from adam.access.terms import TERMS, problems, read_terms, shared_rights
from adam.ingest.adding import add_incoming
from adam.ingest.receiving import Incoming, clean_name, stored
from adam.models import DigitalObject, Rights
from libraries.actions import library_by_code
from libraries.actors import Actor
from libraries.errors import Refused
from libraries.tables.columns import Column, heading_key, text
from stackroom.staff.fields import record_in_scope
from stackroom.staff.object_form import check_suits
from stackroom.staff.receipts import Receipt, receipt_for

NAMED = {"record", "owner", "title", "rights", *TERMS}
COLUMNS = [*(c for c in columns.COLUMNS if c.name in NAMED), Column("replaces", text)]
BY_HEADING = {heading: column for column in COLUMNS for heading in column.headings}
RESTRICTING = [heading for heading, column in BY_HEADING.items() if column.name in (*TERMS, "rights")]
OF_THE_FILE = {"filename", "name", "filetype", "type", "relativePath"}  # as the common clients send them


def read_metadata(header: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for pair in filter(None, map(str.strip, header.split(","))):
        key, _space, value = pair.partition(" ")
        if key in found:
            raise Refused(_("Upload-Metadata gives this key twice."), key)
        try:
            found[key] = b64decode(value.strip(), validate=True).decode()
        except ValueError:
            raise Refused(_("In Upload-Metadata, a value must be UTF-8 text in Base64."), key) from None
    return found


class Destination:
    """Made when an upload begins, to refuse it before any byte is sent, and again when it is complete."""

    def __init__(self, actor: Actor, metadata: Mapping[str, str]) -> None:
        self.actor = actor
        self.warnings: list[str] = []
        self.name = clean_name(metadata.get("filename") or metadata.get("name") or "")
        values = self.read_values(metadata)
        self.replaced = self.object_named(values) if "replaces" in values else None
        if self.replaced:
            return
        try:
            self.record = record_in_scope(actor, str(values["record"])) if "record" in values else None
        except ValidationError as error:
            raise Refused(error.messages[0], "record") from error
        self.owner = library_by_code(values["owner"], "owner") if "owner" in values else actor.usual_owner()
        actor.require(DigitalObject, self.owner.pk if self.owner else None)
        self.title = values.get("title", "")
        self.terms = read_terms(values)
        if found := problems(self.terms):
            raise found[0]
        self.named_set = self.set_named(values["rights"]) if "rights" in values else None

    def read_values(self, metadata: Mapping[str, str]) -> dict[str, Any]:
        """Keys and values are those of a table of objects. A mistyped restriction must not pass for none."""
        values = {}
        for key, cell in metadata.items():
            if key in OF_THE_FILE:
                continue
            if column := BY_HEADING.get(heading_key(key)):
                if column.name in values:
                    raise Refused(_("Upload-Metadata gives this key twice."), column.name)
                values[column.name] = column.value(cell, "")
            elif near := get_close_matches(heading_key(key), RESTRICTING, 1, 0.8):
                raise Refused(_("There is no such key. Is it “%s”?") % BY_HEADING[near[0]].name, key)
            else:
                self.warnings.append(_("The metadata “%s” was not used.") % key)
        return {name: value for name, value in values.items() if value not in (None, "")}

    def object_named(self, values: Mapping[str, Any]) -> DigitalObject:
        if len(values) > 1:
            raise Refused(
                _("An object keeps its record, owner, title and rights. Leave them out."), "replaces"
            )
        files = actions.objects_in_scope(self.actor).filter(generated=False, file__isnull=False)
        key = re.fullmatch("([0-9]{1,15})/([0-9]{1,9})", values["replaces"])
        if not (digital := key and files.filter(record=int(key[1]), sequence=int(key[2])).first()):
            raise Refused(
                _("There is no object %s with a file in your scope.") % values["replaces"], "replaces"
            )
        return digital

    def set_named(self, name: str) -> Rights:
        if self.terms:
            raise Refused(_("Give a set of rights or conditions, and not both."), "rights")
        if (rights := actions.sets_in_scope(self.actor).filter(name__iexact=name).first()) is None:
            raise Refused(_("There is no set of rights “%s” in your scope.") % name, "rights")
        return rights

    def take(self, incoming: Incoming) -> tuple[DigitalObject, Receipt]:
        incoming = replace(incoming, name=self.name)
        if digital := self.replaced:
            with stored(incoming) as file:
                check_suits(file, digital.usage, "replaces")
                result = "replaced" if actions.save_object(self.actor, digital, file) else "unchanged"
            return digital, receipt_for(self.actor, digital, result, digital.rights, self.warnings)
        rights = self.named_set or shared_rights(**self.terms)
        digital, new = add_incoming(
            self.actor, incoming, self.record, owner=self.owner, rights=rights, title=self.title
        )
        return digital, receipt_for(
            self.actor, digital, "added" if new else "unchanged", rights, self.warnings
        )
