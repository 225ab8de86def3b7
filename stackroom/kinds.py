"""The kinds that `load` and `export` know, in the order in which a new site loads them."""

from adam.loaders import Objects
from catalog.loaders import Records
from courses.loaders import Courses, Enrolments
from libraries.loaders import Libraries, Patrons
from libraries.loading.kinds import Kind

KINDS: dict[str, type[Kind]] = {
    kind.name: kind for kind in (Libraries, Patrons, Records, Courses, Enrolments, Objects)
}


def kind_name(text: str) -> str:
    """Accept a kind's name as people type it: in any case, singular, or with a double l."""
    name = text.lower().replace("enroll", "enrol").replace("library", "libraries")
    return next((kind for kind in KINDS if kind in (name, f"{name}s")), text)
