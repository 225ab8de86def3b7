import re
import shlex
from pathlib import Path

from stackroom.cli import COMMANDS
from stackroom.config import SETTINGS
from tests.samples import pdf_bytes
from tests.sites import settled_file

ROOT = Path(__file__).parents[2]
DOCS = ROOT / "docs"


def test_getting_started_does_what_it_says(site):
    steps = (DOCS / "getting-started.md").read_text().partition("### 1.")[2]
    settled_file(site.folder / "reader.pdf", pdf_bytes(["The fall of Byzantium"]))
    for name, table in re.findall(r"`(\w+\.csv)`\n```csv\n(.*?)```", steps, re.S):
        settled_file(site.folder / name, table)
    said = [site.run(*shlex.split(line)).stdout for line in re.findall(r"^stackroom (.*)", steps, re.M)]
    guest, student, explained, link = said[-4:]
    assert (guest[:7], student[:7], link[:7]) == ("0 found", "1 found", "http://")
    assert re.findall(r"FAIL +(\w+)", explained) == ["IP"]


def test_every_setting_and_command_is_documented():
    assert [s.name for s in SETTINGS if f"`{s.name}`" not in (DOCS / "settings.md").read_text()] == []
    assert [name for name in COMMANDS if f"`{name}" not in (DOCS / "reference.md").read_text()] == []


def test_links_between_pages_lead_somewhere():
    for page in [ROOT / "README.md", *DOCS.glob("*.md")]:
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text()):
            path = page.parent / target if target else page
            assert path.is_file(), (page.name, target)
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.M) if anchor else [""]
            assert anchor in [
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
            ]
