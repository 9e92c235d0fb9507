"""The final size of an epidemic whose classes s and stages x obey s_i' = -s_i (Bx)_i and x' = -P s' - Vx.

With B, P >= 0 and a nonsingular M-matrix V, the stages stay nonnegative and are integrable, so they tend to 0. If
MV = B, then ln s - MP s - M x is constant, and comparing its two ends gives the relation.
"""

from collections.abc import Iterable

from stability.notation.tree import Name
from stability.verify.chart import NONNEGATIVE
from stability.verify.formulas import Differentiated
from stability.verify.outcome import require
from stability.verify.premises import Premises
from stability.verify.quotients import Quotient
from stability.verify.spectrum import determinant
from stability.verify.within import field_within, kept_states


def check_final_size(premises: Premises) -> None:
    """Check that the model's equations have that form, the signs of its matrices, and the products M and A = MP."""
    theorem, chart = premises.theorem, premises.chart
    classes, stages = list(theorem["classes"]), theorem["stages"]
    kept = kept_states(premises)
    require(not premises.discrete, "it needs a flow")
    require(classes and stages and len(set(stages) & set(kept)) == len(stages), "the stages must be distinct states")
    for name, node in theorem["classes"].items():
        require(node == Name(name) and name in kept or not premises.is_taken(name), f"{name} is defined twice")
    premises.enter()

    def dot(left: Iterable[Quotient], right: Iterable[Quotient]) -> Quotient:
        return premises.arithmetic.total(a * b for a, b in zip(left, right))

    values = {state: chart.variable(NONNEGATIVE) for state in kept}
    sides = field_within(premises, {state: Differentiated(value) for state, value in values.items()})
    contact, weights = (premises.matrix(theorem[key], classes, stages) for key in "BM")
    entry, outflow = premises.matrix(theorem["P"], stages, classes), premises.matrix(theorem["V"], stages)
    infected, flows = [values[stage] for stage in stages], []
    for (name, node), row in zip(theorem["classes"].items(), contact):
        size = premises.evaluator.jet(node, premises.scope(premises.moving(values)))
        flows.append(size.value * dot(row, infected))
        rate = dot(size.slopes.values(), (sides[state].value for state in size.slopes))
        require(chart.is_zero(rate + flows[-1]), f"{name} does not change by infection alone, at the rate in B")
    for i, stage in enumerate(stages):
        same = chart.is_zero(sides[stage].value - dot(entry[i], flows) + dot(outflow[i], infected))
        require(same, f"P and V do not give the equation of {stage}")
        for value in (*(row[i] for row in contact), *entry[i], *(-x for j, x in enumerate(outflow[i]) if j != i)):
            chart.expect(value, "nonnegative", f"a rate of {stage} in B, P or -V")
        minor = determinant(premises.arithmetic, [row[: i + 1] for row in outflow[: i + 1]])
        chart.expect(minor, "positive", f"leading minor {i + 1} of V")
    for name, right, product in (("B", outflow, contact), ("A", entry, premises.matrix(theorem["A"], classes))):
        gaps = (dot(row, column) - x for row, own in zip(weights, product) for column, x in zip(zip(*right), own))
        require(all(map(chart.is_zero, gaps)), f"M does not multiply to {name}")
