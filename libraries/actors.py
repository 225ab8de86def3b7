"""Who makes a change, and how far their role and scope reach."""

import getpass
from dataclasses import dataclass

from django.db.models import Model, Q
from django.utils.translation import gettext as _

from libraries.errors import OutOfScope
from libraries.models import Account, Library
from libraries.roles import Role, role_allows


@dataclass(frozen=True)
class Actor:
    name: str
    via: str
    role: str
    libraries: frozenset[int] | None  # None is everything
    parents: frozenset[int] = frozenset()  # the administrative libraries above a scope of sublibraries

    @classmethod
    def of(cls, account: Account, via: str = "admin") -> "Actor":
        role = account.role if account.is_staff else ""
        if role and account.whole_site:
            return cls(account.username, via, role, None)
        scope = account.scope.values("pk")
        rows = list(Library.objects.filter(Q(pk__in=scope) | Q(parent__in=scope)).values_list("pk", "parent"))
        parents = frozenset(parent for pk, parent in rows if parent)
        return cls(account.username, via, role, frozenset(pk for pk, parent in rows), parents)

    @classmethod
    def operator(cls, via: str = "command") -> "Actor":
        """Whoever runs a command on the server: they can read the data folder, so they may do anything."""
        try:
            name = getpass.getuser()
        except (KeyError, OSError):
            name = "operator"
        return cls(name, via, Role.ADMINISTRATOR, None)

    @property
    def runs_site(self) -> bool:
        return self.role == Role.ADMINISTRATOR and self.libraries is None

    def covers(self, library: int | None) -> bool:
        """Say whether something with this owner is in scope. What nobody owns needs the widest scope."""
        return self.libraries is None or library in self.libraries

    def shares(self, library: int | None) -> bool:
        """Say whether the actor may use, if not change, a record, course or named set with this owner."""
        return self.covers(library) or (bool(self.libraries) and (library is None or library in self.parents))

    def covered(self, field: str) -> Q:
        """`covers` as a filter."""
        return Q() if self.libraries is None else Q(**{f"{field}__in": self.libraries})

    def shared(self, field: str) -> Q:
        """`shares` as a filter."""
        if not self.libraries:
            return self.covered(field)
        return Q(**{f"{field}__in": self.libraries | self.parents}) | Q(**{f"{field}__isnull": True})

    def may(self, model: type[Model], *, change: bool = True) -> bool:
        return role_allows(self.role, str(model._meta.model_name), change=change)

    def require_role(self, model: type[Model]) -> None:
        if not self.may(model):
            raise OutOfScope(
                _("Your role cannot change %(kind)s.") % {"kind": model._meta.verbose_name_plural}
            )

    def require(self, model: type[Model], *libraries: int | None) -> None:
        """Refuse unless the actor may change this kind of thing for each of these owners."""
        self.require_role(model)
        if not all(map(self.covers, libraries)):
            raise OutOfScope(
                _("This %(kind)s belongs to a library outside your scope.")
                % {"kind": model._meta.verbose_name}
            )

    def usual_owner(self) -> Library | None:
        """Return the owner for a new object when none is named: nobody, or the top of the actor's scope."""
        if self.libraries is None:
            return None
        return Library.objects.filter(pk__in=self.libraries).exclude(parent__in=self.libraries).first()
