"""Keep claims as tests."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from stability.algebra import sampling
from stability.analysis.structure.system import System
from stability.api.analysis import Source, loaded_from
from stability.api.audit import check
from stability.claims import Claim
from stability.errors import InputError, MissingToolError

if TYPE_CHECKING:
    from hypothesis.strategies import SearchStrategy


def assert_claims(model: Source, claims: Iterable[Claim] | Claim | None = None, *, strict: bool = False) -> None:
    """Fail, with the evidence, unless every claim holds or is equivalent. With `strict`, a warning fails too.

    >>> from stability import Model, claims
    >>> assert_claims(Model({"I": "beta*I*(1 - I) - gamma*I"}, infected=["I"]), claims.R0("beta/gamma"))
    """
    __tracebackhide__ = True  # pytest then points at the caller
    audit = check(model, claims)
    if not len(audit) and not strict:
        raise InputError("there is no claim to test", mend="Give claims, or set strict to test the model alone.")
    lines = [repr(result) for result in audit if result.verdict not in ("holds", "equivalent")]
    lines += [f"warning: {notice.message}" for notice in audit.warnings] if strict else []
    if lines:
        raise AssertionError("\n".join(lines))


def each_claim(model: Source) -> Any:
    """A pytest mark that runs a test once for each claim of a file, passed as `model` and `claim`."""
    import pytest

    source = loaded_from(model)
    return pytest.mark.parametrize(("model", "claim"), [pytest.param(source.model, x, id=x.id) for x in source.claims])


def admissible_parameters(model: Source, *, decades: int = 2) -> SearchStrategy[dict[str, Fraction]]:
    """A Hypothesis strategy for exact parameters that meet the signs and assumptions.

    Sizes range over `decades` powers of ten on either side of 1. Assumptions are built in, not filtered for, wherever
    they can be solved for a parameter.
    """
    try:
        from hypothesis import strategies
    except ImportError:
        raise MissingToolError("this strategy needs Hypothesis", mend="Run: pip install hypothesis") from None
    region = System(loaded_from(model).model).admissible
    size = strategies.builds(
        lambda digits, power: Fraction(digits, 10) * Fraction(10) ** power,
        strategies.integers(10, 99),
        strategies.integers(-decades, max(decades - 1, 0)),
    )
    values = {
        name: strategies.builds(Fraction.__mul__, size, strategies.sampled_from(sorted(signs, reverse=True)))
        for name, signs in sampling.chart_signs(region).items()
    }
    points = strategies.fixed_dictionaries(values).map(lambda drawn: sampling.from_chart(region, drawn))
    return points.filter(lambda point: point is not None)  # type: ignore[return-value]
