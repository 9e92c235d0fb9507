import pytest
import sympy
from analysis.examples import (
    BISTABLE,
    CLOSED_SIR,
    CYCLING,
    LORENZ,
    ROSS,
    SEIR,
    TREATED,
    TWO_STRAINS,
    at,
    draws,
    epidemic,
    expr,
    holds,
    located,
    same,
    sides,
    symbols,
)

from stability import Model, effort, limits
from stability.algebra.conditions import TRUE
from stability.analysis.equilibria.families import equilibria
from stability.analysis.structure.system import System


def rounded(points):
    return sorted([float(f"{float(x):.9g}") for x in point] for point in points)


@pytest.mark.parametrize("model", [SEIR, ROSS, CYCLING, TWO_STRAINS, TREATED, LORENZ])
def test_the_families_that_exist_are_exactly_the_solutions_that_sympy_finds(model):
    system, states, counts = System(model), symbols(model.states), set()
    families = equilibria(system, True).generic + (equilibria(system, False).generic if model.infected else ())
    drawn = draws(model, 3)
    reciprocal = {name: 1 / value for name, value in drawn[0].items()}
    for point in [*drawn, BISTABLE if model is TREATED else reciprocal]:
        existing = [family for family in families if holds(family.exists, system.region, point)]
        equations = [sympy.numer(sympy.together(side)) for side in at(sides(model), point)]
        solved = [x for x in sympy.solve_poly_system(equations, states) if all(y.is_real for y in x)]
        expected = [x for x in solved if model.domain == "real" or min(x) >= 0]
        assert rounded(located(family, point).values() for family in existing) == rounded(expected)
        counts.add(len(expected))
    assert len(counts) > 1


def test_two_strains_coexist_only_where_their_numbers_are_equal():
    found = equilibria(System(TWO_STRAINS), disease_free=False)
    assert {family.zero for family in found.listed} == {("I",), ("J",)} and found.has_unlisted


def test_a_closed_epidemic_ends_anywhere_on_a_line_and_is_never_endemic():
    system = System(CLOSED_SIR)
    [line] = equilibria(system, disease_free=True).listed
    assert line.is_continuum and line.zero == ("I",) and same(sum(line.point.values()), "N")
    assert equilibria(system, disease_free=False).families == ()


def test_a_cubic_is_left_as_an_equation_with_a_root_that_always_exists():
    model = epidemic(S="b - mu*S - a*S^3 - beta*S*I", I="beta*S*I - g*I")
    [family] = equilibria(System(model), disease_free=True).families
    assert family.point is None and family.exists == TRUE
    assert same(sympy.Poly([*map(expr, family.polynomial)], expr("S")).monic().as_expr(), "S^3 + (mu*S - b)/a")


def test_without_work_to_spend_the_list_is_admitted_to_be_incomplete(monkeypatch):
    monkeypatch.setattr(limits, "ALL_FACES", limits.Budget(0))
    found = equilibria(System(SEIR), disease_free=False)
    assert not found.complete and not found.families


def test_a_face_that_is_too_hard_is_kept_without_any_claim(monkeypatch):
    monkeypatch.setattr(limits, "ONE_FACE", limits.Budget(0))
    [family] = equilibria(System(SEIR), disease_free=False).families
    assert (family.zero, family.point, family.exists) == ((), None, None)


def test_an_equation_too_long_to_write_needs_more_effort(monkeypatch):
    monkeypatch.setattr(limits, "WRITTEN_TERMS", 1)
    cubic = Model({"x": "a + b*x - x^3"})
    assert [x.polynomial for x in equilibria(System(cubic), disease_free=True).listed] == [None]
    with effort(10):
        assert [len(x.polynomial) for x in equilibria(System(cubic), disease_free=True).listed] == [4]
