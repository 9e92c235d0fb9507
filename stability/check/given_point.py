"""A claim made `at` a point takes for granted that the point is an equilibrium."""

from dataclasses import replace

from stability.algebra.conditions import NONZERO, Relation, all_of, any_of
from stability.algebra.decide import find
from stability.algebra.equality import evidently_equal
from stability.algebra.rational import ZERO, Rat
from stability.algebra.solutions import Solution
from stability.analysis.rest_point import Point
from stability.check.comparison import Entry, as_printed, judge
from stability.check.equilibrium_claim import equilibrium, rest_residuals
from stability.check.setting import Setting, Settled
from stability.check.verdict import Verdict
from stability.errors import Undefined


def objection(setting: Setting) -> Verdict | None:
    """The verdict on the claim, unless its point is an equilibrium wherever its condition is met."""
    point, node = setting.given_point(), setting.keys.get("if") or setting.keys.get("iff")
    keys = {
        "point": {state: setting.keys["at"][state] for state in point},
        **({"let": setting.lets} if setting.lets else {}),
    }
    found = equilibrium(
        Setting(setting.derivation, replace(setting.claim, keys=keys), scenario=setting.scenario)
    ).verdict
    if found.outcome == "holds":
        return None
    if found.outcome == "fails" and found.reason != "undefined" and node and not setting.scenario:
        moving = any_of(Relation(value, NONZERO) for value in rest_residuals(setting, point).values())
        outcome = find(setting.region, all_of([setting.condition(node, point), moving]))
        if outcome.point is None:
            return None if outcome.impossible else setting.verdict("undecided", "open")
    expected = tuple(replace(x, place=("at", *x.place[1:])) for x in found.expected)
    return replace(found, claim=setting.claim, expected=expected)


def meant(setting: Setting) -> list[Point]:
    """At given numbers: the point if it is an equilibrium, or else those that round to it."""
    scenario, at = setting.numbers(), setting.keys["at"]
    try:
        solution = Solution(setting.given_point())
        inside = setting.model.domain == "real" or all(solution.sign(x) != -1 for x in solution.values.values())
        if inside and _is_at_rest(setting, solution):
            return [Point(scenario.system, solution)]
    except Undefined:
        return []
    if setting.sampled or not any(map(as_printed, at.values())):
        return []

    def rounds(point: Point) -> bool:
        site = setting.site_of(point)
        entries = (
            Entry(("at", x), node, site.values.get(x, Rat.symbol(x)))
            for x, node in at.items()
            if x in setting.model.states
        )
        return all(judge(setting, site, entry) is True for entry in entries)

    if not (found := list(filter(rounds, scenario.equilibria))) and (scenario.continuum or not scenario.complete):
        raise Settled("undecided", "open")
    return found


def _is_at_rest(setting: Setting, solution: Solution) -> bool:
    residuals = rest_residuals(setting, solution.values).values()
    signs = {solution.sign(x) for x in residuals if not evidently_equal(setting.system.region, x, ZERO)} - {0}
    if signs == {None}:
        raise Settled("undecided", "open")
    return not signs
