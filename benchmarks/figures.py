"""A measured result beside its target, and the way two sides are measured in turn."""

import shutil
import statistics
from collections.abc import Callable
from dataclasses import dataclass

ROUNDS = 5


class Missing(Exception):
    """A peer or a tool is not on this machine."""


@dataclass(frozen=True)
class Figure:
    work: str
    ours: str
    peer: str
    result: float
    target: float
    at_least: bool = True
    unit: str = "×"

    @property
    def met(self) -> bool:
        return self.result >= self.target if self.at_least else self.result <= self.target

    def __str__(self) -> str:
        target = f"{'≥' if self.at_least else '≤'} {self.target:g}{self.unit}"
        cells = [
            self.work,
            self.ours,
            self.peer,
            f"{self.result:.2f}{self.unit}",
            target,
            "yes" if self.met else "no",
        ]
        return f"| {' | '.join(cells)} |"


def program(name: str, package: str) -> str:
    if not (path := shutil.which(name) or shutil.which(name, path="/usr/sbin")):
        raise Missing(f"{name} is needed (the Debian package {package}).")
    return path


def in_turn(*sides: Callable[[], float], rounds: int = ROUNDS) -> list[float]:
    """Return each side's median. Taking turns spreads a machine's drift over all of them."""
    results = [[side() for side in sides] for _ in range(rounds)]
    return [statistics.median(column) for column in zip(*results, strict=True)]
