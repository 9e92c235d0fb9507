"""The count of what was checked, and the failures."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple


class Failure(NamedTuple):
    kind: str
    spelling: str
    detail: str


@dataclass
class Tally:
    """By kind of statement: how many were checked, left `undecided` by the engine, or `unverified` by the oracle.

    `vetoes` and `errors` are the results that the engine itself withheld.
    """

    checked: Counter = field(default_factory=Counter)
    undecided: Counter = field(default_factory=Counter)
    unverified: Counter = field(default_factory=Counter)
    contradictions: list = field(default_factory=list)
    vetoes: list = field(default_factory=list)
    errors: list = field(default_factory=list)
    spelling: str = "as written"
    place: str = ""

    @property
    def failures(self):
        return self.contradictions + self.vetoes + self.errors

    def record(self, kind, agrees, detail=""):
        (self.unverified if agrees is None else self.checked)[kind] += 1
        if agrees is not None and not agrees:
            self.contradictions.append(Failure(kind, self.spelling, f"{self.place} {detail}".strip()))

    def is_stated(self, kind, statement):
        self.undecided[kind] += statement is None
        return statement is not None

    def answer(self, ask):
        """The JSON of a call to the engine, or None if it raises."""
        self.place = ""
        try:
            data = ask().to_json()
        except Exception as error:
            return self.record("nothing raises", False, repr(error))
        self.record("nothing raises", True)
        for item in data.get("withheld", ()):
            failure = Failure(item["cause"], self.spelling, f"{item['statement']}: {item['message']}")
            (self.vetoes if item["cause"] == "veto" else self.errors).append(failure)
        return data

    def add(self, other):
        for name in ("checked", "undecided", "unverified"):
            getattr(self, name).update(getattr(other, name))
        for name in ("contradictions", "vetoes", "errors"):
            getattr(self, name).extend(getattr(other, name))
