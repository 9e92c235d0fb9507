"""`check`, and its results."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from stability.analysis.derivation import Derivation, Progress
from stability.analysis.formulas import formulas_of
from stability.api.analysis import Notice, Source, caveats_of, in_symbols, loaded_from, notices
from stability.audit.findings import audit
from stability.audit.repairs.order import likely_repairs
from stability.audit.verdict import Counterexample, Repair, Verdict
from stability.claims import Claim
from stability.read.loaded import check_scenarios, identified
from stability.report.assumed import speaks_of_r0
from stability.report.data import audit_data
from stability.report.inline import Text, inline, strong
from stability.report.language import Phrases
from stability.report.sentences import plain, repair_text, verdict_text


def check(model: Source, claims: Iterable[Claim] | Claim | None = None, *, progress: Progress | None = None) -> Audit:
    """Prove or refute each claim, and check the model itself. Without `claims`, those of the model's file.

    >>> from stability import Model, claims
    >>> sir = Model({"S": "b - beta*S*I - mu*S", "I": "beta*S*I - (gamma + mu)*I"}, infected=["I"])
    >>> [result] = check(sir, [claims.R0("b*beta/(mu*gamma + mu)")])
    >>> result.verdict, result.repairs[0].edit, result.expected
    ('fails', 'brackets', b*beta/(mu*(gamma + mu)))
    """
    source = loaded_from(model)
    if claims is not None:
        check_scenarios(source := replace(source, claims=identified(claims, source.model)))
    derivation = Derivation(source.model, progress)
    return Audit(derivation, audit(derivation, source.claims))


class Result:
    """The verdict on one claim: "holds", "equivalent", "fails", "vacuous" or "undecided"."""

    def __init__(self, derivation: Derivation, found: Verdict) -> None:
        self._derivation, self._found = derivation, found
        self.claim, self.id, self.verdict, self.reason = found.claim, found.claim.id, found.outcome, found.reason
        self.counterexamples, self.follows = found.counterexamples, found.follows
        self.repairs: tuple[Repair, ...] = likely_repairs(found, derivation)

    @property
    def counterexample(self) -> Counterexample | None:
        return next(iter(self.counterexamples), None)

    @cached_property
    def corrections(self) -> dict[tuple[str | int, ...], Any]:
        """The right value of each wrong entry, by its place, such as ("matrix", 1, 0). A printed number is text."""
        definitions = {**formulas_of(self._derivation).rates, **self._found.definitions}
        model, found = self._derivation.model, self._found.expected
        return {
            x.place: x.right if isinstance(x.right, str) else in_symbols(model, x.right, definitions) for x in found
        }

    @property
    def expected(self) -> Any:
        """The right value of the first wrong entry, or None."""
        return next(iter(self.corrections.values()), None)

    def _lines(self) -> list[Text]:
        phrases = Phrases()
        repairs = [repair_text(repair, self.claim, phrases) for repair in self.repairs]
        return [*repairs, *verdict_text(self._found, self._derivation.model, phrases)]

    def __repr__(self) -> str:
        return "\n  ".join([f"{self.id}: {self.verdict}", *map(plain, self._lines())])

    def _repr_markdown_(self) -> str:
        from stability.report.writers import notebook

        return notebook(inline(strong(f"{self.id}: {self.verdict}")), self._lines())


class Audit:
    """The results in order; also indexed by id. It is true when every claim holds or is equivalent."""

    def __init__(self, derivation: Derivation, verdicts: Sequence[Verdict]) -> None:
        self._derivation, self._verdicts = derivation, verdicts
        self.claims = tuple(Result(derivation, verdict) for verdict in verdicts)

    @cached_property
    def warnings(self) -> tuple[Notice, ...]:
        return notices(self._derivation)

    @cached_property
    def assumed(self) -> list[str]:
        """What the verdicts take for granted, each with the way to change it."""
        return caveats_of(self._derivation, any(speaks_of_r0(result.claim) for result in self.claims))["assumed"]

    def __iter__(self) -> Iterator[Result]:
        return iter(self.claims)

    def __len__(self) -> int:
        return len(self.claims)

    def __getitem__(self, key: int | str) -> Result:
        return self.claims[key] if isinstance(key, int) else {result.id: result for result in self.claims}[key]

    def __bool__(self) -> bool:
        return all(result.verdict in ("holds", "equivalent") for result in self.claims)

    def to_json(self) -> dict[str, Any]:
        """What `stability check --json` prints."""
        return audit_data(self._derivation, self._verdicts, Phrases())

    def __repr__(self) -> str:
        return (
            "\n".join(
                [
                    *(f"warning: {x.message}" for x in self.warnings),
                    *map(repr, self.claims),
                    *self.assumed * bool(self.claims),
                ]
            )
            or "<no claims>"
        )

    def _repr_markdown_(self) -> str:
        from stability.report.writers import notebook

        warnings = notebook([inline(strong("warning: "), notice.message) for notice in self.warnings])
        return "\n\n".join(
            [
                warnings,
                *(result._repr_markdown_() for result in self.claims),
                notebook([inline(x) for x in self.assumed]),
            ]
        )
