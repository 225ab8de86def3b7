"""`stackroom reindex`."""

from argparse import Namespace

from catalog.search import indexer
from stackroom.management import base
from stackroom.management.waiting import progress


class Command(base.Command):
    help = "The old one answers searches meanwhile."

    def run(self, given: Namespace) -> None:
        with progress("Indexing") as advance:
            count = indexer.rebuild(advance)
        self.result({"indexed": count}, f"{count} records and texts indexed")
