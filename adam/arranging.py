"""Puts a record's objects in order, and moves an object to another record."""

from collections.abc import Sequence

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from adam.actions import give_sequence
from adam.listing import issue_order, shelf_order
from adam.models import FIRST_GENERATED, DigitalObject, Usage
from adam.models.moves import FormerKey
from catalog.models import Record, Status
from catalog.search.changes import note_records
from libraries import audit
from libraries.actors import Actor
from libraries.counters import advance
from libraries.errors import OutOfScope, Refused


def shelf(record: Record) -> list[DigitalObject]:
    """Return what the catalogue lists for a record, in its order. What is in the bin keeps its place."""
    objects = DigitalObject.objects.filter(record=record, usage=Usage.VIEW)
    return sorted(objects.select_related("file", "rights", "owner"), key=shelf_order)


def movable(actor: Actor, objects: Sequence[DigitalObject]) -> list[DigitalObject]:
    return [digital for digital in objects if actor.covers(digital.owner_id) and not digital.binned]


def require_record(actor: Actor, record: Record) -> None:
    actor.require_role(DigitalObject)
    if not actor.shares(record.library_id):
        raise OutOfScope(_("The record belongs to a library outside your scope."), "record")


@transaction.atomic
def reorder(actor: Actor, record: Record, sequences: Sequence[int] | None) -> bool:
    """Put the objects in this order, or with None in the usual one, and say whether anything changed.

    They change places among themselves: those not named, or outside the actor's scope, stay where they are.
    """
    require_record(actor, record)
    objects = shelf(record)
    own = {digital.sequence: digital for digital in movable(actor, objects)}
    if sequences is None:
        named = sorted(own.values(), key=issue_order)
    else:
        named = [own[sequence] for sequence in dict.fromkeys(sequences) if sequence in own]
    coming, places = iter(named), set(named)
    ordered = [next(coming) if digital in places else digital for digital in objects]
    unordered = sequences is None and all(actor.covers(digital.owner_id) for digital in objects)
    if not any(digital.position for digital in objects) if unordered else ordered == objects:
        return False
    for position, digital in enumerate(ordered, 1):
        digital.position = 0 if unordered else position
    DigitalObject.objects.bulk_update(ordered, ["position"], 500)
    before, after = ([digital.sequence for digital in each] for each in (objects, ordered))
    now = {"order": "by issue and sequence" if unordered else after}
    audit.log(actor, "record", record.number, {"order": before}, now, record.library_id)
    return True


def with_derived(digital: DigitalObject) -> list[DigitalObject]:
    family = [digital]
    for member in family:
        family += member.derived.order_by("sequence")
    return family


def check_move(actor: Actor, digital: DigitalObject, record: Record) -> None:
    require_record(actor, record)
    if digital.source:
        raise Refused(_("This object is derived from %s, and moves with it.") % digital.source.key)
    if record.pk == digital.record_id:
        raise Refused(_("The object is on this record already."), "record")
    if record.status == Status.DELETED:
        raise Refused(_("Record %d is deleted. Restore it first.") % record.pk, "record")
    # Such text is guarded by the rights of the record's objects, so taking one away would open it.
    loose = DigitalObject.objects.filter(
        record=digital.record_id, usage=Usage.INDEX, source=None, binned=None
    )
    if digital.usage == Usage.VIEW and (text := loose.first()):
        raise Refused(
            _("The text %s names no source, and may be this object's. Give it one, or move it to the bin.")
            % text.key
        )


@transaction.atomic
def move_object(actor: Actor, digital: DigitalObject, record: Record) -> None:
    """The rows stay the same, so rights, versions, loans and queues follow by themselves."""
    digital.refresh_from_db()
    family = with_derived(digital)
    actor.require(DigitalObject, *(member.owner_id for member in family))
    check_move(actor, digital, record)
    note_records([digital.record_id, record.pk])
    for member in family:
        former = FormerKey.objects.create(
            record_id=member.record_id, sequence=member.sequence, digital_object=member
        )
        member.record, member.sequence, member.position = record, 0, 0
        if member.generated:
            member.sequence = FIRST_GENERATED - 1 + advance(f"generated {record.pk}")
        else:
            give_sequence(member)
            member.updated, member.cataloguer = timezone.now(), actor.name
            for key in (former, member.key):  # so that the history of each leads to the other
                audit.log(actor, "object", key, {"key": str(former)}, {"key": member.key}, member.owner_id)
        member.save(update_fields=["record", "sequence", "position", "updated", "cataloguer"])
