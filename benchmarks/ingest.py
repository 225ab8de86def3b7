"""From files to thumbnails and search hits, and from MARC to a searchable catalogue."""

import io
import json
import random
import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path

from PIL import Image, ImageFilter

from benchmarks import peers
from benchmarks.clients import AS_SHIPPED, WORKERS, Browser, site_with_accounts, upload_to_site
from benchmarks.figures import Figure, Missing, in_turn, program
from tests.samples import pdf_bytes
from tests.sites import Site, settled_file

CORPUS = Path(__file__).parents[2] / "shared" / "corpus"
PHOTOGRAPHS = 12
COPIES = 10  # of each real PDF


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def corpus(name: str) -> Path:
    if not (CORPUS / name).exists():
        raise Missing(f"the real files are not in {CORPUS}.")
    return CORPUS / name


def photograph() -> bytes:
    """24 megapixels with shapes and grain, which compress to a camera's usual size."""
    noise = random.Random(1).randbytes
    shapes = Image.frombytes("RGB", (60, 40), noise(7200)).resize((6000, 4000), Image.Resampling.BICUBIC)
    grain = (
        Image.frombytes("L", (6000, 4000), noise(24 * 10**6)).filter(ImageFilter.BoxBlur(1)).convert("RGB")
    )
    made = io.BytesIO()
    Image.blend(shapes, grain, 0.25).save(made, "JPEG", quality=90)
    return made.getvalue()


def images(folder: Path) -> Iterator[Figure]:
    """Each side gets the same uploads from as many clients as it has workers, until every thumbnail is fetched."""
    content, numbers, site = photograph(), count(), site_with_accounts(folder)

    def batch(upload: Callable[[Path], str], browser: Browser) -> float:
        def fetch(address: str) -> None:
            while (response := browser.open(address)).headers["Content-Type"] != "image/jpeg":
                response.read()
                time.sleep(0.03)
            assert Image.open(response).size[0] == 400

        names = [next(numbers) for _ in range(PHOTOGRAPHS)]
        files = [settled_file(folder / f"{n}.jpg", content + str(n).encode()) for n in names]
        with ThreadPoolExecutor(WORKERS) as clients:
            return (
                seconds(lambda: list(clients.map(fetch, list(clients.map(upload, files)))))
                / PHOTOGRAPHS
                * 1000
            )

    def to_wagtail(file: Path) -> str:
        answer = json.loads(
            theirs.upload("/admin/images/multiple/add/", "files[]", file, title=file.name, collection="1")
        )
        assert answer["success"], answer
        return f"/thumbnails/{answer['image_id']}"

    with site.serving("--workers", WORKERS), peers.wagtail(folder) as port:
        staff, theirs = (Browser(p).sign_in("/admin/login/", "admin") for p in (site.port, port))
        ours, peer = in_turn(
            lambda: batch(lambda file: upload_to_site(staff, file) + "/thumbnail", staff),
            lambda: batch(to_wagtail, theirs),
        )
    work = f"Upload to thumbnail, 24 MP JPEGs of {len(content) / 1e6:.1f} MB"
    yield Figure(work, f"{ours:.0f} ms each", f"Wagtail {peer:.0f} ms", peer / ours, 5)


def fresh_sites(folder: Path) -> Iterator[Site]:
    """Yield empty sites whose database is made already."""
    first = Site(folder / "empty")
    first.run("reindex")
    while True:
        shutil.rmtree(folder / "site", ignore_errors=True)
        site = Site(folder / "site", **AS_SHIPPED)
        shutil.copytree(first.data, site.data)
        yield site


def dense_pdf(seed: int, pages: int) -> bytes:
    chosen = random.Random(seed)
    words = ["".join(chosen.choices("etaoinshrdlucmfw", k=chosen.randint(2, 10))) for _ in range(5000)]
    return pdf_bytes(
        ["\n".join(" ".join(chosen.choices(words, k=12)) for _ in range(48)) for _ in range(pages)]
    )


def against_poppler(folder: Path, work: str, contents: list[bytes]) -> Figure:
    to_text, to_image = program("pdftotext", "poppler-utils"), program("pdftoppm", "poppler-utils")
    files = [settled_file(folder / "pdfs" / f"{n}.pdf", c + b"\n%%%d\n" % n) for n, c in enumerate(contents)]
    sites = fresh_sites(folder)

    def add() -> float:
        site = next(sites)
        taken = seconds(lambda: site.run("add", folder / "pdfs", "--guest"))
        assert site.run("export", "objects").stdout.count(",INDEX,") == len(files)
        return taken

    def loop() -> None:
        for file in files:
            subprocess.run([to_text, "-q", file, folder / "out.txt"], check=True)
            first_page = ["-q", "-jpeg", "-singlefile", "-scale-to", "400"]
            subprocess.run([to_image, *first_page, file, folder / "out"], check=True)

    ours, peer = in_turn(add, lambda: seconds(loop), rounds=3)
    return Figure(f"`add` to searchable, {work}", f"{ours:.1f} s", f"poppler {peer:.1f} s", peer / ours, 1)


def pdfs(folder: Path) -> Iterator[Figure]:
    def has_text(path: Path) -> bool:
        said = subprocess.run([program("pdftotext", "poppler-utils"), "-q", path, "-"], capture_output=True)
        return len(said.stdout.split()) > 20

    for name in ("real", "dense"):
        (folder / name).mkdir()
    dense = [dense_pdf(seed, 50) for seed in range(60)]
    yield against_poppler(folder / "dense", "60 generated PDFs of 50 full pages", dense)
    real = [path.read_bytes() for path in sorted(corpus("objects").glob("*.pdf")) if has_text(path)]
    yield against_poppler(folder / "real", f"{len(real)} real text PDFs, {COPIES} times over", real * COPIES)


def marc(folder: Path) -> Iterator[Figure]:
    files, sites = sorted(corpus("marc").glob("*.mrc")), fresh_sites(folder)
    parse = "import sys, pymarc\nfor name in sys.argv[1:]: list(map(id, pymarc.MARCReader(open(name, 'rb'))))"

    def load() -> float:
        site = next(sites)
        return seconds(lambda: site.run("load", "records", *files))

    command = [sys.executable, "-c", parse, *files]
    ours, peer = in_turn(
        load, lambda: seconds(lambda: subprocess.run(command, capture_output=True, check=True)), rounds=3
    )
    work = f"`load` to searchable, {len(files)} real ISO 2709 files"
    yield Figure(work, f"{ours:.1f} s", f"pymarc parsing {peer:.1f} s", ours / peer, 4, at_least=False)
