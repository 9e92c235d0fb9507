"""Stability where linearisation is silent, against hand calculations and against solutions followed in floats."""

import random

import numpy
import pytest
import sympy
from scipy.integrate import solve_ivp

from stability import Model, check
from stability import claims as c
from stability.algebra.conditions import TRUE
from stability.algebra.rational import ZERO
from stability.analysis.local.centre_manifold import CentreManifold
from stability.analysis.local.critical import critical_at
from stability.analysis.structure.system import System

X, XY, XYZ = (dict.fromkeys(names, 0) for names in ("x", "xy", "xyz"))


def real(time="continuous", **equations):
    signs = {"a": {"sign": "real"}} if any("a*" in side for side in equations.values()) else {}
    return Model(equations, domain="real", time=time, parameters=signs)


def steps(**equations):
    return Model(equations, time="discrete")


SEIR = Model(
    {"S": "b - beta*S*I - mu*S", "E": "beta*S*I - (s + mu)*E", "I": "s*E - (g + mu)*I", "R": "g*I - mu*R"},
    infected=["E", "I"],
)
CLOSED = Model({"S": "g*I - beta*S*I", "I": "beta*S*I - g*I"}, infected=["I"], totals={"N": "S + I"})
BACKWARD = Model(
    {"I": "beta*I*(1 + v*I)*(1 - I) - g*I"}, infected=["I"], new_infections={"I": "beta*I*(1 + v*I)*(1 - I)"}
)
PREY = Model({"x": "x*(p - q*y)", "y": "y*(r*x - s)"})
COEXISTING = {"x": "s/r", "y": "p/q"}
TURNING = real(x="-y + a*x*(x^2 + y^2)", y="x + a*y*(x^2 + y^2)")
CLAIMS = {
    "the curvature of the manifold decides": (real(x="x*y + x^3/2", y="-y - x^2"), c.Stable(XY), "holds"),
    "and against the tangent": (real(x="x*y - x^3/2", y="-y + x^2"), c.Stable(XY), "fails"),
    "so it is unstable": (real(x="x*y - x^3/2", y="-y + x^2"), c.Unstable(XY), "holds"),
    "a term of order five": (real(x="-x*y^2", y="-y + x^2"), c.Stable(XY), "holds"),
    "a parameter decides": (real(x="x*y", y="-y + a*x^2"), c.Stable(XY, "a < 0"), "holds"),
    "the wrong side of it": (real(x="x*y", y="-y + a*x^2"), c.Stable(XY, iff="a > 0"), "fails"),
    "the next term decides at 0": (real(x="a*x^3 - x^5"), c.Stable(X, iff="a <= 0"), "holds"),
    "an exponential": (real(x="1 + x + x^2/2 - exp(x)"), c.Stable(X), "holds"),
    "a saddle-node on the line": (real(x="-x^2"), c.Stable(X), "fails"),
    "and on the half-line": (Model({"x": "-x^2"}), c.Stable(X), "holds"),
    "which is not unstable": (Model({"x": "-x^2"}), c.Unstable(X), "fails"),
    "inside the orthant both sides count": (Model({"x": "-(x - 1)^2"}), c.Stable({"x": 1}), "fails"),
    "an orthant that solutions leave": (Model({"x": "-x^2 - y", "y": "-y"}), c.Stable(XY), "undecided"),
    "another eigenvalue is unstable": (real(x="-x^3", y="y"), c.Stable(XY), "fails"),
    "a line of equilibria": (real(x="x*y", y="-y"), c.Stable(XY), "undecided"),
    "a corner": (real(x="-x^3 + 2*x^2*abs(x)"), c.Stable(X), "undecided"),
    "a pitchfork with its end": (real(x="a*x - x^3"), c.Stable(X, "a <= 0"), "holds"),
    "a subcritical one": (real(x="a*x + x^3"), c.Stable(X, "a <= 0"), "fails"),
    "iff passes over the end": (real(x="a*x - x^3"), c.Stable(X, iff="a < 0"), "holds"),
    "R0 = 1": (SEIR, c.Stable("disease-free", "R0 <= 1"), "holds"),
    "R0 = 1 is not unstable": (SEIR, c.Unstable("disease-free", "R0 >= 1"), "fails"),
    "R0 = 1 within a total": (CLOSED, c.Stable("disease-free", "beta*N <= g"), "holds"),
    "a backward bifurcation": (BACKWARD, c.Stable("disease-free", "beta <= g"), "fails"),
    "a forward one": (BACKWARD, c.Stable("disease-free", "beta <= g and v < 1"), "holds"),
    "a multiplier of 1": (steps(x="r*x*exp(-x)"), c.Stable(X, "r <= 1"), "holds"),
    "an incidence with exp": (steps(x="(1 - x)*(1 - exp(-b*x)) + x/2"), c.Stable(X, "2*b <= 1"), "holds"),
    "a saddle without a linear part": (real(x="-y", y="-x^3"), c.Unstable(XY), "holds"),
    "a multiplier of -1": (steps(x="r*x*(1 - x)"), c.Stable({"x": "1 - 1/r"}, "1 < r <= 3"), "holds"),
    "two steps decide": (real("discrete", x="-x + x^2 - 2*x^3"), c.Unstable(X), "holds"),
    "a flip in the plane": (real("discrete", x="-x + x*y", y="y/2 + x^2"), c.Stable(XY), "holds"),
    "powers that differ": (real(x="2*y - x^3", y="-3*x^3 - y^3"), c.Stable(XY), "holds"),
    "a weak focus": (TURNING, c.Stable(XY, "a < 0"), "holds"),
    "a weak source": (TURNING, c.Unstable(XY, "a > 0"), "holds"),
    "a centre between them": (TURNING, c.Stable(XY, "a <= 0"), "fails"),
    "a flat saddle": (real(x="x^3 + x*y^4", y="-y^3"), c.Unstable(XY), "holds"),
    "mixed terms that are outweighed": (real(x="-x^3 + y^3/2", y="-y^3 + x^3/2"), c.Stable(XY), "holds"),
    "mixed terms that are not": (real(x="-x^3 + 2*y^3", y="-y^3 + 2*x^3"), c.Stable(XY), "fails"),
    "damping in one state": (real(x="y", y="-x - y^3"), c.Stable(XY), "holds"),
    "no damping of a third": (real(x="y", y="-x - y^3", z="z*y^4"), c.Stable(XYZ), "undecided"),
    "a linear function in the orthant": (Model({"x": "-x^2 - x*y", "y": "x*y - y^2"}), c.Stable(XY), "holds"),
    "a map that turns": (real("discrete", x="y - y^3", y="-x + x^3"), c.Stable(XY), "holds"),
    "Lotka and Volterra": (PREY, c.Stable(COEXISTING), "fails"),
    "their centre": (PREY, c.Unstable(COEXISTING), "fails"),
    "no divergence": (real(x="y", y="-x^3"), c.Stable(XY), "fails"),
    "a map that keeps area": (real("discrete", x="y", y="-x + y + y^2"), c.Stable(XY), "fails"),
}


