"""Matrices against SymPy, at a point where the entries are symbolic."""

import random
from fractions import Fraction

import pytest
import sympy
from algebra.oracle import rat

from stability.algebra import matrices
from stability.algebra.rational import ONE, ZERO, Rat
from stability.errors import Undefined

POINT = {"x": Fraction(17, 13), "y": Fraction(-29, 11)}
NUMBERS = ["0", "0", "1", "-2", "3", "1/2"]
SYMBOLS = [*NUMBERS, "0", "x", "y", "x - y", "1/(1 + x)", "x/y"]
CASES = [(SYMBOLS, 1 + seed % 4, seed) for seed in range(20)] + [(NUMBERS, size, size) for size in range(1, 9)]


def drawn(entries, size, seed):
    pick = random.Random(seed)
    return [[rat(pick.choice(entries)) for _ in range(size)] for _ in range(size)]


def at_point(matrix):
    return sympy.Matrix([[entry.subs(POINT).leading for entry in row] for row in matrix])


def test_the_empty_matrix_has_determinant_one():
    assert matrices.determinant([]) == ONE and matrices.characteristic([]) == [ONE]


@pytest.mark.parametrize("case", CASES)
def test_determinants_and_characteristic_polynomials_are_sympys(case):
    expected = at_point(matrix := drawn(*case))
    minors = [expected[:size, :size].det() for size in range(1, len(matrix) + 1)]
    assert list(at_point([matrices.leading_minors(matrix)])) == minors
    assert list(at_point([matrices.characteristic(matrix)])) == expected.charpoly().all_coeffs()
    assert at_point(matrices.multiply(matrix, matrices.transpose(matrix))) == expected * expected.T


@pytest.mark.parametrize("case", CASES)
def test_a_matrix_has_an_inverse_or_a_null_vector(case):
    expected = at_point(matrix := drawn(*case))
    basis, unit = matrices.nullspace(matrix), matrices.identity(len(matrix))
    assert len(basis) == len(matrix) - expected.rank()
    assert all(matrices.dot(row, vector) == ZERO for row in matrix for vector in basis)
    if basis:
        with pytest.raises(Undefined):
            matrices.solve(matrix, unit)
    else:
        assert at_point(matrices.solve(matrix, unit)) == expected.inv()


def test_components_come_after_those_they_point_to():
    graph = {"a": "b", "b": "ac", "c": "d", "d": "c", "e": "ea", "f": ""}
    assert matrices.components(graph) == [["f"], ["c", "d"], ["a", "b"], ["e"]]


def test_repeated_factors_are_listed_as_often_as_they_divide():
    coefficients = rat("(2*s + x)^2*(s^2 + y)/4").coefficients("s")[::-1]
    assert matrices.monic_factors(coefficients) == [(ONE, rat("x/2"))] * 2 + [(ONE, ZERO, Rat.symbol("y"))]
