from fractions import Fraction

import pytest
from analysis.examples import LORENZ, eigenvalues, scenario

from stability import Model

PLANE = Model(
    {"x": "y", "y": "trace*y - det*x"}, domain="real", parameters=dict.fromkeys(["trace", "det"], {"sign": "real"})
)


@pytest.mark.parametrize(
    ("time", "trace", "det", "kind", "stable"),
    [
        ("continuous", -3, 2, "stable node", True),
        ("continuous", -2, 1, "stable node", True),
        ("continuous", -1, 2, "stable focus", True),
        ("continuous", 3, 2, "unstable node", False),
        ("continuous", "1e-40", 2, "unstable focus", False),
        ("continuous", -1, -2, "saddle", False),
        ("continuous", 0, 2, "non-hyperbolic", None),
        ("discrete", 1, "1/2", "stable focus", True),
        ("discrete", -3, 1, "saddle", False),
        ("discrete", 1, 1, "non-hyperbolic", None),
    ],
)
def test_the_type_is_that_of_the_trace_determinant_plane(time, trace, det, kind, stable):
    [origin] = scenario(PLANE.replace(time=time), {"trace": trace, "det": det}).equilibria
    assert (origin.type, origin.stable) == (kind, stable)


def test_the_eigenvalues_at_irrational_points_are_numpys_with_the_least_stable_first():
    values = {"s": 10, "r": 28, "b": Fraction(8, 3)}
    found = scenario(LORENZ, values).equilibria
    assert [x.type for x in found] == ["saddle-focus", "saddle", "saddle-focus"]
    for point in found:
        expected = sorted(eigenvalues(LORENZ, values | point.coordinates), key=lambda x: (-x.real, -x.imag))
        assert point.eigenvalues == pytest.approx(expected)


def test_a_point_without_a_derivative_has_no_type():
    [origin] = scenario(Model({"x": "-a*sqrt(x)"}), {"a": 1}).equilibria
    assert (origin.type, origin.stable, origin.eigenvalues) == ("undecided", None, ())
