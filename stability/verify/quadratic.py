"""Global stability by L = I - I* - I* ln(I/I*) + a (I - I*)^2/2 + the sum of p (w - w*)^2/2, for linear forms w.

With a >= 0, p > 0 and forms that together with I determine the states, L grows without bound toward I = 0 and toward
infinity. Its derivative is a negative definite quadratic form in the deviations of I and the w.
"""

from stability.verify.chart import POSITIVE, REAL
from stability.verify.outcome import require, step
from stability.verify.premises import Premises
from stability.verify.spectrum import check_stable, checked_matrix, determinant
from stability.verify.within import field_within, kept_states


def check_quadratic(premises: Premises) -> None:
    """Check L' between two arbitrary points, of which the second stands for the equilibrium."""
    theorem, chart, arithmetic = premises.theorem, premises.chart, premises.arithmetic
    kept, infected = kept_states(premises), theorem["state"]
    core = [infected, *theorem["forms"]]
    require(not premises.discrete and premises.model["domain"] != "real", "it needs a flow on nonnegative states")
    require(not set(theorem["variables"]) & set(premises.states), "a state cannot also be a constant")
    require(len(set(core) & set(kept)) == len(core), "the forms must be named after other states")
    require(set(theorem["weights"]) == set(theorem["forms"]), "each form needs one weight")
    premises.enter()
    chart.expect(saturation := premises.value(theorem["saturation"]), "nonnegative", "the saturation")
    weights = [arithmetic.number(1), *(premises.value(theorem["weights"][x]) for x in core[1:])]
    for state, weight in zip(core, weights):
        chart.expect(weight, "positive", f"the weight of {state}")
    forms = premises.matrix(theorem["forms"], core)
    forms[0][0] = arithmetic.number(1)
    chart.expect(determinant(arithmetic, forms), "nonzero", "the determinant of the forms")
    followers, places, rates = [state for state in kept if state not in core], [], []
    for _ in range(2):
        values = {state: chart.variable(POSITIVE if state == infected else REAL) for state in kept}
        sides = field_within(premises, premises.moving(values))
        places.append([arithmetic.total(a * values[x] for a, x in zip(row, core)) for row in forms])
        rates.append([arithmetic.total(a * sides[x].value for a, x in zip(row, core)) for row in forms])
        rates[-1][0] *= values[infected] ** -1 + saturation
    with step("the states that follow"):
        require(all(chart.is_zero(sides[x].slope(y)) for x in core for y in followers), "the others depend on them")
        matrix = checked_matrix(premises, theorem["followers"], sides, followers)
        check_stable(premises, matrix, followers, theorem["followers"])
    matrix, away = premises.matrix(theorem["matrix"], core), [a - b for a, b in zip(*places)]
    parts = [weight * x * (now - rest) for weight, x, now, rest in zip(weights, away, *rates)]
    parts += [entry * x * y for row, x in zip(matrix, away) for entry, y in zip(row, away)]
    require(chart.is_zero(arithmetic.total(parts)), "the matrix does not give the derivative of L")
    for size, row in enumerate(matrix, 1):
        require(all(chart.is_zero(x - y[size - 1]) for x, y in zip(row, matrix)), "the matrix is not symmetric")
        minor = determinant(arithmetic, [line[:size] for line in matrix[:size]])
        chart.expect(minor, "positive", f"leading minor {size} of the matrix")
