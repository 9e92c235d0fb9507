import math

import pytest

from stability import load
from stability.algebra.rational import ONE, Rat, total
from stability.algebra.region import Region
from stability.algebra.signs import POSITIVE
from stability.analysis.derivation import Derivation
from stability.analysis.lyapunov.am_gm import am_gm_groups


@pytest.mark.parametrize(("name", "sizes"), [("sir", [2]), ("seir", [2, 3]), ("within_host_virus", [2, 3])])
def test_the_brackets_add_up_to_the_derivative(name, sizes):
    derivation = Derivation(load(name).model)
    proof = derivation.global_stability(derivation.families[-1])
    region = proof.coordinates.region
    found = am_gm_groups(region, proof.means)
    assert [len(members) for _, members in found] == sizes
    assert all(math.prod(members, start=ONE) == ONE and region.sign(weight) == POSITIVE for weight, members in found)
    assert region.is_zero(total(weight * (len(x) - total(x)) for weight, x in found) - proof.derivative)


def test_unequal_powers_are_left_ungrouped():
    x = Rat.symbol("x")
    assert am_gm_groups(Region(), [(ONE, x**2), (Rat.of(2), 1 / x)]) is None
