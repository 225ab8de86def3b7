"""Changes to objects and to named sets of rights."""

import re
from collections.abc import Iterable
from typing import Any
from urllib.parse import urlsplit

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from adam.access.terms import Terms, shared_rights, terms_of
from adam.ingest import deriving
from adam.models import FIRST_GENERATED, DigitalObject, Rights, StoredFile, Usage
from adam.models.moves import FormerKey
from catalog.search.changes import note_records, note_texts
from libraries import audit
from libraries.actions import delete_unused
from libraries.actors import Actor
from libraries.counters import advance, reach
from libraries.encoding import named_encoding
from libraries.errors import OutOfScope, Refused

# What derivation writes. A change by staff, which may have been read before it finished, leaves these alone.
DERIVED_FIELDS = {"derivation", "remark", "width", "height", "pages", "duration", "detected"}
MOST_TWINS = 5
LAST_POSITION = 999_999


def objects_in_scope(actor: Actor) -> QuerySet[DigitalObject]:
    return DigitalObject.objects.filter(actor.covered("owner"))


def sets_in_scope(actor: Actor) -> QuerySet[Rights]:
    """Return the named sets that the actor may use."""
    return Rights.objects.filter(actor.shared("owner"), digest=None).order_by("name")


def object_values(digital: DigitalObject | None) -> dict[str, Any]:
    if digital is None:
        return {}
    terms = {name: audit.plain(value) for name, value in terms_of(digital.rights).items()}
    return (
        audit.values_of(digital)
        | terms
        | {
            "record": digital.record_id,
            "source": digital.source and digital.source.sequence,
            "rights": digital.rights and digital.rights.name,
            "position": digital.position or None,
        }
    )


def check_link(link: str, field: str) -> None:
    try:
        parts = urlsplit(link)
        good = parts.scheme in ("http", "https", "ftp") and parts.hostname and parts.port != 0
    except ValueError:
        good = False
    if link and (not good or re.search(r"[\x00-\x1f\x7f]", link) or len(link) > 8000):
        raise Refused(
            _("“%(link)s” is not a web address that begins with https://.") % {"link": link[:80]}, field
        )


def check_source(actor: Actor, digital: DigitalObject) -> None:
    """Only a VIEW object is a source, and a derived one is the source of no other VIEW. So no chain loops."""
    supplied = digital.derived.filter(generated=False) if digital.pk else DigitalObject.objects.none()
    if digital.usage != Usage.VIEW and supplied.exists():
        raise Refused(_("Other objects are derived from this one, so its usage must stay VIEW."), "usage")
    if (source := digital.source) is None:
        return
    if source.record_id != digital.record_id or source.usage != Usage.VIEW or source.pk == digital.pk:
        raise Refused(_("The source must be another VIEW object of the same record."), "source")
    if digital.usage == Usage.VIEW and (source.source_id or supplied.filter(usage=Usage.VIEW).exists()):
        raise Refused(_("A VIEW object cannot be derived from one that is itself derived."), "source")
    if digital.usage != Usage.VIEW:
        actor.require(DigitalObject, source.owner_id)  # it takes the place of the source's own


def check_object(actor: Actor, digital: DigitalObject, old: DigitalObject | None) -> None:
    actor.require(DigitalObject, digital.owner_id, (old or digital).owner_id)
    if old is None and not actor.shares(digital.record.library_id):
        raise OutOfScope(_("The record belongs to a library outside your scope."), "record")
    if old and (old.generated or (old.record_id, old.sequence) != (digital.record_id, digital.sequence)):
        raise Refused(
            _("An object keeps its record and sequence, and one that the system made is not edited.")
        )
    rights = digital.rights
    if rights and rights.name and not actor.shares(rights.owner_id) and not (old and old.rights == rights):
        raise OutOfScope(_("The set “%(name)s” is outside your scope.") % {"name": rights.name}, "rights")
    if bool(digital.file) == bool(digital.url):
        raise Refused(_("An object is a file or a URL: give one of them, and not both."), "url")
    check_link(digital.url, "url")
    check_link(digital.stream_link, "stream_link")
    if digital.character_set and not named_encoding(digital.character_set):
        raise Refused(_("“%s” is not a known character set.") % digital.character_set, "character_set")
    if digital.position > LAST_POSITION:
        raise Refused(_("A position is at most %d.") % LAST_POSITION, "position")
    audit.check_fields(digital)
    check_source(actor, digital)


