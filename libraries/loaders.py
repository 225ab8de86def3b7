"""Loads and exports libraries and patrons."""

from collections.abc import Iterable, Iterator
from typing import Any

from libraries import actions
from libraries.errors import Refused
from libraries.loading.kinds import Applied, Kind, assign, required
from libraries.loading.report import Result
from libraries.models import Account, Library, Registration
from libraries.tables.columns import Column, code, day, flag, identifier, split_list, text
from libraries.tables.reader import Row


class Libraries(Kind):
    name = "libraries"
    model = Library
    needed = ["code"]
    columns = [
        Column("code", code, "library, library code, sublibrary"),
        Column("name", aliases="library name"),
        Column("parent", code, "administrative library, adm library"),
    ]

    def batches(self, rows: Iterable[Row]) -> Iterator[list[Row]]:
        """Parents first, wherever they stand in the file."""
        yield sorted(rows, key=lambda row: bool(row.values.get("parent")))

    def apply(self, values: dict[str, Any]) -> Applied:
        library = Library.objects.filter(code=required(values, "code")).first() or Library(
            code=values["code"]
        )
        new = library.pk is None
        library.name = values.get("name", library.name) or library.code
        if "parent" in values:
            library.parent = actions.library_by_code(values["parent"], "parent") if values["parent"] else None
        changed = actions.save_library(self.actor, library)
        return Applied(Result.of(new=new, changed=changed), str(library), key=library.code)

    def rows(self) -> Iterator[dict[str, Any]]:
        libraries = Library.objects.filter(self.actor.shared("pk")).select_related("parent")
        for library in sorted(libraries, key=lambda library: library.parent is not None):
            yield {
                "code": library.code,
                "name": library.name,
                "parent": library.parent and library.parent.code,
            }


class Patrons(Kind):
    name = "patrons"
    model = Account
    needed = ["id"]
    columns = [
        Column("id", identifier, "username, user, user id, patron, patron id, Z303-ID, Z303-REC-KEY"),
        Column("name", aliases="full name, patron name, Z303-NAME"),
        Column("email", aliases="email address, mail, Z304-EMAIL-ADDRESS"),
        Column("status", identifier, "patron status, Z305-BOR-STATUS"),
        Column("sublibraries", text, "sublibrary, libraries, library, Z305-SUB-LIBRARY"),
        Column("expires", day, "expiry, expiry date, expiration, expiration date, Z305-EXPIRY-DATE"),
        Column("enabled", flag, "active"),
    ]

    def apply(self, values: dict[str, Any]) -> Applied:
        account = Account.objects.named(required(values, "id")) or Account(username=values["id"])
        new = account.pk is None
        assign(account, values, ["name", "email", "status", "expires"])
        if values.get("enabled") is not None:  # it takes more than a blank to let someone back in
            account.is_active = values["enabled"]
        registrations = None
        if "sublibraries" in values:
            registrations = [self.registration(entry) for entry in split_list(values["sublibraries"])]
        changed = actions.save_account(self.actor, account, registrations)
        return Applied(Result.of(new=new, changed=changed), str(account), key=account.username)

    def registration(self, entry: str) -> Registration:
        """Read `LAW`, `LAW:status` or `LAW:status:expiry`."""
        library, status, expires = [*entry.split(":", 2), "", ""][:3]
        try:
            last_day = day(expires, self.table.date_order)
        except Refused as refusal:
            raise Refused(refusal.message, "sublibraries") from None
        return Registration(
            library=actions.library_by_code(code(library), "sublibraries"),
            status=status.strip(),
            expires=last_day,
        )

    def rows(self) -> Iterator[dict[str, Any]]:
        accounts = actions.accounts_in_scope(self.actor).prefetch_related("registrations__library")
        for account in accounts.iterator(500):
            yield {
                "id": account.username,
                "name": account.name,
                "email": account.email,
                "status": account.status,
                "sublibraries": sorted(
                    str(r) for r in account.registrations.all() if self.actor.covers(r.library_id)
                ),
                "expires": account.expires,
                "enabled": account.is_active,
            }
