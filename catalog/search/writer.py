"""Puts records and texts into an index. The caller holds the writer's lock."""

import logging
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress

from django.db import Error as DatabaseError

from catalog.search import store
from catalog.search.crumbs import crumbs
from catalog.search.documents import passage_documents, record_documents
from catalog.search.schema import any_of, term
from catalog.search.texts import SOURCES

logger = logging.getLogger(__name__)

WRITER_BYTES = 48_000_000
MOST_QUEUED = 2000  # passages


class Writer:
    def __init__(self, cursor: store.Cursor) -> None:
        self.folder = cursor.folder
        self.index = store.open_index(self.folder)
        self.pen = self.index.writer(WRITER_BYTES, 1)
        self.queued = 0

    def add_records(self, numbers: Collection[int]) -> None:
        for document in record_documents(numbers):
            self.pen.add_document(document)

    def add_text(self, key: int) -> None:
        for document in passage_documents(key, readable_pages(key)):
            self.pen.add_document(document)
            self.queued += 1
            # Passages are made faster than they are indexed, and only a commit waits for the queue to empty.
            if self.queued == MOST_QUEUED:
                self.commit()

    def sweep_crumbs(self) -> None:
        """Call this first. No change in the log stands for these, so one commit must take them whole."""
        self.replace(*crumbs(self.index, self.folder, limit=MOST_QUEUED // 4))

    def replace(self, numbers: set[int], keys: set[int]) -> None:
        for key in sorted(keys):
            self.pen.delete_documents_by_query(term("key", key))
            self.add_text(key)
        if numbers:
            self.pen.delete_documents_by_query(any_of("number", numbers))
            self.add_records(numbers)

    def commit(self) -> None:
        self.pen.commit()
        self.queued = 0


@contextmanager
def writing(cursor: store.Cursor) -> Iterator[Writer]:
    writer = Writer(cursor)
    try:
        writer.pen.garbage_collect_files()  # a killed writer leaves files whose names would be used again
        yield writer
    except BaseException as error:
        if store.is_failure(error):
            store.break_seal(cursor.folder)
        with suppress(Exception):
            writer.pen.wait_merging_threads()  # frees tantivy's own lock, and drops what is not committed
        raise
    writer.pen.wait_merging_threads()


def readable_pages(key: int) -> Iterator[tuple[int, str]]:
    try:
        for source in SOURCES:
            yield from source.pages(key)
    except DatabaseError:
        raise  # no fault of this text: the batch is tried again
    except Exception as error:
        logger.warning("Text %s cannot be read to its end, and is not fully searchable: %s", key, error)
