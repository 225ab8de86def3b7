"""Finds the captions that go with a recording, among those that the visitor may read."""

import re
from dataclasses import dataclass
from pathlib import PurePath

from django.conf.locale import LANG_INFO
from django.db.models import Q

from adam import delivery
from adam.access.middleware import Checked
from adam.access.rules import decide_object, governing, open_to_every_guest
from adam.access.steps import standings
from adam.ingest.finding import name_key
from adam.models import DigitalObject, Usage
from adam.views import cache_policy

MIMES = ("text/vtt", "application/x-subrip")
LANGUAGE = re.compile(r"\.([a-z]{2,3}(?:-[a-z]{2,4})?)$", re.I)


@dataclass(frozen=True)
class Captions:
    digital: DigitalObject
    language: str  # from a name such as talk.fr.vtt, else empty
    cache: str

    @property
    def label(self) -> str:
        known = LANG_INFO.get(self.language.lower(), {}).get("name_local")
        return str(known or (self.digital.file and self.digital.file.original_name))


def stem(digital: DigitalObject) -> str:
    return name_key(PurePath(digital.file.original_name).stem) if digital.file else ""


def captions_of(checked: Checked) -> list[Captions]:
    """Take those whose source is the recording or, if there are none, those that bear its name."""
    recording, visitor = checked.digital, checked.visitor
    if not recording.file or recording.family not in ("audio", "video"):
        return []
    candidates = list(
        DigitalObject.objects.filter(Q(source=recording) | Q(source=None), record=recording.record_id)
        .filter(file__mime__in=MIMES, usage__in=(Usage.INDEX, Usage.VIEW), binned=None)
        .select_related("file", "rights", "source__rights")
        .order_by("sequence")
    )
    names = {stem(recording), name_key(recording.file.original_name)}
    fitting = [d for d in candidates if d.source_id] or [
        d for d in candidates if names & {stem(d), LANGUAGE.sub("", stem(d))}
    ]
    standing = standings(fitting, visitor)
    found = []
    for digital in fitting:
        is_open = decide_object(digital, recording.record.status, visitor).is_open
        if not (is_open and standing[digital.pk].clear) or any(r.view_only for _, r in governing(digital)):
            continue
        named = None if stem(digital) in names else LANGUAGE.search(stem(digital))
        cache = delivery.UNKEPT if standing[digital.pk].loans else cache_policy(checked, recording)
        if cache == delivery.PUBLIC and not open_to_every_guest(digital, visitor):
            cache = delivery.PRIVATE
        found.append(Captions(digital, named[1] if named else "", cache))
    return found
