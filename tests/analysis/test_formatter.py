import pytest
from algebra.oracle import condition, rat
from analysis.examples import (
    CYCLING,
    ROSS,
    SATURATED,
    SEIR,
    SIR,
    TWO_GROUPS,
    TWO_STRAINS,
    at,
    derived,
    draws,
    expr,
    located,
    matrix,
    same,
)

from stability.analysis.formatter import plain_condition
from stability.notation import text
from stability.notation.sympy_bridge import to_sympy


def meaning(node, model, point):
    """The value of what was written, with the definitions that are printed beside it."""
    found, values = derived(model), dict(point)
    stated = found.reproduction.stated
    for name, definition in {**found.rates, **stated.definitions, "R0": stated.node}.items():
        values[name] = at(to_sympy(definition), values)
    return at(to_sympy(node), values)


@pytest.mark.parametrize("model", [SEIR, SATURATED, ROSS, TWO_STRAINS, CYCLING])
def test_the_shortest_form_of_each_coordinate_keeps_its_value(model):
    for family in derived(model).endemic.listed:
        written = [derived(model).formatter.formula(value) for value in family.point.values()]
        for point in draws(model, 3):
            assert [meaning(node, model, point) for node in written] == [*located(family, point).values()]


def test_the_endemic_state_is_written_with_r0_as_in_the_textbooks():
    formatter, infected = derived(SIR).formatter, rat("b/(gamma + mu) - mu/beta")
    assert same(text(formatter.formula(infected)), "mu*(R0 - 1)/beta")
    assert "R0" not in text(formatter.formula(infected, thresholds=False))


@pytest.mark.parametrize(
    ("model", "given", "written"),
    [
        (SIR, "beta*b > mu*(gamma + mu)", "R0 > 1"),
        (SIR, "mu*(gamma + mu) >= beta*b", "R0 <= 1"),
        (ROSS, "a*c < r*mu", "R0 < 1"),
        (TWO_STRAINS, "beta*b < mu*g and c*b < mu*h", "R0 < 1"),
        (TWO_STRAINS, "beta*b > mu*g or c*b > mu*h", "R0 > 1"),
        (TWO_STRAINS, "beta*b > mu*g and c*b > mu*h", "R0_1 > 1 and R0_2 > 1"),
    ],
)
def test_a_threshold_is_recognised_on_its_right_side(model, given, written):
    assert text(derived(model).formatter.condition(condition(given))) == written


@pytest.mark.parametrize("given", ["(beta*b - mu*(gamma + mu))*(b - 1) > 0", "beta/(b - mu) < 1", "b < 1 or beta > mu"])
def test_a_condition_keeps_its_truth_where_a_factor_changes_sign(given):
    points = draws(SIR, 20)
    truth = [at(expr(given), point) for point in points]
    for node in (derived(SIR).formatter.condition(condition(given)), plain_condition(condition(given))):
        assert [meaning(node, SIR, point) for point in points] == truth and len(set(truth)) == 2


def test_r0_of_two_groups_is_stated_as_the_larger_root_of_their_matrix():
    for point in draws(TWO_GROUPS, 3):
        roots = at(matrix([["a/g", "b/h"], ["c/g", "d/h"]]), point).eigenvals()
        assert float(meaning(derived(TWO_GROUPS).reproduction.stated.node, TWO_GROUPS, point)) == pytest.approx(
            float(max(roots))
        )