def give_sequence(digital: DigitalObject) -> None:
    counter = f"sequence {digital.record_id}"
    if digital.sequence:
        if FormerKey.objects.filter(record=digital.record_id, sequence=digital.sequence).exists():
            raise Refused(
                _("Object %s has moved, and its sequence is not used again.") % digital.key, "sequence"
            )
        reach(counter, digital.sequence)
    else:
        digital.sequence = advance(counter)
    if digital.sequence >= FIRST_GENERATED:
        raise Refused(_("Sequences from %d on are kept for derived objects.") % FIRST_GENERATED, "sequence")


@transaction.atomic
def save_object(actor: Actor, digital: DigitalObject, file: StoredFile | None = None) -> bool:
    """Add or change an object, and say whether anything changed. `file` is one from `receiving.stored`."""
    old = DigitalObject.objects.filter(pk=digital.pk).first() if digital.pk else None
    if file and not (
        old and old.file and (old.file.sha256, old.file.original_name) == (file.sha256, file.original_name)
    ):
        file.save()
        digital.file = file
    digital.rights = digital.rights or shared_rights()
    digital.title = digital.title.strip() or digital.record.title
    check_object(actor, digital, old)
    before, after = object_values(old), object_values(digital)
    if not audit.differences(before, after):
        return False
    digital.updated, digital.cataloguer = timezone.now(), actor.name
    if old:
        kept = DERIVED_FIELDS | {"id", "binned"}
        digital.save(update_fields=[f.name for f in digital._meta.concrete_fields if f.name not in kept])
    else:
        give_sequence(digital)
        digital.save()
    audit.log(actor, "object", digital.key, before, after, digital.owner_id)
    follow_change(digital, old)
    if old and old.file and digital.file and old.file.sha256 != digital.file.sha256:
        # Otherwise a redacted file would go on giving away the words that were taken out of it.
        for text in digital.derived.filter(usage=Usage.INDEX, generated=False, binned=None):
            set_binned(actor, text, True)
    return True


def follow_change(digital: DigitalObject, old: DigitalObject | None) -> None:
    """Bring versions, derived objects and the search index into line with a saved object."""
    note_records([digital.record_id])
    if old and old.file and old.file != digital.file:
        StoredFile.objects.filter(pk=old.file.pk).update(earlier_version_of=digital)
        DigitalObject.objects.filter(pk=digital.pk).update(
            width=None, height=None, pages=None, duration=None, detected={}
        )
    relinked = old and not digital.file and old.stream_link != digital.stream_link
    if old and (relinked or (old.file, old.usage) != (digital.file, digital.usage)):
        for generated in digital.derived.filter(generated=True):
            deriving.drop(generated)
    elif old:
        digital.derived.filter(generated=True).update(owner=digital.owner, title=digital.title)
    read_from = ("file", "usage", "source", "character_set")
    if not old or relinked or any(getattr(old, name) != getattr(digital, name) for name in read_from):
        deriving.ask_to_derive(digital)
        for state in filter(None, [old, digital]):
            follow_supplied(state)


def follow_supplied(digital: DigitalObject) -> None:
    """A supplied thumbnail or index takes the place of ours, which comes back when it goes."""
    if digital.usage == Usage.INDEX and digital.file_id:
        note_texts([digital.file_id])
    if digital.usage != Usage.VIEW and (source := digital.source):
        if digital.usage in deriving.wanted(source):
            deriving.ask_to_derive(source)
        else:
            for generated in source.derived.filter(generated=True, usage=digital.usage):
                deriving.drop(generated)
            if (
                digital.usage == Usage.INDEX and source.remark
            ):  # it may tell of an OCR that is no longer needed
                deriving.ask_to_derive(source)


