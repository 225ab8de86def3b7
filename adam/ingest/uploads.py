"""Streams an upload into the data folder while hashing it, so that its size costs no memory."""

import hashlib
import weakref
from typing import Any

from django.core.files.uploadedfile import UploadedFile
from django.core.files.uploadhandler import FileUploadHandler

from adam.ingest.receiving import CHUNK, Incoming, clean_name, temporary_path


class Upload(UploadedFile):
    """`incoming` is ready for `adding.add_incoming`. What is not stored goes when the request ends."""

    def __init__(self, incoming: Incoming) -> None:
        super().__init__(None, incoming.name, size=incoming.size)
        self.incoming = incoming

    def close(self) -> None:
        self.incoming.discard()


class HashingUploadHandler(FileUploadHandler):
    chunk_size = CHUNK

    def new_file(self, *args: Any, **kwargs: Any) -> None:
        super().new_file(*args, **kwargs)
        self.path = temporary_path()
        self.out = self.path.open("xb")
        self.digest = hashlib.sha256()
        weakref.finalize(self, self.path.unlink, missing_ok=True)  # a dropped connection calls no hook

    def receive_data_chunk(self, raw_data: bytes, start: int) -> None:
        self.digest.update(raw_data)
        self.out.write(raw_data)

    def file_complete(self, file_size: int) -> Upload:
        self.out.close()
        return Upload(
            Incoming(self.path, clean_name(self.file_name or ""), file_size, self.digest.hexdigest())
        )

    def upload_interrupted(self) -> None:
        if hasattr(self, "out"):
            self.out.close()
            self.path.unlink(missing_ok=True)
