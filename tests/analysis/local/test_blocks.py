import numpy as np
import pytest
import sympy
from algebra.oracle import rat
from analysis.examples import SIR, at, draws, expr, matrix, same

from stability import limits
from stability.algebra.region import Region
from stability.algebra.signs import POSITIVE
from stability.analysis.local.blocks import split
from stability.criteria.time import CONTINUOUS, DISCRETE

REGION = Region().declare(dict.fromkeys("abc", POSITIVE))


def blocks(written, time=CONTINUOUS):
    rows = [[*map(rat, row.split())] for row in written.split(";")]
    return split("wxyz"[: len(rows)], rows, REGION, time), matrix(rows)


def test_the_factors_of_the_blocks_multiply_to_the_characteristic_polynomial():
    found, whole = blocks("-a 0 b 0; 1 -c 1 0; b 0 -a 0; 0 1 0 c")
    factors = [sympy.Poly([*map(expr, x.coefficients)], expr("z")) for block in found for x in block.factors]
    assert {block.states for block in found} == {("w", "y"), ("x",), ("z",)} and len(factors) == 4
    assert same(sympy.prod(factors).as_expr(), whole.charpoly("z").as_expr())


@pytest.mark.parametrize(
    ("written", "time"),
    [
        pytest.param("-a 0 -b; 1 -c 0; 0 1 -1/9", CONTINUOUS, id="negative feedback"),
        pytest.param("-a 0 b; 1 -c 0; 0 1 -1", CONTINUOUS, id="positive feedback"),
        pytest.param("-a 0 0 b; a -c 0 0; 0 c -1 0; 0 0 1 -1", CONTINUOUS, id="a column that may gain"),
        pytest.param("1-a -b; c 0", DISCRETE, id="map"),
    ],
)
def test_the_open_tests_are_all_positive_exactly_when_numpy_finds_the_matrix_stable(written, time):
    [block], whole = blocks(written, time)
    tests, seen = [expr(test.value) for _, test in block.open_tests()], set()
    for point in draws(SIR, 30, "abc"):
        values = np.linalg.eigvals(np.array(at(whole, point), dtype=float))
        seen.add(stable := max(abs(values)) < 1 if time.discrete else max(values.real) < 0)
        assert all(at(test, point) > 0 for test in tests) == stable
    assert seen == {True, False}


def test_a_ring_of_compartments_is_stable_only_if_it_leaks():
    [leaking], [closed] = (blocks(f"{loss} 0 0 1; a -b 0 0; 0 b -1 0; 0 0 1 -1")[0] for loss in ("-a-c", "-a"))
    assert leaking.is_compartmental and leaking.open_tests() == []
    assert not closed.is_compartmental and [test.value for _, test in closed.open_tests()] == [0]


def test_a_polynomial_that_is_out_of_reach_does_not_pass_for_stability(monkeypatch):
    monkeypatch.setattr(limits, "POLYNOMIAL", limits.Budget(0))
    [block], _ = blocks("-a -b; c -1")
    assert block.open_tests() is None
