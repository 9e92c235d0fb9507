"""What checking a proof can come to."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Literal

from stability.errors import StabilityError

Verdict = Literal["verified", "rejected", "not checkable"]


class Rejected(StabilityError):
    """A step does not follow. The theorem may still be true."""


class NotCheckable(StabilityError):
    """A step is beyond this checker."""


@dataclass(frozen=True)
class TheoremResult:
    """The `statement` is worded from the data that was checked. `reason` names the step that stopped the check."""

    kind: str
    statement: str
    verdict: Verdict
    reason: str = ""


@dataclass(frozen=True)
class Verification:
    """`model` gives, line by line, the equations and assumptions that the `results` are about."""

    model: tuple[str, ...]
    results: tuple[TheoremResult, ...]

    def count(self, verdict: Verdict) -> int:
        return sum(result.verdict == verdict for result in self.results)


def require(holds: object, failure: str) -> None:
    if not holds:
        raise Rejected(failure)


@contextmanager
def step(name: str) -> Iterator[None]:
    """Name the place of a rejection."""
    try:
        yield
    except Rejected as error:
        raise Rejected(f"{name}: {error}") from None
