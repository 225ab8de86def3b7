from datetime import timedelta
from pathlib import Path

import hypothesis
import pytest
from django.test import Client
from django.utils import timezone

from adam.access.terms import TERMS, read_terms, shared_rights
from adam.ingest.adding import add_incoming
from adam.ingest.receiving import ours, temporary_path
from catalog.search import indexer
from libraries import jobs
from libraries.actors import Actor
from libraries.loading.kinds import Options
from libraries.loading.report import Report
from libraries.models import Account, Library
from stackroom.kinds import KINDS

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


@pytest.fixture
def put(operator):
    """Add an object from bytes, on a new record unless one is given: `put(b"…", "a.txt", guest=True)`."""

    def add(content=b"some words\n", name="notes.txt", record=None, **values):
        path = temporary_path()
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        fields = {key: value for key, value in values.items() if key not in TERMS}
        fields.setdefault("rights", shared_rights(**read_terms(values)))
        return add_incoming(operator, ours(path, name), record, **fields)[0]

    return add


@pytest.fixture
def finish(db):
    """Do the background work."""

    def run():
        jobs.run_pending()
        indexer.catch_up()

    return run


@pytest.fixture
def campus(libraries, load):
    """Patrons and courses. HIST 101 has section 1 running and section 2 over; only `enrolled` is in it."""
    today = timezone.localdate()
    tables = {
        "patrons": f"""id,name,email,status,sublibraries,expires
            plain,Pat Plain,plain@example.org,student,MED,
            enrolled,,,student,MED,
            lawyer,,,student,LAW,
            faculty,,,faculty,USM50,
            expired,,,faculty,LAW,{today - timedelta(1)}""",
        "courses": f"""number,sequence,name,instructor,department,date_from,date_to,periods,library
            HIST 101,1,World history,Ng,History,{today - timedelta(9)},{today + timedelta(9)},Fall,USM50
            HIST 101,2,World history,Oz,History,{today - timedelta(99)},{today - timedelta(50)},Spring,USM50""",
        "enrolments": "patron,course\nenrolled,HIST 101\nexpired,HIST 101",
    }
    for kind, table in tables.items():
        report = load(KINDS[kind], table)
        assert report.counts["added"] == table.count("\n"), report.messages
    return {account.username: account for account in Account.objects.all()}


@pytest.fixture
def visit(db):
    """Make a browser: a guest's, or signed in to the named account."""

    def make(name=None, address="127.0.0.1", **more):
        client = Client(REMOTE_ADDR=address, **more)
        if name:
            client.force_login(Account.objects.named(name))
        return client

    return make