@pytest.mark.parametrize("name", CLAIMS)
def test_claims(name):
    model, claim, outcome = CLAIMS[name]
    verdict = check(model, claim)[0]
    assert (verdict.verdict, verdict.reason == "withheld") == (outcome, False)


def test_a_claimed_function_proves_stability():
    model = real(x="-(x + y)^3 + y^3 + y + x + y", y="-(x + y) - y^3")
    assert check(model, c.Stable(XY))[0].verdict == "undecided"
    for function, outcome in (("(x + y)^2 + y^2", "holds"), ("x^2 + y^2", "undecided")):
        assert check(model, [c.Stable(XY), c.LyapunovFunction(function, XY)])[0].verdict == outcome


def at_origin(model):
    system = System(model)
    return critical_at(system, dict.fromkeys(model.states, ZERO), system.region)


def quadratic(generator, names):
    return " + ".join(f"({generator.randint(-2, 2)})*{a}*{b}" for a in names for b in names if a <= b)


@pytest.mark.parametrize("eigenvalue", [0, 1, -1])
@pytest.mark.parametrize("seed", range(3))
def test_the_manifold_is_invariant(seed, eigenvalue):
    generator, u = random.Random(seed), sympy.Symbol("u")
    linear = {"x": f"({eigenvalue})*x + y", "y": "-y/2 + z", "z": "-z/3"}
    sides = {x: f"{part} + ({quadratic(generator, 'xyz')})/(1 + x)" for x, part in linear.items()}
    sides["x"] += " + x^3"
    found = at_origin(real("discrete" if eigenvalue else "continuous", **sides)).proof
    assert isinstance(found, CentreManifold)

    def written(terms):
        return sum(sympy.Rational(x.leading) * u**k for k, x in enumerate(terms))

    curve, motion = {x: written(terms) for x, terms in found.graph.items()}, written(found.motion)
    for state, side in sides.items():
        carried = curve[state].subs(u, motion) if eigenvalue else curve[state].diff(u) * motion
        gap = sympy.fraction(sympy.together(sympy.sympify(side).subs(curve, simultaneous=True) - carried))[0]
        assert sympy.rem(sympy.expand(gap), u ** len(found.motion), u) == 0


def test_no_verdict_is_contradicted_by_solutions():
    generator, decided = random.Random(1), []
    for _ in range(30):
        p, q, r, s, turn = (generator.choice((-2, -1, -1, 1)) for _ in range(5))
        power = generator.choice((1, 3))
        sides = {"x": f"({turn})*y + ({p})*x^3 + ({q})*x*y^2", "y": f"({-turn})*x^{power} + ({r})*y^3 + ({s})*x^2*y"}
        if (found := at_origin(real(**sides))) and TRUE in (found.stable, found.unstable):
            field = sympy.lambdify([sympy.Symbol("t"), sympy.symbols("x y")], [*map(sympy.sympify, sides.values())])
            # Backwards in time a source attracts, and no solution blows up.
            end = solve_ivp(field, (0, 400 if found.stable == TRUE else -400), [0.2, 0], rtol=1e-7, atol=1e-10).y
            decided.append(numpy.hypot(*end[:, -1]) < 0.1)
    assert len(decided) > 5 and all(decided)
