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
    """The verdict on one saved theorem.

    Attributes:
        kind: The theorem's kind in the file, such as "equilibrium", "stability" or "unchecked". docs/proofs.md lists
            them all.
        statement: The theorem with all its hypotheses, worded from the data that was checked.
        verdict: "verified" if every step holds; "rejected" if one does not follow, though the theorem may still be
            true; "not checkable" if one is beyond the checker or its limits.
        reason: The step that stopped the check; empty for a verified theorem.
    """

    kind: str
    statement: str
    verdict: Verdict
    reason: str = ""


@dataclass(frozen=True)
class Verification:
    """The verdicts on a file of proofs, as `verify` and `verify_document` return them.

    Attributes:
        model: The equations and assumptions that the theorems are about, line by line. Read them: a file can be a
            valid proof about another model than the one you have in mind.
        results: One `TheoremResult` for each theorem, in the order of the file.
    """

    model: tuple[str, ...]
    results: tuple[TheoremResult, ...]

    def count(self, verdict: Verdict) -> int:
        """The number of theorems with a verdict: "verified", "rejected" or "not checkable".

        >>> found = Verification(("x' = -x",), (TheoremResult("equilibrium", "...", "verified"),))
        >>> found.count("verified"), found.count("rejected")
        (1, 0)
        """
        return sum(result.verdict == verdict for result in self.results)


def require(holds: object, failure: str) -> None:
    """Reject the theorem, for the reason `failure`, unless something holds."""
    if not holds:
        raise Rejected(failure)


@contextmanager
def step(name: str) -> Iterator[None]:
    """Name the place of a rejection."""
    try:
        yield
    except Rejected as error:
        raise Rejected(f"{name}: {error}") from None
