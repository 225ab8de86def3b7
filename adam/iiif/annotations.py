"""A page's text as IIIF annotations: one a line, or one for the page when the places are not known."""

from adam.iiif.image_request import Size
from adam.iiif.manifest_parts import PRESENTATION, Addresses, Json, lines, supplement
from adam.words import page_text, page_words


def text_annotations(at: Addresses, page: int, size: Size) -> Json:
    placed = lines(page_words(at.digital, page))
    texts = [(" ".join(word.text for word in line), at.area(page, size, line)) for line in placed]
    if not texts and (text := page_text(at.digital, page)):
        texts = [(text, at.canvas(page))]
    return {
        "@context": PRESENTATION,
        "id": at.text(page),
        "type": "AnnotationPage",
        "items": [supplement(f"{at.text(page)}#{n}", *entry) for n, entry in enumerate(texts, 1)],
    }
