"""A plain tus client against a real server."""

import hashlib
import io
import json
import random
from urllib.parse import urlsplit

from tusclient.client import TusClient

from tests.sites import until

MEGABYTE = 1024 * 1024
TUS = {"Tus-Resumable": "1.0.0", "Content-Type": "application/offset+octet-stream"}
# Two commands in one process, which saves a start.
ACCOUNT_AND_TOKEN = """
from django.core.management import call_command
call_command("user", "add", "head", "--admin")
call_command("token", "head")
"""


def test_upload_goes_on_after_a_dropped_connection(site):
    content = random.Random(1).randbytes(10 * MEGABYTE)
    token = site.run("shell", "-c", ACCOUNT_AND_TOKEN).stdout.split()[-1]
    signed = {"Authorization": f"Bearer {token}"}

    def uploader(**more):
        client = TusClient(f"{site.url}/api/v1/uploads", headers=signed)
        return client.uploader(file_stream=io.BytesIO(content), chunk_size=MEGABYTE // 2, **more)

    with site.serving("--workers", 1):
        first = uploader(metadata={"filename": "reel.bin", "guest": "Y"})
        first.upload(stop_at=MEGABYTE)
        path = urlsplit(first.url).path
        # With no length given, the body is chunked.
        site.request(
            path, "PATCH", token, [content[MEGABYTE : 2 * MEGABYTE]], **TUS, **{"Upload-Offset": MEGABYTE}
        )
        dropped = site.connect()
        rest = {"Upload-Offset": 2 * MEGABYTE, "Content-Length": 8 * MEGABYTE}
        dropped.request("PATCH", path, content[2 * MEGABYTE : 9 * MEGABYTE + 7], signed | TUS | rest)
        dropped.close()
        until(lambda: first.get_offset() == 9 * MEGABYTE + 7, 20)

        second = uploader(url=first.url)
        assert second.offset == 9 * MEGABYTE + 7
        second.upload()
        assert second.request.response_headers["stackroom-object"] == "1/1"
        assert (
            json.loads(site.request(path, token=token).body)["sha256"] == hashlib.sha256(content).hexdigest()
        )
        assert site.request("/objects/1/1/file").body == content
