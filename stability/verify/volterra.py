"""Global stability of a positive equilibrium, by L = sum of c_i (x_i - x_i* - x_i* ln(x_i/x_i*)).

L grows without bound toward the edge of the open orthant, so L' <= 0 keeps each solution in a compact part of it, and
LaSalle's principle applies. The states outside L follow, because their equations are linear and stable.
"""

import math

from sympy import ZZ
from sympy.polys.matrices import DomainMatrix

from stability.verify.chart import NONZERO, POSITIVE, REAL
from stability.verify.formulas import Differentiated
from stability.verify.outcome import require, step
from stability.verify.premises import Premises
from stability.verify.quotients import Quotient
from stability.verify.spectrum import check_stable, checked_matrix


def check_volterra(premises: Premises) -> None:
    """Check Volterra's Lyapunov function: L' <= 0 by the inequality of means, then LaSalle's principle."""
    theorem, chart, total = premises.theorem, premises.chart, premises.arithmetic.total
    core = list(theorem["weights"])
    require(not premises.discrete and premises.model["domain"] != "real", "it needs a flow on nonnegative states")
    require(core and set(core) <= set(premises.states), "the weights must be those of states")
    point = premises.any_equilibrium([])
    premises.enter()
    ratios = {state: chart.variable(POSITIVE) for state in core}
    followers = premises.moving({state: chart.variable(REAL) for state in premises.states if state not in core})
    sides = premises.field({state: Differentiated(point[state] * ratios[state]) for state in core} | followers)
    with step("the states that follow"):
        require(not any(x for state in core for x in sides[state].slopes.values()), "the others depend on them")
        matrix = checked_matrix(premises, theorem["followers"], sides, list(followers))
        check_stable(premises, matrix, list(followers), theorem["followers"])
    parts = []
    for state, node in theorem["weights"].items():
        chart.expect(weight := premises.value(node), "positive", f"the weight of {state}")
        parts.append(weight * (ratios[state] - 1) * ratios[state] ** -1 * sides[state].value)
    if len(core) == 1 and not theorem["means"]:
        chart.assume(away := ratios[core[0]] - 1, NONZERO)
        chart.expect((chart.flat(parts[0]) * away**-2).cancelled(), "negative", "L' away from the equilibrium")
        return
    means = [(premises.value(mean["weight"]), _exponents(mean["powers"], core)) for mean in theorem["means"]]
    for number, (weight, powers) in enumerate(means, 1):
        chart.expect(weight, "positive", f"the weight of mean {number}")
        parts.append(weight * (math.prod((ratios[x] ** n for x, n in zip(core, powers)), start=weight**0) - 1))
    require(chart.is_zero(total(parts)), "the means do not add up to the derivative of L")
    # z - 1 >= ln z, and the logarithms cancel. So L' <= 0, with equality only where each monomial is 1.
    for place, state in enumerate(core):
        balance = total(weight * powers[place] for weight, powers in means)
        require(chart.is_zero(balance), f"the powers of {state} do not balance")
    with step("LaSalle's principle"):
        _check_invariant_set(premises, point, core, [powers for _, powers in means])


def _exponents(powers: dict[str, int], core: list[str]) -> list[int]:
    require(set(powers) <= set(core), "only states with weights can have powers")
    return [powers.get(state, 0) for state in core]


def _check_invariant_set(
    premises: Premises, point: dict[str, Quotient], core: list[str], rows: list[list[int]]
) -> None:
    premises.arithmetic.spend(len(rows) * len(core) ** 2)
    rank, curve = DomainMatrix.from_list(rows, ZZ).rank() if rows else 0, premises.theorem.get("curve", {})
    if rank == len(core):
        return
    require(curve and rank == len(core) - 1, "L' vanishes on more than the equilibrium, or than one curve")
    powers = _exponents(curve["powers"], core)
    spans = any(powers) and not any(sum(a * b for a, b in zip(row, powers)) for row in rows)
    require(spans, "this is not the curve on which L' vanishes")
    require(curve["pin"] in core and not curve["powers"].get(curve["pin"]), "the pin must be constant on the curve")
    t = premises.chart.variable(POSITIVE)
    premises.chart.assume(t - 1, NONZERO)
    along = point | {state: point[state] * t**power for state, power in zip(core, powers)}
    rate = premises.field({state: Differentiated(value) for state, value in along.items()})[curve["pin"]].value
    premises.chart.expect(rate, "nonzero", f"the rate of {curve['pin']} along the curve")
