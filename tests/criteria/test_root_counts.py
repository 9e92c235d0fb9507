"""Every criterion, on polynomials whose roots are known because they were built from them."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stability.algebra.balls import ball, precision
from stability.algebra.rational import ONE, Rat
from stability.criteria.counting import count_enclosed, count_rational
from stability.criteria.hurwitz import hurwitz_determinant, hurwitz_determinants
from stability.criteria.jury import jury_table, to_half_plane
from stability.criteria.routh import RootCount, routh_array
from stability.criteria.time import CONTINUOUS, DISCRETE

F = Fraction
# A root is (real part, imaginary part), and stands for a conjugate pair unless it is real.
LEFT = st.tuples(st.sampled_from([F(-2), F(-1), F(-1, 10)]), st.integers(0, 3))
ANYWHERE = st.tuples(st.integers(-2, 2).map(F), st.integers(0, 2))
INSIDE = st.tuples(st.sampled_from([F(-7, 10), F(-1, 2), F(0), F(7, 10)]), st.sampled_from([0, F(1, 2), F(7, 10)]))
AROUND = st.tuples(st.sampled_from([F(-2), F(-1), F(-3, 5), F(0), F(3, 5), F(1)]), st.sampled_from([0, F(4, 5), 1]))


def root_lists(stable, other):
    nearly = st.builds(lambda most, one: [*most, one], st.lists(stable, max_size=3), other)
    return st.lists(stable, min_size=1, max_size=3) | nearly | st.lists(other, min_size=1, max_size=4)


flows = root_lists(LEFT, ANYWHERE).map(lambda roots: (CONTINUOUS, roots))
maps = root_lists(INSIDE, AROUND).map(lambda roots: (DISCRETE, roots))


def built(time, roots):
    product, sides = [F(1)], []
    for real, imaginary in roots:
        product = np.convolve(product, [F(1), -2 * real, real**2 + imaginary**2] if imaginary else [F(1), -real])
        sides += [np.sign(real**2 + imaginary**2 - 1 if time.discrete else real)] * (2 if imaginary else 1)
    return [Rat.of(value) for value in product], RootCount(*map(sides.count, (-1, 0, 1)))


def numbers(*values):
    return tuple(map(Rat.of, values))


@settings(max_examples=300)
@given(flows | maps, st.sampled_from([1, -3]))
def test_roots_are_counted_with_their_multiplicity(case, scale):
    coefficients, expected = built(*case)
    assert count_rational([value * scale for value in coefficients], case[0]) == expected


@pytest.mark.parametrize("degree", [3, 4, 5, 6])
def test_sparse_polynomials_with_zero_pivots_are_counted_as_numpy_counts_them(degree):
    for tail in itertools.product((-1, 0, 1), repeat=degree):
        # No root of these lies within 1e-3 of the axis without lying on it.
        parts = np.roots([1, *tail]).real
        expected = RootCount(sum(parts < -1e-4), sum(abs(parts) <= 1e-4), sum(parts > 1e-4))
        assert count_rational(numbers(1, *tail), CONTINUOUS) == expected, tail


@settings(max_examples=200)
@given(flows | maps)
def test_requirements_are_positive_exactly_when_stable_and_negative_only_when_unstable(case):
    coefficients, count = built(*case)
    values = [requirement.compute().leading for requirement in case[0].requirements(coefficients)]
    assert (min(values) > 0) == (count.boundary == count.outside == 0)
    assert min(values) >= 0 or count.outside


@given(flows)
def test_hurwitz_determinants_are_positive_exactly_when_stable(case):
    coefficients, count = built(*case)
    found = hurwitz_determinants(coefficients)
    assert all(value.leading > 0 for value in found) == (count.inside == len(found))
    assert found == [hurwitz_determinant(coefficients, order + 1) for order in range(len(coefficients) - 1)]


@settings(max_examples=200)
@given(maps)
def test_the_jury_table_is_positive_exactly_when_stable(case):
    coefficients, count = built(*case)
    table = jury_table(coefficients)
    passed = all(value.leading > 0 for value in (table.at_one, table.at_minus_one, *table.margins))
    assert passed == (count.boundary == count.outside == 0)


@given(flows | maps)
def test_enclosures_give_the_true_count_or_none(case):
    coefficients, expected = built(*case)
    size = len(coefficients) - 1
    with precision(256):
        rows = [[ball(int(j == i)) for j in range(size)] for i in range(size - 1)]
        found = count_enclosed([[ball(-x.leading) for x in coefficients[1:]], *rows], case[0], 256)
    if expected.boundary:
        assert found is None
    else:
        assert found == expected or (found is None and expected.outside and len(set(case[1])) < len(case[1]))


def test_enclosures_are_counted_even_at_a_zero_pivot():
    assert count_enclosed([[ball(1), ball(0)], [ball(0), ball(-1)]], CONTINUOUS, 128) == RootCount(1, 0, 1)


def test_a_constant_has_no_roots():
    assert count_rational([ONE], CONTINUOUS) == count_rational([ONE], DISCRETE) == RootCount(0, 0, 0)


def test_the_rows_of_a_symbolic_cubic():
    a, b, c = map(Rat.symbol, "abc")
    rows = routh_array([ONE, a, b, c])
    assert [(row.power, *row.entries) for row in rows] == [(3, 1, b), (2, a, c), (1, b - c / a), (0, c)]
    assert routh_array([ONE, a, b, c], is_zero=lambda x: x == b - c / a)[2].special == "zero-row"


def test_special_rows_keep_what_they_replaced():
    row = routh_array(numbers(1, 7, 6, 42, 8, 56))[2]
    assert (row.special, row.before, row.entries) == ("zero-row", numbers(0, 0), numbers(28, 84))
    row = routh_array(numbers(1, 1, 2, 2, 3))[2]
    assert (row.special, row.before, row.entries) == ("zero-pivot", numbers(0, 3), numbers(-3, 3))


def test_the_jury_table_of_a_cubic():
    table = jury_table(numbers(4, 3, 2, 1))
    assert table.rows == (numbers(4, 3, 2, 1), numbers(15, 10, 5))
    assert (table.at_one, table.at_minus_one, *table.margins) == numbers(10, 2, 15, 200)
    assert tuple(to_half_plane(numbers(4, 3, 2, 1))) == numbers(2, 10, 10, 10)


@pytest.mark.parametrize("others", range(4))
@pytest.mark.parametrize(
    ("time", "root", "crossing"),
    [
        (CONTINUOUS, (F(0), 0), "fold"),
        (CONTINUOUS, (F(0), 1), "hopf"),
        (DISCRETE, (F(1), 0), "fold"),
        (DISCRETE, (F(-1), 0), "flip"),
        (DISCRETE, (F(3, 5), F(4, 5)), "neimark-sacker"),
    ],
)
def test_the_requirement_that_vanishes_names_the_bifurcation(time, root, crossing, others):
    coefficients, _ = built(time, [root, *[(F(-1, 2), 0)] * others])
    assert [x.crossing for x in time.requirements(coefficients) if not x.compute()] == [crossing]


@pytest.mark.parametrize(("degree", "orders"), [(1, []), (2, []), (3, [2]), (4, [3]), (5, [2, 4]), (6, [3, 5])])
def test_only_every_second_determinant_is_asked_for(degree, orders):
    found = list(CONTINUOUS.requirements([ONE] * (degree + 1)))
    assert [x.index for x in found if x.kind == "determinant"] == orders
    assert [x.index for x in found if x.kind == "coefficient"] == list(range(1, degree + 1))
    assert sum(x.crossing is not None for x in found) == min(degree, 2)


def test_a_map_rests_where_it_does_not_move():
    x = Rat.symbol("x")
    assert (CONTINUOUS.change(x * x, x), DISCRETE.change(x * x, x)) == (x * x, x * x - x)
