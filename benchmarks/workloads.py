"""The timed pieces of work. `python workloads.py NAME ARGUMENT` does one and prints its seconds, imports aside."""

import random
import sys
import time
from collections.abc import Callable
from fractions import Fraction

from stability import Model, analyze, load
from stability.api.analysis import Analysis
from stability.notation.tree import Name

SMALL = {
    "SEIR": (
        {
            "S": "Lambda - beta*S*I - mu*S",
            "E": "beta*S*I - (sigma + mu)*E",
            "I": "sigma*E - (gamma + mu)*I",
            "R": "gamma*I - mu*R",
        },
        ["E", "I"],
    ),
    "SEIRS": (
        {
            "S": "Lambda - beta*S*I - mu*S + omega*R",
            "E": "beta*S*I - (sigma + mu)*E",
            "I": "sigma*E - (gamma + mu + alpha)*I",
            "R": "gamma*I - (mu + omega)*R",
        },
        ["E", "I"],
    ),
    "vector-host": (
        {
            "S": "Lambda - beta_h*S*V - mu*S",
            "I": "beta_h*S*V - (gamma + mu)*I",
            "R": "gamma*I - mu*R",
            "M": "A - beta_v*M*I - nu*M",
            "V": "beta_v*M*I - nu*V",
        },
        ["I", "V"],
    ),
}


def small(name: str) -> Model:
    equations, infected = SMALL[name]
    return Model(equations, infected=infected)


def staged(count: int) -> Model:
    """Each stage has its own infectivity and rate of progression."""
    stages = range(1, count + 1)
    force = " + ".join(f"beta_{k}*I_{k}" for k in stages)
    equations = {"S": "Lambda - force*S - mu*S", "I_1": "force*S - (nu_1 + mu)*I_1"}
    equations |= {f"I_{k}": f"nu_{k - 1}*I_{k - 1} - (nu_{k} + mu)*I_{k}" for k in stages[1:]}
    return Model(equations, infected=[f"I_{k}" for k in stages], definitions={"force": force})


def grouped(count: int) -> Model:
    """SIR in each group, with a full contact matrix of seeded values."""
    groups, draw = range(1, count + 1), random.Random(1)
    forces = {f"force_{i}": " + ".join(f"beta_{i}_{j}*I_{j}" for j in groups) for i in groups}
    equations, values = {}, {}
    for i in groups:
        equations[f"S_{i}"] = f"b_{i} - force_{i}*S_{i} - mu*S_{i}"
        equations[f"I_{i}"] = f"force_{i}*S_{i} - (gamma_{i} + mu)*I_{i}"
        equations[f"R_{i}"] = f"gamma_{i}*I_{i} - mu*R_{i}"
        values |= {f"b_{i}": Fraction(draw.randint(5, 20)), f"gamma_{i}": Fraction(draw.randint(10, 30), 100)}
        values |= {f"beta_{i}_{j}": Fraction(draw.randint(1, 999), 10**6 * count) for j in groups}
    scenarios = {"given": {"parameters": values | {"mu": Fraction(1, 50)}}}
    return Model(equations, infected=[f"I_{i}" for i in groups], definitions=forces, scenarios=scenarios)


def _warm() -> None:
    """SymPy and Lark finish importing on first use; both sides get the same warm-up, on another model."""
    import sympy

    result = analyze(Model({"x": "c*x*(1 - x) - d*x"}, infected=["x"]))
    assert result.endemic[0].exists_when is not None and sympy.factor(result.r0) is not None


def ours_local(name: str) -> Callable[[], object]:
    def work() -> None:
        for equilibrium in analyze(small(name)).equilibria:
            assert equilibrium.point is not None and equilibrium.stable_when is not None

    return work


def sympy_local(name: str) -> Callable[[], object]:
    import sympy

    model = small(name)
    symbols = {x: sympy.Symbol(x, positive=x not in model.states or None) for x in (*model.states, *model.parameters)}
    model = model.replace(symbols=symbols)
    field = sympy.Matrix([model.sympy(node) for node in model.equations.values()])
    states = [symbols[state] for state in model.states]

    def work() -> None:
        jacobian, size = field.jacobian(states), len(states)
        for point in sympy.solve(list(field), states, dict=True):
            a = jacobian.subs(point).charpoly(sympy.Symbol("z")).all_coeffs()
            hurwitz = sympy.Matrix(size, size, lambda i, j, a=a: a[2 * j - i + 1] if 0 <= 2 * j - i + 1 <= size else 0)
            for order in range(1, size + 1):
                sympy.factor(hurwitz[:order, :order].det())

    return work


def ours_r0(name: str) -> Callable[[], object]:
    model = load(name).model
    return lambda: _found(analyze(model).r0)


def peer_r0(name: str) -> Callable[[], object]:
    import sympy
    from pyr0compute import R0Model

    model = load(name).model
    equations = {model.sympy(Name(state)): model.sympy(model.expand(x)) for state, x in model.equations.items()}
    infected = [symbol for symbol in equations if sympy.sstr(symbol) in model.infected]
    return lambda: _found(R0Model(equations, infected=infected).R0)


def _found(value: object) -> None:
    assert value is not None


def _symbolic(result: Analysis) -> None:
    assert result.r0 is not None and result.disease_free[0].stable_when is not None


def ours_staged(count: str) -> Callable[[], object]:
    return lambda: _symbolic(analyze(staged(int(count))))


def ours_grouped(count: str) -> Callable[[], object]:
    def work() -> None:
        scenario = analyze(grouped(int(count))).scenarios["given"]
        assert scenario.r0 is not None and scenario.disease_free[0].stable == (scenario.r0 < 1)

    return work


if __name__ == "__main__":
    task = globals()[sys.argv[1]](sys.argv[2])
    if sys.argv[1] not in ("ours_staged", "ours_grouped"):
        _warm()
    start = time.perf_counter()
    task()
    print(time.perf_counter() - start)
