"""`stackroom serve`."""

from argparse import Namespace

from django.conf import settings
from django.core.management.base import CommandParser
from django.db import connection

from catalog.search import indexer
from libraries.errors import Refused
from stackroom import server
from stackroom.accounts.setup import setup_path
from stackroom.config import positive
from stackroom.management import base
from stackroom.opac.branding import logo_file
from stackroom.worker import cores

MOST_WORKERS = 4  # unless asked for more


class Command(base.Command):
    help = "Ctrl-C or SIGTERM stops it."
    has_results = False

    def options(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--host", default="127.0.0.1", help="the address to listen on (default 127.0.0.1)"
        )
        parser.add_argument("--port", type=int, default=8000, help="default 8000; 0 takes any free one")
        parser.add_argument(
            "--workers",
            type=base.parsed_by(positive),
            default=min(cores(), MOST_WORKERS),
            metavar="N",
            help=f"web processes (default: one a core, up to {MOST_WORKERS})",
        )
        parser.add_argument(
            "--demo", action="store_true", help="serve a small demo library, in ./stackroom-demo"
        )

    def run(self, given: Namespace) -> None:
        if not 0 <= given.port <= 65535:
            raise Refused("a port is between 0 and 65535.", "--port")
        host, port = server.free_address(given.host, given.port)
        if given.demo:
            from stackroom.demo.making import make_demo

            make_demo()
        if not indexer.pending():
            indexer.catch_up(wait=False)  # makes a new site's empty index; the worker does any longer work
        if settings.LOGO and not logo_file():
            self.warn(
                f"The logo “{settings.LOGO}” is not an image file in {settings.DATA_DIR}, so none is shown."
            )
        local = server.address_url(host, port)
        (settings.DATA_DIR / "address").write_text(local)
        lines = [
            f"Stackroom is running at {local}/" + (f" for {settings.BASE_URL}/" if settings.BASE_URL else "")
        ]
        lines.append(f"Its data is in {settings.DATA_DIR}")
        if path := setup_path():
            lines.append(
                f"Make the first administrator with this one-time link:\n  {settings.BASE_URL or local}{path}"
            )
        connection.close()
        server.serve(
            host, port, given.workers, lambda: print(*lines, "Press Ctrl-C to stop.", sep="\n", flush=True)
        )
