"""The Image API, for a patron who is signed in by session and enrolled in the object's course."""

import json
import os
import random
import re
import subprocess
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import count
from pathlib import Path

from PIL import Image, ImageFilter

from benchmarks import peers
from benchmarks.clients import WORKERS, Browser, site_with_accounts
from benchmarks.figures import Figure, Missing, in_turn, program
from tests.samples import pdf_bytes
from tests.sites import settled_file, until

IIPIMAGE = Path("/usr/lib/iipimage-server/iipsrv.fcgi")
SIDE, TILE, QUALITY = 10_000, 512, 85
FIRST_PAGE_ROUNDS = 7


def large_photograph(to: Path) -> Path:
    """100 megapixels with shapes and grain, whose tiles compress to a photograph's usual size."""
    noise = random.Random(1).randbytes
    image = Image.frombytes("RGB", (100, 100), noise(30_000)).resize((SIDE, SIDE), Image.Resampling.BICUBIC)
    grain = Image.frombytes("L", (1000, 1000), noise(10**6)).filter(ImageFilter.BoxBlur(1)).convert("RGB")
    for x in range(0, SIDE, 1000):
        for y in range(0, SIDE, 1000):
            image.paste(Image.blend(image.crop((x, y, x + 1000, y + 1000)), grain, 0.25), (x, y))
    image.save(to, quality=90)
    os.utime(to, (0, 0))
    return to


def every_tile() -> list[str]:
    """Ask by width alone, which both servers' versions of the API understand."""
    found = []
    for factor in (1, 2, 4, 8, 16):
        for x in range(0, SIDE, span := TILE * factor):
            for y in range(0, SIDE, span):
                width, height = min(span, SIDE - x), min(span, SIDE - y)
                found.append(f"{x},{y},{width},{height}/{-(-width // factor)},/0/default.jpg")
    random.Random(1).shuffle(found)
    return found


@contextmanager
def iipimage(folder: Path, image: Path) -> Iterator[int]:
    """Serve a pyramid TIFF with the same tiles and quality, from as many processes as we have, behind nginx."""
    if not IIPIMAGE.exists():
        raise Missing("IIPImage is needed (the Debian package iipimage-server).")
    options = f"tile,pyramid,compression=jpeg,Q={QUALITY},tile-width={TILE},tile-height={TILE}"
    subprocess.run(
        [program("vips", "libvips-tools"), "copy", image, f"{folder}/pyramid.tif[{options}]"], check=True
    )
    environment = {"FILESYSTEM_PREFIX": f"{folder}/", "JPEG_QUALITY": str(QUALITY), "VERBOSITY": "0"}
    with ExitStack() as stack:
        servers = ""
        for _ in range(WORKERS):
            port = peers.free_port()
            stack.enter_context(
                peers.running([str(IIPIMAGE), "--bind", f"127.0.0.1:{port}"], port, environment)
            )
            servers += f"server 127.0.0.1:{port};"
        location = "location / { fastcgi_pass iip; fastcgi_buffers 32 16k; fastcgi_param REQUEST_METHOD GET;"
        location += "fastcgi_param QUERY_STRING $query_string; }"
        yield stack.enter_context(peers.nginx(folder, f"upstream iip {{ least_conn; {servers} }}", location))


def load_in_rotation(folder: Path, browser: Browser, paths: list[str]) -> float:
    """Return requests a second. Any answer but a success stops the benchmark."""
    script = folder / "paths.lua"
    script.write_text(
        f"paths = {{{', '.join(map(json.dumps, paths))}}}; at = 0\n"
        "function request() at = at % #paths + 1; return wrk.format(nil, paths[at]) end"
    )
    options = [
        "-t1",
        "-c16",
        "-d3s",
        "--timeout",
        "30s",
        "-s",
        str(script),
        "-H",
        f"Cookie: {browser.cookie}",
    ]
    command = [program("wrk", "wrk"), *options, f"http://127.0.0.1:{browser.port}"]
    said = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    rate = re.search(r"Requests/sec: +([\d.]+)", said)
    assert rate and "Non-2xx" not in said and "Socket errors" not in said, said
    return float(rate[1])


def tiles(folder: Path) -> Iterator[Figure]:
    image, site = large_photograph(folder / "large.jpg"), site_with_accounts(folder)
    site.run("add", image, "--course", "C1")
    our_paths = [f"/iiif/3/1-1-1/{tile}" for tile in every_tile()]
    their_paths = [f"/?IIIF=pyramid.tif/{tile}" for tile in every_tile()]
    with site.serving("--workers", WORKERS), iipimage(folder, image) as port:
        patron, theirs = Browser(site.port).sign_in("/account/sign-in", "patron"), Browser(port)
        assert site.request(our_paths[0]).status == 403
        until(lambda: site.request("/iiif/3/1-1-1/info.json", Cookie=patron.cookie).status == 200)
        for our_path, their_path in zip(our_paths, their_paths, strict=True):
            assert Image.open(patron.open(our_path)).width == Image.open(theirs.open(their_path)).width
        ours, peer = in_turn(
            lambda: load_in_rotation(folder, patron, our_paths),
            lambda: load_in_rotation(folder, theirs, their_paths),
        )
    yield Figure(
        "Tiles of a restricted 100 MP image", f"{ours:,.0f} a second", f"IIPImage {peer:,.0f}", ours / peer, 2
    )


def first_page(folder: Path) -> Iterator[Figure]:
    """Our reader needs no manifest. Other viewers fetch one first, and it lists every page."""

    def show(records: Iterator[int], with_manifest: bool) -> float:
        record = next(
            records
        )  # a file that nobody has opened, so nothing of it is cached on disk or in memory
        service, start = f"/iiif/3/{record}-1-1", time.perf_counter()
        patron.open(f"/objects/{record}/1").read()
        if with_manifest:
            patron.open(f"/iiif/3/{record}-1/manifest").read()
        size = json.load(patron.open(f"{service}/info.json"))["sizes"][2]
        Image.open(patron.open(f"{service}/full/{size['width']},{size['height']}/0/default.jpg")).load()
        return (time.perf_counter() - start) * 1000

    page = "\n".join(
        f"Line {n} of a page, with about as many words as a printed book has." for n in range(48)
    )
    copies = 2 * FIRST_PAGE_ROUNDS + 1
    site, short, long = site_with_accounts(folder), count(1), count(copies + 1)
    files = [
        settled_file(folder / f"{pages:04}-{copy:02}.pdf", pdf_bytes([page] + [f"Copy {copy}"] * (pages - 1)))
        for pages in (10, 1000)
        for copy in range(copies)
    ]
    site.run("add", *files, "--course", "C1")
    with site.serving("--workers", 1):
        patron = Browser(site.port).sign_in("/account/sign-in", "patron")
        for records in (short, long):
            show(records, True)  # starts the parser process
        for with_manifest in (False, True):
            sides = (partial(show, records, with_manifest) for records in (short, long))
            few, many = in_turn(*sides, rounds=FIRST_PAGE_ROUNDS)
            work = f"The first page of a 1,000-page PDF{', with its manifest' if with_manifest else ''}"
            yield Figure(work, f"{many:.0f} ms", f"10 pages {few:.0f} ms", many / few, 1.5, at_least=False)
