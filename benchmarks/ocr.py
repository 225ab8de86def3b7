"""Reads real scans, and prints which of their phrases are found, the word accuracy and the time.

Usage: python -m benchmarks.ocr [FOLDER], where FOLDER holds objects.tsv and objects/.
"""

import csv
import re
import sys
import time
from collections import Counter
from pathlib import Path

from adam.formats.index_xml import printable
from adam.ocr.languages import installed
from adam.ocr.layout import Word, text_of
from adam.ocr.tasks import recognise
from libraries.folding import fold


def words(text: str) -> list[str]:
    return fold(printable(text).replace("\xad", "")).split()


def main(corpus: Path) -> None:
    languages = {"eng": str(installed(corpus)["eng"])}
    with (corpus / "objects.tsv").open(encoding="utf-8") as table:
        scans = [row for row in csv.DictReader(table, delimiter="\t") if "OCR-ONLY" in row["note"]]
    print("| File | Page | Turn | Phrase | Words right | CPU seconds |\n|---|---|---|---|---|---|")
    for row in scans:
        named = re.search(r"\S+\.gt\.txt", row["note"])
        truth = Counter(words((corpus / "objects" / named[0]).read_text()) if named else ())
        for page in range(1, int(row["pages"]) + 1):
            start = time.process_time()
            result = recognise(corpus / "objects" / row["file"], row["mime"], page, languages)
            seconds = time.process_time() - start
            read = words(text_of(map(Word._make, result.get("words", ()))))
            found = "found" if " ".join(words(row["phrase"])) in " ".join(read) else "missed"
            right = f"{(truth & Counter(read)).total() / truth.total():.1%}" if truth else ""
            print(f"| {row['file']} | {page} | {result.get('turn', 0)} | {found} | {right} | {seconds:.1f} |")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parents[2] / "shared" / "corpus")