@transaction.atomic
def restore_version(actor: Actor, digital: DigitalObject, file: StoredFile) -> bool:
    """Make an earlier version the object's file again. The present one becomes an earlier version."""
    digital.refresh_from_db()
    if not digital.earlier_versions.filter(pk=file.pk).exists():
        raise Refused(_("That file is not an earlier version of this object."))
    digital.file, digital.url = file, ""
    if changed := save_object(actor, digital):
        StoredFile.objects.filter(pk=file.pk).update(earlier_version_of=None)
    return changed


def same_bytes(actor: Actor, digital: DigitalObject) -> list[DigitalObject]:
    """Return the first few other objects with this one's bytes, those in the bin included.

    Only those in scope: that another library holds a file is not the actor's to know.
    """
    if digital.file is None or digital.generated or not digital.file.size:
        return []
    same = objects_in_scope(actor).filter(file__sha256=digital.file.sha256, generated=False)
    return list(same.exclude(pk=digital.pk).order_by("pk")[:MOST_TWINS])


@transaction.atomic
def set_rights(actor: Actor, objects: Iterable[DigitalObject], change: Rights | Terms) -> int:
    """Give each object a named set, or change some of its terms and keep the rest. Return how many changed."""
    changed = 0
    for digital in objects:
        if not digital.generated:
            digital.refresh_from_db()  # so that a change made since it was read is not undone
            digital.rights = change if isinstance(change, Rights) else shared_rights(digital.rights, **change)
            changed += save_object(actor, digital)
    return changed


@transaction.atomic
def set_binned(actor: Actor, digital: DigitalObject, binned: bool) -> None:
    """Put an object in the bin, or restore it. What is derived from it is hidden with it."""
    actor.require(DigitalObject, digital.owner_id)
    if digital.generated:
        raise Refused(_("An object that the system made goes and comes back with its source."))
    if audit.log(
        actor, "object", digital.key, {"in_bin": bool(digital.binned)}, {"in_bin": binned}, digital.owner_id
    ):
        digital.binned = timezone.now() if binned else None
        digital.save(update_fields=["binned"])
        note_records([digital.record_id])
        follow_supplied(digital)


@transaction.atomic
def derive_again(actor: Actor, digital: DigitalObject) -> None:
    actor.require(DigitalObject, digital.owner_id)
    deriving.ask_to_derive(digital.source if digital.generated and digital.source else digital)


@transaction.atomic
def save_rights_set(actor: Actor, rights: Rights) -> bool:
    """Add or change a named set. The change applies to all its objects at once."""
    old = Rights.objects.filter(pk=rights.pk).first() if rights.pk else None
    actor.require(Rights, rights.owner_id, (old or rights).owner_id)
    rights.name = " ".join(rights.name.split())
    if not rights.name or rights.digest:
        raise Refused(_("A set of rights needs a name."), "name")
    if Rights.objects.filter(name__iexact=rights.name).exclude(pk=rights.pk).exists():
        raise Refused(_("There is already a set “%(name)s”.") % {"name": rights.name}, "name")
    audit.check_fields(rights)
    rights.save()
    if old and (old.display, old.release, old.expiry) != (rights.display, rights.release, rights.expiry):
        note_records(set(rights.digital_objects.values_list("record", flat=True)))
    return audit.log(
        actor, "rights", rights.name, audit.values_of(old), audit.values_of(rights), rights.owner_id
    )


@transaction.atomic
def delete_rights_set(actor: Actor, rights: Rights) -> None:
    actor.require(Rights, rights.owner_id)
    audit.log(actor, "rights", rights.name, audit.values_of(rights), {}, rights.owner_id)
    delete_unused(rights)
