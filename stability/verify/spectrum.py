"""Where a matrix's eigenvalues lie: diagonal blocks, their factors, and the test of Liénard and Chipart on each."""

import math
from collections.abc import Collection, Mapping, Sequence

from stability.verify.chart import NEGATIVE, NONNEGATIVE, POSITIVE, REAL
from stability.verify.document import Data
from stability.verify.formulas import Differentiated
from stability.verify.graphs import reached
from stability.verify.outcome import require, step
from stability.verify.premises import Premises
from stability.verify.quotients import Quotient, QuotientField

Matrix = list[list[Quotient]]


def determinant(arithmetic: QuotientField, matrix: Matrix) -> Quotient:
    """The determinant by Laplace expansion, row by row, keeping one minor for each set of columns used."""
    minors = {frozenset[int](): arithmetic.number(1)}
    for place, row in enumerate(matrix):
        arithmetic.spend(len(matrix) ** 2 // 8 + len(matrix) * len(minors))
        last_chance = {j for j in range(len(row)) if not any(later[j] for later in matrix[place + 1 :])}
        terms: dict[frozenset[int], list[Quotient]] = {}
        for used, minor in minors.items():
            for j, entry in enumerate(row):
                if entry and j not in used and last_chance <= used | {j}:
                    terms.setdefault(used | {j}, []).append(minor * entry * (-1) ** sum(k > j for k in used))
        minors = {used: arithmetic.total(parts) for used, parts in terms.items()}
    return arithmetic.total(minors.values())


def monic(variable: Quotient, coefficients: Sequence[Quotient]) -> Quotient:
    """The polynomial with leading coefficient 1 and then these."""
    terms = enumerate([*reversed(coefficients), variable**0])
    return variable.field.total(coefficient * variable**power for power, coefficient in terms)


def checked_matrix(
    premises: Premises,
    linear: Data,
    sides: Mapping[str, Differentiated],
    states: list[str],
    unwritten: Collection[str] = (),
) -> Matrix:
    """The written matrix, once it is shown to hold the derivatives of the right-hand sides. Some rows are filled in."""
    matrix = premises.matrix(linear["matrix"], states)
    for row, entries in zip(states, matrix):
        if row in unwritten:
            entries[:] = map(sides[row].slope, states)
        for column, entry in zip(states, entries):
            same = row in unwritten or premises.chart.is_zero(sides[row].slope(column) - entry)
            require(same, f"row {row}, column {column} of the matrix is not the derivative of the model's equation")
    return matrix


def check_blocks(premises: Premises, matrix: Matrix, states: list[str], blocks: list[Data], first: list[str]) -> None:
    """Check that the matrix is block triangular, and that the factors of each block pass their tests.

    The block of the states `first` comes before the others, and is checked elsewhere, as are those with loops.
    """
    groups = [first, *(block["states"] for block in blocks)]
    require(sorted(x for group in groups for x in group) == sorted(states), "the blocks must hold each state once")
    rank = {state: place for place, group in enumerate(groups) for state in group}
    for row, entries in zip(states, matrix):
        for column, entry in zip(states, entries):
            apart = rank[row] >= rank[column] or premises.chart.is_zero(entry)
            require(apart, f"{row} depends on {column}, which is in a later block")
    eigenvalue = premises.chart.variable(REAL)
    for block in blocks:
        places = [states.index(state) for state in block["states"]]
        with step(f"block {', '.join(block['states'])}"):
            own = [[matrix[i][j] for j in places] for i in places]
            if "factors" in block:
                polynomial = determinant(premises.arithmetic, shifted(own, eigenvalue))
                check_factors(premises, polynomial, len(own), block["factors"], eigenvalue, own)
            elif "loops" not in block:
                _check_compartmental(premises, own, block["states"])


def check_stable(premises: Premises, matrix: Matrix, states: list[str], linear: Data) -> None:
    """Check that a matrix is stable without condition."""
    check_blocks(premises, matrix, states, linear["blocks"], [])
    require(all(test["sign"] == "positive" for test in tests_of(linear)), "the matrix is not shown to be stable")


def tests_of(linear: Data) -> list[Data]:
    """The tests of all the factors of all the blocks."""
    return [test for block in linear["blocks"] for factor in block.get("factors", ()) for test in factor["tests"]]


def shifted(matrix: Matrix, eigenvalue: Quotient) -> Matrix:
    """The eigenvalue times the identity, less the matrix."""
    return [[eigenvalue * int(i == j) - x for j, x in enumerate(row)] for i, row in enumerate(matrix)]


def check_factors(
    premises: Premises, polynomial: Quotient, size: int, factors: list[Data], eigenvalue: Quotient, block: Matrix | None
) -> None:
    """Check the factors of a polynomial of degree `size`, and their tests. A cooperative `block` needs fewer."""
    chart, arithmetic = premises.chart, premises.arithmetic
    written = [[premises.value(node) for node in factor["coefficients"]] for factor in factors]
    product = math.prod((monic(eigenvalue, coefficients) for coefficients in written), start=arithmetic.number(1))
    same = sum(map(len, written)) == size and chart.is_zero(polynomial - product)
    require(same, "the factors do not multiply to the characteristic polynomial")
    for number, (factor, coefficients) in enumerate(zip(factors, written), 1):
        degree, form = len(coefficients), _half_plane_form(premises, coefficients)
        listed = [(test["of"], test["index"]) for test in factor["tests"]]
        short = [("coefficient", index) for index in range(0 if premises.discrete else 1, degree + 1)]
        full = short + [("determinant", order) for order in range(degree - 1, 1, -2)][::-1]
        with step(f"factor {number}"):
            complete = listed == full or (listed == short and block is not None and _is_cooperative(premises, block))
            require(complete, "the tests are not those of the criterion")
            for test in factor["tests"]:
                if test["sign"] != "open" or "value" in test:
                    _check_test(premises, test, form)


def _check_compartmental(premises: Premises, block: Matrix, states: list[str]) -> None:
    """A Metzler matrix is stable if no column sum is positive, and each state leads to one whose sum is negative."""
    chart, sums = premises.chart, [premises.arithmetic.total(column) for column in zip(*block)]
    require(_is_cooperative(premises, block), "it has no factors, and is not a matrix of transfers")
    for state, value in zip(states, sums):
        chart.expect(value, "nonpositive", f"the sum of column {state}")
    feeding = {x: [y for y, rate in zip(states, row) if chart.has(rate, POSITIVE)] for x, row in zip(states, block)}
    leaking = reached(feeding, (state for state, value in zip(states, sums) if chart.has(value, NEGATIVE)))
    require(len(leaking) == len(states), "not every state leads out of it")


def _is_cooperative(premises: Premises, block: Matrix) -> bool:
    """Whether a flow's block is a Metzler matrix, whose rightmost eigenvalue is real.

    Positive coefficients are then enough for stability.
    """
    outer = (entry for i, row in enumerate(block) for j, entry in enumerate(row) if i != j)
    return not premises.discrete and all(premises.chart.has(entry, NONNEGATIVE) for entry in outer)


def _half_plane_form(premises: Premises, coefficients: list[Quotient]) -> list[Quotient]:
    """For a map, (1 - w)^n p((1 + w)/(1 - w)), whose roots lie to the left exactly when p's lie in the unit disc."""
    whole = [premises.arithmetic.number(1), *coefficients]
    if not premises.discrete:
        return whole
    columns = []
    for place, coefficient in enumerate(whole):
        weights = [1]
        for side in [1] * (len(coefficients) - place) + [-1] * place:
            weights = [side * a + b for a, b in zip([*weights, 0], [0, *weights])]
        columns.append([coefficient * weight for weight in weights])
    return [premises.arithmetic.total(row) for row in zip(*columns)]


def _check_test(premises: Premises, test: Data, form: list[Quotient]) -> None:
    name, index = f"{test['of']} {test['index']}", test["index"]
    value = form[index]
    if test["of"] == "determinant":
        entries, zero = dict(enumerate(form)), value * 0
        hurwitz = [[entries.get(2 * j - i + 1, zero) for j in range(index)] for i in range(index)]
        value = determinant(premises.arithmetic, hurwitz)
    if "value" in test:
        written = premises.value(test["value"])
        require(premises.chart.is_zero(written - value), f"{name} is not what the criterion gives")
        value = written
    if test["sign"] != "open":
        premises.expect(value, test["sign"], name, test.get("squares"))
