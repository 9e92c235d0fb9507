"""Lyapunov equations and definiteness against numerical eigenvalues."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stability.algebra.conditions import holds_at
from stability.algebra.matrices import identity
from stability.algebra.rational import ONE, ZERO, Rat
from stability.criteria.definiteness import definite_when, minor_sums, symmetric_part
from stability.criteria.lyapunov import lyapunov_left, solve_lyapunov
from stability.errors import Undefined

squares = st.integers(1, 3).flatmap(
    lambda size: st.lists(st.integers(-3, 3), min_size=size**2, max_size=size**2).map(
        lambda entries: np.reshape(entries, (size, size))
    )
)


def exact(array, scale=1):
    return [[Rat.of(int(entry)) / scale for entry in row] for row in array]


def floats(matrix):
    return np.array([[float(entry.leading) for entry in row] for row in matrix])


@given(squares, st.booleans(), st.integers(0, 2))
def test_the_solution_is_positive_definite_exactly_when_the_system_is_stable(array, discrete, shift):
    unit = np.eye(len(array))
    system = exact(array, 2 + shift) if discrete else exact(array - shift * unit)
    a, weight = floats(system), unit + 1
    roots = np.linalg.eigvals(a)
    gaps = np.multiply.outer(roots, roots) - 1 if discrete else np.add.outer(roots, roots)
    if abs(gaps).min() < 1e-4:
        with pytest.raises(Undefined):
            solve_lyapunov(system, exact(weight), discrete)
        return
    p = floats(solution := solve_lyapunov(system, exact(weight), discrete))
    assert np.allclose(a.T @ p @ a - p if discrete else a.T @ p + p @ a, -weight, atol=1e-7)
    stable = max(abs(roots)) < 1 if discrete else max(roots.real) < 0
    assert holds_at(definite_when(solution, "positive definite"), {}) == stable


@pytest.mark.parametrize("discrete", [False, True])
def test_a_symbolic_solution_leaves_no_residual(discrete):
    system = [[ZERO, ONE], [-Rat.symbol("k"), -Rat.symbol("c")]]
    assert lyapunov_left(system, solve_lyapunov(system, identity(2), discrete), discrete) == [[-1, 0], [0, -1]]


@given(squares | squares.map(lambda x: x[1:].T @ x[1:]) | squares.map(lambda x: x - x.T - x.T @ x))
def test_definiteness_follows_the_eigenvalues_of_the_symmetric_part(array):
    roots = np.linalg.eigvalsh((array + array.T) / 2).round(9)
    expected = {
        "positive definite": roots[0] > 0,
        "positive semidefinite": roots[0] >= 0,
        "negative definite": roots[-1] < 0,
        "negative semidefinite": roots[-1] <= 0,
        "indefinite": roots[0] < 0 < roots[-1],
    }
    assert {kind: holds_at(definite_when(exact(array), kind), {}) for kind in expected} == expected


def test_leading_minors_of_zero_do_not_make_a_form_semidefinite():
    assert not holds_at(definite_when(exact([[0, 0], [0, -1]]), "positive semidefinite"), {})


def test_the_symmetric_part_and_its_sums_of_minors():
    form = symmetric_part(exact([[1, 4], [0, 3]]))
    assert form == [[1, 2], [2, 3]] and minor_sums(form) == [4, -1]
