"""A claim made `at` a point takes for granted that the point is an equilibrium."""

from dataclasses import replace

from stability.algebra.conditions import Relation, all_of, any_of
from stability.algebra.decide import find
from stability.algebra.equality import evidently_equal
from stability.algebra.rational import ZERO, Rat
from stability.algebra.signs import NONZERO
from stability.algebra.solutions import Solution
from stability.analysis.scenario.equilibrium import NumericEquilibrium
from stability.audit.claims.equilibrium import equilibrium, residuals_at
from stability.audit.comparison import Entry, as_printed, judge
from stability.audit.context import ClaimContext, Settled
from stability.audit.loci import locus_of
from stability.audit.names import condition_of, given_point
from stability.audit.verdict import Verdict
from stability.errors import Undefined


def objection(context: ClaimContext) -> Verdict | None:
    """The verdict on the claim, unless its point is an equilibrium wherever its condition is met."""
    point, node = given_point(context), context.keys.get("if") or context.keys.get("iff")
    keys = {
        "point": {state: context.keys["at"][state] for state in point},
        **({"let": context.lets} if context.lets else {}),
    }
    found = equilibrium(
        ClaimContext(context.derivation, replace(context.claim, keys=keys), at_numbers=context.scenario)
    ).verdict
    if found.outcome == "holds":
        return None
    if found.outcome == "fails" and found.reason != "undefined" and node and not context.scenario:
        moving = any_of(Relation(value, NONZERO) for value in residuals_at(context, point).values())
        outcome = find(context.region, all_of([condition_of(context, node, point), moving]))
        if outcome.point is None:
            return None if outcome.impossible else context.verdict("undecided", "open")
    expected = tuple(replace(x, place=("at", *x.place[1:])) for x in found.expected)
    return replace(found, claim=context.claim, expected=expected)


def meant(context: ClaimContext) -> list[NumericEquilibrium]:
    """At given numbers: the point if it is an equilibrium, or else those that round to it."""
    scenario, at = context.numbers(), context.keys["at"]
    try:
        solution = Solution(given_point(context))
        inside = context.model.domain == "real" or all(solution.sign(x) != -1 for x in solution.values.values())
        if inside and _is_equilibrium(context, solution):
            return [NumericEquilibrium(scenario.system, solution)]
    except Undefined:
        return []
    if context.sampled or not any(map(as_printed, at.values())):
        return []

    def rounds(point: NumericEquilibrium) -> bool:
        locus = locus_of(context, point)
        states = (state for state in at if state in context.model.states)
        entries = (Entry(("at", x), at[x], locus.values.get(x, Rat.symbol(x))) for x in states)
        return all(judge(context, locus, entry) is True for entry in entries)

    if not (found := list(filter(rounds, scenario.equilibria))) and (scenario.continuum or not scenario.complete):
        raise Settled("undecided", "open")
    return found


def _is_equilibrium(context: ClaimContext, solution: Solution) -> bool:
    residuals = residuals_at(context, solution.values).values()
    signs = {solution.sign(x) for x in residuals if not evidently_equal(context.system.region, x, ZERO)} - {0}
    if signs == {None}:
        raise Settled("undecided", "open")
    return not signs
