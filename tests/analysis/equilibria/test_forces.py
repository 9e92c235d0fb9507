import sympy
from analysis.examples import at, epidemic, expr, same, sides, symbols

from stability.analysis.equilibria.faces import equilibrium_equations
from stability.analysis.equilibria.forces import frozen_forces
from stability.analysis.structure.system import System

FORCE = "beta*I/(S + V + I)"
LEAKY = epidemic(S=f"b - {FORCE}*S - (v + mu)*S", V=f"v*S - e*{FORCE}*V - mu*V", I=f"{FORCE}*(S + e*V) - g*I")


def frozen(system):
    return frozen_forces(system, frozenset(), equilibrium_equations(system, frozenset()))


def test_one_force_makes_the_equations_linear_and_gives_them_back():
    system = System(LEAKY)
    found = frozen(system)
    [(name, force)] = found.forces.items()
    assert same(force, FORCE) and found.carriers == {"S", "V"}
    equations = {x.source: expr(x.value, system.region) for x in found.start.equations}
    for state, side in zip(LEAKY.states, sides(LEAKY)):
        assert sympy.Poly(equations[state], symbols(LEAKY.states)).is_linear
        assert same(at(equations[state], {name: expr(force)}), side)
    assert same(at(equations[name], {name: expr(force)}), 0)


def test_nothing_is_frozen_in_a_linear_model():
    assert frozen(System(epidemic(S="b - a*S", I="a*S - g*I", R="g*I - mu*R"))) is None
