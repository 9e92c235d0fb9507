import math

from algebra.oracle import condition, rat

from stability.algebra.budget import limited, take_shortfalls
from stability.algebra.rational import ONE, Rat
from stability.algebra.region import Region
from stability.algebra.signs import POSITIVE, REAL
from stability.limits import Budget


def chain(count):
    """k_i = nu_i + mu, and the products of the k and of the nu."""
    rates = [f"nu{i}" for i in range(count)]
    region = Region().declare(dict.fromkeys(["mu", "beta", *rates], POSITIVE))
    for i in range(count):
        region = region.define(f"k{i}", rat(f"nu{i} + mu"), POSITIVE)
    return region, *(math.prod((Rat.symbol(f"{x}{i}") for i in range(count)), start=ONE) for x in ("k", "nu"))


def test_a_sign_that_changes_is_seen_without_expanding():
    region, losses, passed = chain(40)
    take_shortfalls()
    with limited(Budget(100_000)):
        assert region.sign(rat("beta") * passed - losses) == REAL
    assert not take_shortfalls()


def test_a_sign_that_needs_the_expansion_is_still_found():
    region, losses, passed = chain(10)
    assert not region.changes_sign(losses - passed) and region.sign(losses - passed) == POSITIVE


def test_points_outside_the_region_show_no_sign():
    region = Region().declare(dict.fromkeys("xy", POSITIVE))
    value = rat("x^2 - y^2 - y^3")
    assert region.changes_sign(value) and not region.assume(condition("x^2 > y^2 + y^3")).changes_sign(value)
