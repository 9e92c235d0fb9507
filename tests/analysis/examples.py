"""Small models whose answers are in the textbooks, and ways to examine them with SymPy, NumPy and SciPy alone."""

import random
from fractions import Fraction
from functools import cache

import numpy as np
import sympy
from scipy.integrate import solve_ivp

from stability import Model
from stability.algebra.conditions import holds_at
from stability.algebra.display import Printer
from stability.algebra.rational import Rat
from stability.algebra.sampling import completed
from stability.analysis.derivation import Derivation
from stability.analysis.scenario.analysis import ScenarioAnalysis
from stability.notation import parse
from stability.notation.sympy_bridge import to_sympy


def epidemic(infected="I", /, **equations):
    return Model(equations, infected=infected.split())


SIR = epidemic(S="b - beta*S*I - mu*S", I="beta*S*I - (gamma + mu)*I", R="gamma*I - mu*R")
SEIR = epidemic("E I", S="b - beta*S*I - mu*S", E="beta*S*I - (sigma + mu)*E", I="sigma*E - (gamma + mu)*I")
CLOSED_SIR = epidemic(S="-beta*S*I", I="beta*S*I - gamma*I", R="gamma*I")
CLOSED_SIRS = epidemic(S="w*R - beta*S*I", I="beta*S*I - gamma*I", R="gamma*I - w*R").replace(totals={"N": "S + I + R"})
ROSS = epidemic("x y", x="a*y*(1 - x) - r*x", y="c*x*(1 - y) - mu*y")
TWO_STRAINS = epidemic("I J", S="b - beta*S*I - c*S*J - mu*S", I="beta*S*I - g*I", J="c*S*J - h*J")
TWO_GROUPS = epidemic("x y", x="(a*x + b*y)*(1 - x) - g*x", y="(c*x + d*y)*(1 - y) - h*y")
SATURATED = epidemic(S="b - beta*S*I/(1 + a*I) - mu*S", I="beta*S*I/(1 + a*I) - (gamma + mu)*I")
# Saturated treatment makes the bifurcation backward, and at BISTABLE there are two endemic states with R0 = 2/3.
TREATED = epidemic(S="b - beta*S*I - mu*S", I="beta*S*I - mu*I - c*I/(1 + w*I)")
BISTABLE = {"b": 10, "beta": Fraction(1, 5), "mu": 1, "c": 2, "w": 10}
# Rosenzweig and MacArthur's model, with a limit cycle for large K.
CYCLING = epidemic(S="r*S*(1 - S/K) - beta*S*I/(1 + a*S)", I="beta*S*I/(1 + a*S) - g*I")
SIS_MAP = epidemic(I="I + beta*I*(1 - I) - gamma*I").replace(time="discrete", assume=["gamma < 1"])
LORENZ = Model({"x": "s*(y - x)", "y": "x*(r - z) - y", "z": "x*y - b*z"}, domain="real")

derived = cache(Derivation)


def expr(value, region=None):
    """Text or an exact function in SymPy, with the region's abbreviations written out."""
    if isinstance(value, Rat):
        return to_sympy(Printer().expanded(region.expand(value) if region else value))
    return to_sympy(parse(value)) if isinstance(value, str) else sympy.sympify(value)


def same(first, second, region=None):
    return sympy.cancel(sympy.together(expr(first, region) - expr(second, region))) == 0


def matrix(rows, region=None):
    return sympy.Matrix([[expr(entry, region) for entry in row] for row in rows])


def sides(model):
    return sympy.Matrix([to_sympy(model.expand(node)) for node in model.equations.values()])


def symbols(names):
    return [*map(sympy.Symbol, names)]


def at(value, point):
    """Substitutes all at once, by name."""
    return value.xreplace({sympy.Symbol(name): sympy.sympify(x) for name, x in point.items()})


def draws(model, count=12, names=None):
    """Seeded admissible values between 1/20 and 20, for the parameters unless other names are given."""
    generator, names, found = random.Random(1), names or model.parameters, []
    while len(found) < count:
        point = {name: Fraction(round(1009 * 20 ** generator.uniform(-1, 1)), 1009) for name in names}
        found += [point] * all(at(to_sympy(node), point) for node in model.assume)
    return found


def holds(condition, region, point):
    return holds_at(condition, completed(region, point))


@cache
def jacobian(model):
    return sides(model).jacobian(symbols(model.states))


def eigenvalues(model, point):
    """Those of the Jacobian, at values for both the parameters and the states."""
    return np.linalg.eigvals(np.array(at(jacobian(model), point), dtype=float))


def is_stable(model, point):
    values = eigenvalues(model, point)
    return max(abs(values)) < 1 if model.discrete else max(values.real) < 0


def solution(model, parameters, start, end):
    """The states as a function of time."""
    field = sympy.lambdify([symbols(model.states)], list(at(sides(model), parameters)), "math")
    return solve_ivp(lambda _, x: field(x), (0, end), start, "LSODA", dense_output=True, rtol=1e-9, atol=1e-12).sol


def located(family, parameters):
    """A family's closed form at some parameters."""
    values = dict(parameters)
    for name, value in family.named.items():
        values[name] = at(expr(value, family.region), values)
    return {state: at(expr(value, family.region), values) for state, value in family.point.items()}


def scenario(model, parameters, **initial):
    model = model.replace(scenarios={"only": {"parameters": parameters, "initial": initial}})
    return ScenarioAnalysis(model, model.scenario())
