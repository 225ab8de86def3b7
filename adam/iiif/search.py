"""Search inside an object, by the IIIF Content Search API 2."""

from collections.abc import Iterator, Mapping
from itertools import groupby
from urllib.parse import urlencode

from adam.iiif.image_request import Size
from adam.iiif.manifest_parts import Addresses, Json, lines, supplement
from adam.words import Found, boxes, find
from catalog.search.state import positive, shortened

CONTEXT = "http://iiif.io/api/search/2/context.json"
MOST_MATCHES = 5000
PAGES_AN_ANSWER = 20  # placing the words of a PDF's page takes a parser
IGNORED = ("date", "user")


def described(
    at: Addresses, page: int, size: Size, query: str, found: list[Found]
) -> Iterator[tuple[Json, Json]]:
    """Yield each match as an annotation on the canvas, and as one that gives the words round it."""
    places = boxes(at.digital, page, query)
    for number, match in enumerate(found):
        # The first line of a match: viewers take one target.
        placed = lines(places[number]) if number < len(places) else []
        target = at.area(page, size, placed[0]) if placed else at.canvas(page)
        address = f"{at.base}/search?{urlencode({'q': query})}#{page}-{number + 1}"
        quote = {
            "type": "TextQuoteSelector",
            "prefix": match.before,
            "exact": match.match,
            "suffix": match.after,
        }
        context = {
            "id": f"{address}-context",
            "type": "Annotation",
            "motivation": "contextualizing",
            "target": {"type": "SpecificResource", "source": address, "selector": [quote]},
        }
        yield supplement(address, match.match, target), context


def results(at: Addresses, sizes: list[Size], asked: Mapping[str, str]) -> Json | None:
    """Return none for a page of results that does not exist."""
    query, number = shortened(asked.get("q", "")), positive(asked.get("page", "")) or 1
    is_ours = "supplementing" in (asked.get("motivation", "").split() or ["supplementing"])
    found = [m for m in find(at.digital, query, MOST_MATCHES) if 1 <= m.page <= len(sizes)] if is_ours else []
    pages = [(page, list(matches)) for page, matches in groupby(found, lambda match: match.page)]
    last, start = max(1, -(-len(pages) // PAGES_AN_ANSWER)), (number - 1) * PAGES_AN_ANSWER
    if number > last:
        return None
    pairs = [
        pair
        for page, matches in pages[start : start + PAGES_AN_ANSWER]
        for pair in described(at, page, sizes[page - 1], query, matches)
    ]
    whole = f"{at.base}/search?{urlencode({key: asked[key] for key in ('q', 'motivation') if key in asked})}"

    def part(number: int) -> Json:
        return {"id": f"{whole}&page={number}" if last > 1 else whole, "type": "AnnotationPage"}

    answer: Json = {"@context": CONTEXT, **part(number), "items": [match for match, _ in pairs]}
    answer["annotations"] = [{"type": "AnnotationPage", "items": [context for _, context in pairs]}]
    if ignored := [name for name in IGNORED if name in asked]:
        answer["ignored"] = ignored
    if last > 1:
        collection = {"id": whole, "type": "AnnotationCollection", "total": len(found)}
        answer["partOf"] = collection | {"first": part(1), "last": part(last)}
        answer["startIndex"] = sum(len(matches) for _, matches in pages[:start])
        answer |= {
            name: part(n) for name, n in (("prev", number - 1), ("next", number + 1)) if 1 <= n <= last
        }
    return answer
