"""An equilibrium is not asymptotically stable where a volume is kept, since its neighbourhood would have to shrink.

The density of the volume is a product of `powers` of states that do not vanish there (Liouville's theorem).
"""

import math

from stability.verify.chart import POSITIVE, REAL
from stability.verify.outcome import require
from stability.verify.premises import Premises
from stability.verify.spectrum import determinant
from stability.verify.within import field_within, kept_states, point_within, tied_states


def check_volume(premises: Premises) -> None:
    """Check that the volume is kept at arbitrary states of the same signs, and so all around the point."""
    theorem, chart, arithmetic = premises.theorem, premises.chart, premises.arithmetic
    premises.enter()
    point, kept = point_within(premises), kept_states(premises)
    require(kept and set(theorem["powers"]) <= set(point), "only states can have powers")
    powers = {state: premises.value(node) for state, node in theorem["powers"].items()}
    for state in powers:
        chart.expect(point[state], "nonzero", state)
    for state in theorem["within"] if premises.model["domain"] != "real" else ():
        chart.expect(point[state], "positive", state)  # or the domain might have no volume there
    states = premises.moving({x: chart.variable(POSITIVE if chart.has(point[x], POSITIVE) else REAL) for x in kept})
    sides, values = field_within(premises, states), states | tied_states(premises, states)
    if premises.discrete:
        require(all(not (x + 1) for x in powers.values()), "for a map each power must be -1")
        stretch = determinant(arithmetic, [[sides[x].slope(y) for y in kept] for x in kept])
        before, after = (math.prod((at[x].value for x in powers), start=arithmetic.number(1)) for at in (values, sides))
        is_kept = any(chart.is_zero(stretch * before - after * sign) for sign in (1, -1))
    else:
        thinning = (power * sides[x].value * values[x].value ** -1 for x, power in powers.items())
        is_kept = chart.is_zero(arithmetic.total([*(sides[x].slope(x) for x in kept), *thinning]))
    require(is_kept, "the volume is not kept")
