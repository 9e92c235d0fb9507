"""The next-generation method of van den Driessche and Watmough: its hypotheses on F and V, and the spectral radius."""

from collections.abc import Mapping

from stability.verify.chart import NEGATIVE, NONNEGATIVE, REAL
from stability.verify.document import Data
from stability.verify.formulas import Differentiated
from stability.verify.outcome import require, step
from stability.verify.premises import Premises
from stability.verify.quotients import Quotient
from stability.verify.spectrum import Matrix, determinant, monic


def check_generation(premises: Premises, generation: Data, sides: Mapping[str, Differentiated]) -> Matrix:
    """F - V, once it is shown to be a diagonal block of the linearisation (for a map, less the identity)."""
    chart, states = premises.chart, generation["states"]
    with step("the next generation"):
        require(not premises.is_taken(generation["name"]), f"{generation['name']} is defined twice")
        require(len(set(states)) == len(states) > 0 and set(states) <= set(sides), "its rows must be distinct states")
        new, outflow = premises.matrix(generation["F"], states), premises.matrix(generation["V"], states)
        for i, row in enumerate(states):
            for column, slope in sides[row].slopes.items():
                require(column in states or chart.is_zero(slope), f"{row} depends on {column} at the point")
            for j, column in enumerate(states):
                place, kept = f"row {row}, column {column}", -outflow[i][j] + int(premises.discrete and i == j)
                same = chart.is_zero(sides[row].slope(column) - new[i][j] - kept)
                require(same, f"{place} of F - V is not the derivative of the model's equation")
                chart.expect(new[i][j], "nonnegative", f"{place} of F")
                if i != j or premises.discrete:
                    chart.expect(kept, "nonnegative", f"the transition in {place}")
        # With those signs, positive leading minors make V an M-matrix, whose inverse is nonnegative.
        for size in range(1, len(states) + 1):
            minor = determinant(premises.arithmetic, [row[:size] for row in outflow[:size]])
            chart.expect(minor, "positive", f"leading minor {size} of V")
        _check_radius(premises, generation, new, outflow, minor)
    return [[f - v for f, v in zip(*rows)] for rows in zip(new, outflow)]


def _check_radius(premises: Premises, generation: Data, new: Matrix, outflow: Matrix, scale: Quotient) -> None:
    """By Perron and Frobenius the spectral radius of F/V is the largest real root of det(x*V - F)."""
    chart, x = premises.chart, premises.chart.variable(REAL)
    dominant, others = ([[*map(premises.value, nodes)] for nodes in generation[key]] for key in ("dominant", "others"))
    product = scale * x ** (len(new) - sum(map(len, dominant + others)))
    for coefficients in dominant + others:
        require(coefficients, "a factor has no coefficients")
        product *= monic(x, coefficients)
    pencil = determinant(premises.arithmetic, [[x * v - f for f, v in zip(*rows)] for rows in zip(new, outflow)])
    same = sum(map(len, dominant + others)) <= len(new) and chart.is_zero(pencil - product)
    require(same, "the factors do not multiply to the characteristic polynomial of F/V")
    for number, factor in enumerate(others, 1):
        no_real_root = len(factor) == 2 and chart.has(factor[0] ** 2 - factor[1] * 4, NEGATIVE)
        harmless = no_real_root or all(chart.has(coefficient, NONNEGATIVE) for coefficient in factor)
        require(harmless, f"factor {number} of the others may have a positive root")
