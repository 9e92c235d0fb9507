import numpy as np
import pytest
from algebra.oracle import rat
from analysis.examples import (
    ROSS,
    SEIR,
    SIS_MAP,
    TWO_GROUPS,
    TWO_STRAINS,
    at,
    draws,
    epidemic,
    expr,
    is_stable,
    matrix,
    same,
)

from stability.analysis.local.next_generation import next_generation
from stability.analysis.structure.system import System

RING = epidemic("x y z", x="(a*x + z)*(1 - x) - g*x", y="b*x*(1 - y) - g*y", z="c*y*(1 - z) - g*z").replace(
    new_infections={"x": "(a*x + z)*(1 - x)", "y": "b*x*(1 - y)", "z": "c*y*(1 - z)"}
)


def generation(model, **present):
    system = System(model)
    point = {state: rat(present.get(state, "0")) for state in model.states}
    return next_generation(system, point, system.region, [x for x in model.infected if x not in present])


def test_f_and_v_of_seir_are_those_of_van_den_driessche_and_watmough():
    found = generation(SEIR, S="b/mu")
    new, transitions = matrix([[0, "beta*b/mu"], [0, 0]]), matrix([["sigma + mu", 0], ["-sigma", "gamma + mu"]])
    assert matrix(found.new, found.region) == new and matrix(found.transitions, found.region) == transitions
    assert all(same(x, 0) for x in matrix(found.matrix, found.region) - new * transitions.inv())
    assert found.is_threshold


@pytest.mark.parametrize("model", [ROSS, TWO_GROUPS, RING, SIS_MAP])
def test_the_number_is_the_spectral_radius_and_below_one_exactly_when_infection_dies_out(model):
    found, seen = generation(model), set()
    [number] = found.numbers
    new, transitions = matrix(found.new, found.region), matrix(found.transitions, found.region)
    fast_recovery = draws(model)[0] | {"g": 99, "h": 99}
    for point in [*draws(model, 8), fast_recovery]:
        radius = max(abs(np.linalg.eigvals(np.array(at(new, point) * at(transitions, point).inv(), dtype=float))))
        roots = np.roots([float(at(expr(x, found.region), point)) for x in number.polynomial])
        assert max(roots.real) == pytest.approx(radius)
        assert model is RING or float(at(expr(number.value, found.region), point)) == pytest.approx(radius)
        below = all(at(expr(x, found.region), point) > 0 for x in number.below_one)
        assert below == (radius < 1) == is_stable(model, point | dict.fromkeys(model.states, 0))
        seen.add(below)
    assert seen == {True, False}


def test_an_invader_meets_the_susceptibles_that_the_resident_leaves():
    assert same(generation(TWO_STRAINS, S="g/beta", I="b/g - mu/beta").value, "c*g/(beta*h)")


@pytest.mark.parametrize(
    ("model", "name", "need"),
    [
        (epidemic(I="(1 - p)*beta*I*(1 - I) - g*I"), "new-infections", "(1 - p)*beta"),
        (SIS_MAP.replace(assume=[]), "transitions", "1 - gamma"),
        (epidemic(I="beta*I*(1 - I) + v*I - g*I").replace(new_infections={"I": "beta*I*(1 - I)"}), "dies-out", "g - v"),
    ],
)
def test_a_hypothesis_that_can_fail_is_reported_with_what_it_needs(model, name, need):
    found = generation(model)
    [failed] = (hypothesis for hypothesis in found.hypotheses if not hypothesis.holds)
    assert (failed.name, failed.holds, found.is_threshold) == (name, False, False)
    assert [same(relation.value, need, found.region) for relation in failed.needs] == [True]
