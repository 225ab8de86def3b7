"""Reads what was typed in the search box. Any text is a valid query."""

import re
from dataclasses import dataclass
from functools import cached_property

from catalog.search.words import AND, MARKS, mark, solid, spellings, title_term
from libraries.folding import UNSPACED

MOST_CLAUSES = 48
LONGEST_PHRASE = 100  # words
SHORTEST_CODE = 5  # characters; "9/11" does not mean record 911

# Between two Hebrew letters a quotation mark is the sign of an abbreviation.
QUOTE = re.compile('(?<![א-ת])["“”„‟«»＂]|["“”„‟«»＂](?![א-ת])')
WITHIN_RUN = re.compile(f"(?<={UNSPACED.pattern})  (?={UNSPACED.pattern})")
STANDARD_NUMBER = re.compile(r"(?:[ep]?is[bs]n(?:1[03])?)?(97[89]\d{10}|\d{9}[\dx]|\d{7}[\dx])")

# Articles that are written as part of the word, alone or after a particle.
ARTICLES = (
    (re.compile("[ء-ي]{2,}"), ("ال", "وال", "بال", "كال", "فال", "لل")),
    (re.compile("[א-ת]{2,}"), ("ה", "וה", "שה", "מה")),
)

# English endings, as what a word has and what may stand in its place. Short words are left alone.
ENDINGS = (
    (re.compile("([a-z]{2,}[b-df-hj-np-tv-z])ies"), ("y", "ie")),
    (re.compile("([a-z]{2,}[b-df-hj-np-tv-z])y"), ("ies",)),
    (re.compile("([a-z]{2,}(?:ss|x|ch|sh|us|o))es"), ("", "e")),
    (re.compile("([a-z]{2,}(?:ss|x|ch|sh|us))"), ("es",)),
    (re.compile("([a-z]{3,}[a-hj-rtv-z])s"), ("",)),
    (re.compile("([a-z]{2,}[a-rt-z])(?<!new)(?<!the)"), ("s",)),
)

Spelling = tuple[str, ...]


@dataclass(frozen=True)
class Clause:
    """A word or a phrase that must match, in any of its spellings."""

    spellings: tuple[Spelling, ...]
    related: tuple[Spelling, ...] = ()  # its singular or plural, which match too but rank lower

    @property
    def forms(self) -> tuple[Spelling, ...]:
        return self.spellings + self.related

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        """Finds the clause in marked text."""
        gap, inside = rf"[{MARKS}\s]", rf"[^{MARKS}\s]"
        choices = []
        for spelling in sorted(self.forms, key=lambda words: -len("".join(words))):
            first = re.escape(spelling[0][0])
            letters = f"{gap}+".join(f"[{MARKS}]?".join(map(re.escape, word)) for word in spelling)
            # Looking behind only after the first letter lets the scan skip ahead.
            choices.append(f"{first}(?<!{inside}.){letters[len(first) :]}")
        return re.compile(f"(?:{'|'.join(choices)})(?!{inside})")


@dataclass(frozen=True)
class Query:
    clauses: tuple[Clause, ...]
    whole: Clause | None  # several clauses as one phrase, which ranks higher
    title: str  # compared with the terms of titles
    identifiers: tuple[str, ...]  # the query as a system, control or standard number, if it may be one


def parse(text: str) -> Query:
    parts = QUOTE.split(text)
    found: list[list[Spelling]] = []
    quoted: set[Spelling] = set()
    for index, part in enumerate(parts):
        marked = mark(part).replace("\n", " ")
        if index % 2 and index < len(parts) - 1:
            found.append(phrase(marked))
            quoted.update(found[-1])
        else:
            found += [with_articles(phrase(word.replace("_", " "))) for word in runs(marked)]
    found = [choices for choices in found if choices]
    marked = mark(text).replace("\n", " ")
    whole = Clause(tuple(phrase(marked))) if len(found) > 1 else None
    # A title may have "&" for it, and some type it as an operator.
    found = [choices for choices in found if choices != [(AND,)] or (AND,) in quoted] or found
    found = found[:MOST_CLAUSES]
    add_standard_numbers(found)
    clauses = (
        Clause(tuple(dict.fromkeys(choices)), () if choices[0] in quoted else other_number(choices[0]))
        for choices in found
    )
    return Query(tuple(dict.fromkeys(clauses)), whole, title_term(marked), identifiers(marked))


def other_number(words: Spelling) -> tuple[Spelling, ...]:
    for pattern, endings in ENDINGS:
        if match := pattern.fullmatch(words[-1]):
            return tuple((*words[:-1], match[1] + ending) for ending in endings)
    return ()


def identifiers(marked: str) -> tuple[str, ...]:
    letters = solid(marked)
    forms = number_forms(match[1]) if (match := STANDARD_NUMBER.fullmatch(letters)) else []
    if re.fullmatch("[0-9]+", marked.strip()):
        forms += [letters, letters.lstrip("0")]
    elif re.search("[0-9]", letters) and len(letters) >= SHORTEST_CODE:
        forms.append(letters)
    return tuple(dict.fromkeys(forms))


def runs(marked: str) -> list[str]:
    """Split into words, keeping the characters of a run in an unspaced script together with "_"."""
    return WITHIN_RUN.sub("_", marked).split()


def phrase(marked: str) -> list[Spelling]:
    return spellings(" ".join(marked.split()[:LONGEST_PHRASE]))


def with_articles(choices: list[Spelling]) -> list[Spelling]:
    return choices + [
        (article + words[0],)
        for words in choices
        for script, articles in ARTICLES
        if len(words) == 1 and script.fullmatch(words[0])
        for article in articles
    ]


def add_standard_numbers(found: list[list[Spelling]]) -> None:
    """Let an ISBN or ISSN stand for each of the words that spell it, its label among them."""
    typed = ["".join(choices[0]) for choices in found]
    for start in range(len(found)):
        for end in range(start + 1, min(start + 14, len(found)) + 1):
            if match := STANDARD_NUMBER.fullmatch("".join(typed[start:end])):
                for choices in found[start:end]:
                    choices += [(form,) for form in number_forms(match[1])]


def number_forms(number: str) -> list[str]:
    """Return a standard number and, if it is a valid ISBN with two forms, the other."""
    if len(number) == 10 or (len(number) == 13 and number.startswith("978")):
        core = number[-10:-1]
        short = sum(int(digit) * weight for weight, digit in enumerate(core, 1)) % 11
        long = -sum(int(digit) * (3 if place % 2 else 1) for place, digit in enumerate("978" + core)) % 10
        forms = [core + "0123456789x"[short], f"978{core}{long}"]
        if number in forms:
            return forms
    return [number]
