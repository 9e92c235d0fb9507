from fractions import Fraction
from math import sqrt

import pytest

from stability import InputError, Model, load, plot
from stability.analysis.experiments.branches import branches
from stability.analysis.experiments.stability_map import stability_map
from stability.analysis.experiments.variation import Variation
from stability.model import Scenario


def follow(name, scenario, parameter, high, **options):
    model = load(name).model
    return branches(Variation(model, model.scenario(scenario)), parameter, (Fraction(0), Fraction(high)), **options)


def events(found):
    return [(event.kind, pytest.approx(float(event.value), rel=1e-5)) for event in found.events]


def test_the_lorenz_pitchfork_and_hopf_points_are_located():
    found, hopf = follow("lorenz", "chaos", "rho", 30), 470 / 19
    assert events(found) == [("branch", 1), ("hopf", hopf), ("hopf", hopf)] and found.complete
    for curve in found.curves:
        for rho, (x, _, _) in list(zip(curve.values, curve.states))[1:-1]:
            assert abs(x) == pytest.approx(sqrt(8 / 3 * (rho - 1)) if x else 0)
            assert curve.stable == (rho < hopf if x else rho < 1)


def test_a_map_loses_stability_by_a_flip():
    assert events(follow("ricker", "stable", "r", 3)) == [("flip", 2)]


def test_the_delayed_logistic_map_has_a_neimark_sacker_point():
    model = Model({"x": "r*x*(1 - y)", "y": "x"}, time="discrete")
    assert events(plot(model, "bifurcation", over={"r": (0.5, 2.4)}).data) == [("branch", 1), ("neimark-sacker", 2)]


def test_a_fold_joins_its_stable_and_unstable_branches():
    model = Model({"x": "a - (x - 1)^2 - 1/3"}, domain="real")
    found = plot(model, "bifurcation", over={"a": (0, 1)}).data
    assert events(found) == [("fold", 1 / 3)]
    assert sorted(curve.stable for curve in found.curves) == [False, True]
    assert {curve.states[0] for curve in found.curves} == {found.events[0].state}


def test_the_imperfect_vaccine_folds_below_the_threshold():
    fold, threshold = follow("sis_imperfect_vaccine", "bistable", "beta", 20).events
    # The endemic states solve a quadratic in i = I/N, whose discriminant vanishes at the fold.
    beta, sigma, phi, waning, loss = float(fold.value), 0.1, 0.4, 0.02, 1.51
    a, b = sigma * beta**2, beta * (sigma * (loss + phi - beta) + waning)
    c = loss * (waning + phi) - beta * (waning + sigma * phi)
    assert b * b == pytest.approx(4 * a * c, rel=1e-4)
    assert fold.kind == "fold" and fold.r0 < 0.6 and threshold.r0 == pytest.approx(1, abs=1e-5)


def test_a_small_budget_is_kept_and_admitted():
    ticks = []
    found = follow("lorenz", "chaos", "rho", 30, most=30, progress=ticks.append)
    assert not found.complete and len(ticks) <= 31 and ticks == sorted(ticks)


def test_a_continuum_has_no_diagram():
    with pytest.raises(InputError, match="not isolated"):
        follow("sir_closed", "outbreak", "beta", 1)


def test_the_map_follows_the_threshold():
    model = Model({"I": "beta*I*(1 - I) - gamma*I"}, infected=["I"])
    variation = Variation(model, Scenario({"beta": Fraction(1), "gamma": Fraction(1)}))
    found = stability_map(variation, ("beta", "gamma"), ((Fraction(0), Fraction(3)), (Fraction(0), Fraction(2))), 400)
    assert len(found.x) > 9
    for gamma, row in zip(found.y, found.cells):
        for beta, regime in zip(found.x, row):
            assert abs(beta - gamma) < found.x[1] or regime == ((("I",),) if beta > gamma else ((),))
