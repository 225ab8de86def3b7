"""Runs the benchmarks that are named, or all, and prints a Markdown table."""

import argparse
import sys
import tempfile
from pathlib import Path

from benchmarks import delivery, ingest, memory, tiles
from benchmarks.figures import Missing

BENCHMARKS = {
    "small-file": delivery.small_file,
    "large-file": delivery.large_file,
    "slow-downloads": delivery.slow_downloads,
    "tiles": tiles.tiles,
    "first-page": tiles.first_page,
    "images": ingest.images,
    "pdfs": ingest.pdfs,
    "marc": ingest.marc,
    "memory": memory.transfers,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BENCHMARKS))
    names = parser.parse_args().names or list(BENCHMARKS)
    if unknown := set(names) - set(BENCHMARKS):
        parser.error(f"there is no benchmark {', '.join(unknown)}")
    print("| Work | Stackroom | Peer | Result | Target | Met |\n|---|---|---|---|---|---|", flush=True)
    all_met = True
    for name in names:
        with tempfile.TemporaryDirectory(prefix="stackroom-benchmark-") as folder:
            try:
                for figure in BENCHMARKS[name](Path(folder)):
                    print(figure, flush=True)
                    all_met &= figure.met
            except Missing as missing:
                print(f"{name} was not run: {missing}", file=sys.stderr)
                all_met = False
    return int(not all_met)


sys.exit(main())
