from pathlib import Path

import hypothesis
import pytest

from libraries.actors import Actor
from libraries.loading.kinds import Options
from libraries.loading.report import Report
from libraries.models import Account, Library

hypothesis.settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(hypothesis.HealthCheck),
)
hypothesis.settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    folder = Path(__file__).parents[2] / "shared"
    if not (folder / "corpus").is_dir():
        pytest.skip("the real test data is not in ../shared")
    return folder


@pytest.fixture(autouse=True)
def data_folder(settings, tmp_path):
    settings.DATA_DIR = tmp_path / "data"
    settings.DATA_DIR.mkdir()
    return settings.DATA_DIR


@pytest.fixture
def operator(db):
    return Actor.operator()


@pytest.fixture
def libraries(db):
    """USM50 with LAW and MED, and UXY50 with ART, by code."""
    made = {}
    for code, parent in [("USM50", ""), ("LAW", "USM50"), ("MED", "USM50"), ("UXY50", ""), ("ART", "UXY50")]:
        made[code] = Library.objects.create(
            code=code, name=f"{code.title()} Library", parent=made.get(parent)
        )
    return made


@pytest.fixture
def staff(libraries):
    """Make a member of staff: `staff("cataloguer", "LAW")`. With no codes, the scope is everything."""

    def make(role, *codes):
        account = Account.objects.create_user("-".join([role, *codes]), role=role, whole_site=not codes)
        account.scope.set(libraries[code] for code in codes)
        return account

    return make


@pytest.fixture
def load(operator, tmp_path):
    """Load text, bytes or a path as a kind, and return the report."""

    def run(kind, content, *, actor=operator, dry_run=False, **options):
        path = content
        if not isinstance(content, Path):
            path = tmp_path / "input"
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return kind(actor, Options(**options)).load(path, Report(path.name, dry_run))

    return run
