"""What the demo library holds. All of it is invented."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple


class Patron(NamedTuple):
    id: str
    name: str
    status: str
    sublibrary: str


LIBRARIES = (
    ("DEMO", "Harbour University", ""),
    ("MAIN", "Main Library", "DEMO"),
    ("LAW", "Law Library", "DEMO"),
)
PATRONS = (
    Patron("history-student", "History student", "student", "MAIN"),
    Patron("law-student", "Law student", "student", "LAW"),
    Patron("professor", "Professor", "faculty", "MAIN"),
)
COURSE = "HIST 101"


@dataclass(frozen=True)
class Work:
    """`terms` are its rights, with dates as days from today."""

    title: str
    author: str
    year: int
    note: str
    text: str = ""
    terms: dict[str, Any] = field(default_factory=dict)
    kind: str = "pdf"
    language: str = "eng"


WORKS = (
    Work(
        "Minutes of the harbour board", "Harbour Board", 2024, "Hidden until its release date, 30 days from the start.",
        "The board resolved to pension the last lamplighter and to keep one gas lamp burning on the pier.",
        {"guest": True, "release": 30},
    ),
    Work(
        "Exhibition guide: lanterns", "Harbour University", 2023, "Hidden, since it has expired.",
        "Case four holds the pole, ladder and whistle of a lamplighter.", {"guest": True, "expiry": -1},
    ),
    Work(
        "منارات البحر", "", 1998, "Open to everyone.",
        "منارات البحر\n\nكان حارس المنارة يشعل المصباح كل مساء.\n",
        {"guest": True}, "txt", "ara",
    ),
    Work("The noon bells", "Harbour University", 1974, "Open to everyone.", terms={"guest": True}, kind="wav"),
    Work(
        "Census returns of the old town", "Records Office", 1891, "Only from the reading room's addresses, 192.0.2.*.",
        "At number nine lived a lamplighter, his sister, two lodgers and a parrot, which was not counted.",
        {"guest": True, "ip": "192.0.2.*"},
    ),
    Work(
        "Letters from the pier", "Quill, Maren", 1911, "May be read as page images, but not downloaded.",
        "Dear Edda, the lamplighter was late again, and the herring boats came home by the stars alone.",
        {"guest": True, "view_only": True},
    ),
    Work(
        "Examiners' handbook", "Harbour University", 2025, "For faculty only. It expires 20 days from the start.",
        "Question three, on the wages of a lamplighter, carries twenty marks.", {"statuses": ["faculty"], "expiry": 20},
    ),
    Work(
        "Cases on street lighting", "Ashgrove, Tobias", 1987, "For patrons of the Law Library.",
        "The court held that the lamplighter owed a duty of care to anyone who passed beneath his ladder.",
        {"sublibrary": ["LAW"]},
    ),
    Work(
        "Night work: a memoir", "Okonde, Ruth", 2019, "Opens after its copyright notice is accepted.",
        "My grandfather was a lamplighter, and he knew the town by its shadows.", {"guest": True, "notice": True},
    ),
    Work(
        "Gaslight and glass", "Lindqvist, Aron", 2021, "One copy, lent to a signed-in patron for two hours.",
        "A good lamplighter could light ninety lamps in an hour without breaking a mantle.",
        {"copies": 1, "loan_minutes": 120},
    ),
    Work(
        "The city after dark: course reader", "Department of History", 2026, f"For students enrolled in {COURSE}.",
        "Week one asks what the lamplighter changed: who could walk at night, and who could be seen.",
        {"courses": [COURSE]},
    ),
    Work(
        "Trades of the waterfront", "Navarro, Ines", 2008, "For any signed-in patron.",
        "The cooper, the sailmaker and the lamplighter all drew their pay at the customs house.",
    ),
    Work("The harbour light at dusk", "Weller, Juno", 1962, "Open to everyone.", terms={"guest": True}, kind="jpg"),
    Work(
        "A short history of the harbour", "Marsh, Elinor", 1954, "Open to everyone.",
        "In 1846 the town hired its first lamplighter, and the quays stayed busy after sunset.", {"guest": True},
    ),
)  # fmt: skip
