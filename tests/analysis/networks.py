"""Published forms of five to nine states, and their endemic states by SciPy alone."""

import numpy as np
import sympy
from analysis.examples import at, draws, epidemic, sides, solution, symbols
from scipy.optimize import root

SEIHRS = epidemic(
    "E I H",
    S="b - beta*S*I + w*R - mu*S",
    E="beta*S*I - (s + mu)*E",
    I="s*E - (g + h + d + mu)*I",
    H="h*I - (r + mu)*H",
    R="g*I + r*H - (w + mu)*R",
)
WATER = epidemic(
    "I B",
    S="b - S*(beta*I + c*B/(K + B)) + w*R + p*V - (v + mu)*S",
    V="v*S - (p + mu)*V",
    I="S*(beta*I + c*B/(K + B)) - (g + mu)*I",
    R="g*I - (w + mu)*R",
    B="x*I - m*B",
)
STANDARD = epidemic(
    "E I Q",
    S="b - beta*S*I/(S + E + I + Q + R) - mu*S",
    E="beta*S*I/(S + E + I + Q + R) - (s + mu)*E",
    I="s*E - (g + q + d + mu)*I",
    Q="q*I - (r + mu)*Q",
    R="g*I + r*Q - mu*R",
)
VECTORS = epidemic(
    "I x y",
    S="b - beta*S*y + w*R - mu*S",
    I="beta*S*y - (g + d + mu)*I",
    R="g*I - (w + mu)*R",
    x="c*I*(M - x - y) - (s + m)*x",
    y="s*x - m*y",
)
WANING_GROUPS = epidemic(
    "I J",
    S="b - S*(a*I + c*J) + w*R - mu*S",
    I="S*(a*I + c*J) - (g + mu)*I",
    R="g*I - (w + mu)*R",
    T="B - T*(e*I + f*J) + v*Q - m*T",
    J="T*(e*I + f*J) - (h + m)*J",
    Q="h*J - (v + m)*Q",
)
LEAKY = epidemic(
    "E A I",
    S="b - S*(beta*I + c*A/(1 + a*A)) - (v + mu)*S + w*V",
    V="v*S - e*V*(beta*I + c*A/(1 + a*A)) - (w + mu)*V",
    E="(S + e*V)*(beta*I + c*A/(1 + a*A)) - (s + q + mu)*E",
    A="q*E - (h + mu)*A",
    I="s*E - (g + mu)*I",
)
IMMUNE_STAGES = epidemic(
    S="b - beta*S*I + z*Z - mu*S",
    I="beta*S*I - (g + mu)*I",
    X="g*I - (x + mu)*X",
    Y="x*X - (y + mu)*Y",
    Z="y*Y - (z + mu)*Z",
)


def chain(count):
    force = " + ".join(f"beta_{k}*I_{k}" for k in range(1, count + 1))
    stages = {f"I_{k}": f"v_{k - 1}*I_{k - 1} - (v_{k} + mu)*I_{k}" for k in range(2, count + 1)}
    first = {"S": f"b - S*({force}) - mu*S", "I_1": f"S*({force}) - (v_1 + mu)*I_1"}
    return epidemic(" ".join(["I_1", *stages]), **first, **stages)


def endemic_points(model, count=14):
    """For each of some seeded parameters, the positive equilibrium that a solution leads to, or None."""
    for parameters in draws(model, count):
        parameters |= {name: 20 * parameters[name] for name in ("beta",) if name in parameters}
        field = sympy.lambdify([symbols(model.states)], list(at(sides(model), parameters)))
        end = solution(model, parameters, [0.01] * len(model.states), 400)(400)
        found = root(field, end)
        positive = found.success and min(found.x) > 1e-7 and np.allclose(found.x, end, rtol=0.05)
        yield parameters, dict(zip(model.states, found.x)) if positive else None
