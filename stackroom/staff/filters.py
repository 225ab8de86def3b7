"""Narrows the lists: by words, by declared choices and by library."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from django.contrib.admin import SimpleListFilter
from django.db.models import Q, QuerySet, TextField, Value
from django.db.models.functions import Concat
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from libraries.folding import fold
from libraries.models import Library
from stackroom.staff.acting import actor_of

MOST_WORDS, LONGEST_WORD = 12, 80
ACCENTED = [*range(0x30, 0x530), *range(0x1E00, 0x2000)]  # Latin, Greek and Cyrillic


@cache
def letters_by_base() -> dict[str, str]:
    letters: dict[str, str] = defaultdict(str)
    for letter in filter(str.isalpha, map(chr, ACCENTED)):
        letters[fold(letter)] += letter
    return letters


def loosely(word: str) -> str:
    """Return a pattern for the word with any case and accents, which SQLite's LIKE cannot match."""
    alike = letters_by_base()
    parts = (f"[{alike[fold(c)]}]" if c.isalpha() and fold(c) in alike else re.escape(c) for c in word)
    return "[\u0300-\u036f\ufe20-\ufe2f]*".join(parts)


def with_words(rows: QuerySet[Any], fields: Sequence[str], text: str, otherwise: Q) -> QuerySet[Any]:
    """Keep the rows that have every word in one of the fields, and those that match `otherwise`."""
    words = [
        word.strip('"“”.,:;/') or word for word in unicodedata.normalize("NFC", text).split()[:MOST_WORDS]
    ]
    spaced = [part for field in fields for part in (field, Value(" "))]
    every = Q(*(Q(searched__regex=loosely(word[:LONGEST_WORD])) for word in words))
    return rows.alias(searched=Concat(*spaced, output_field=TextField())).filter(every | otherwise)


def today_is(*lookups: str) -> Q:
    return Q(**dict.fromkeys(lookups, timezone.localdate()))


Options = dict[str, tuple[StrOrPromise, Callable[[], Q]]]


def choice_filter(name: str, label: StrOrPromise, options: Options) -> type[SimpleListFilter]:
    """The option named "" applies when none is chosen."""

    class ChoiceFilter(SimpleListFilter):
        title, parameter_name = label, name

        def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
            return [(value, words) for value, (words, condition) in options.items()]

        def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
            return queryset.filter(options.get(self.value() or "", options[""])[1]())

    return ChoiceFilter


def library_filter(field: str, label: StrOrPromise = "") -> type[SimpleListFilter]:
    class LibraryFilter(SimpleListFilter):
        title, parameter_name = label or _("Library"), "library"

        def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
            libraries = Library.objects.filter(actor_of(request).shared("pk"))
            found = [(library.code, str(library)) for library in libraries]
            return [("", _("Any")), *found] if found else []

        def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
            if not (code := self.value()):
                return queryset
            libraries = Library.objects.filter(Q(code=code) | Q(parent__code=code))
            found = queryset.filter(**{f"{field}__in": libraries})
            return found.distinct() if "__" in field else found

    return LibraryFilter
