"""Random compartmental models, as text. The same seed always gives the same model and scenarios."""

import random
import re
from collections import defaultdict
from dataclasses import dataclass, replace
from fractions import Fraction

from generated.arithmetic import close, mp, number
from generated.oracle import Equations, Oracle, determinant

from stability import Model

INCIDENCES = {
    "mass action": "{beta}*{S}*{I}",
    "standard": "{beta}*{S}*{I}/T",
    "saturated": "{beta}*{S}*{I}/(1 + a*{I})",
}
FEATURES = ("latency", "stages", "vaccination", "leaky vaccine", "vectors", "two strains", "reservoir", "treatment")
_OPTIONAL = ("omega", "alpha", "nu", "a", "eta", "c", "epsilon")


@dataclass(frozen=True)
class Recipe:
    """`lead` is the infected state whose transmission rate is beta. Only scenario "idle" has a parameter at 0."""

    seed: int
    features: tuple
    equations: Equations
    scenarios: dict
    lead: str = "I"

    def model(self):
        given = self.equations
        return Model(
            given.right_sides,
            infected=given.infected,
            definitions=given.definitions,
            time="discrete" if given.discrete else "continuous",
            totals={given.total: " + ".join(given.right_sides)} if given.total else None,
            scenarios={name: {"parameters": values} for name, values in self.scenarios.items()},
        )

    def disguised(self):
        """The same dynamics under other names, in the opposite order and, for a flow, seven times as fast."""
        given = self.equations
        names = {state: f"x_{len(given.right_sides) - i}" for i, state in enumerate(given.right_sides)}

        def renamed(table, pattern="{}"):
            pairs = reversed(table.items())
            return {
                names.get(x, x): pattern.format(re.sub(r"\w+", lambda m: names.get(m[0], m[0]), y)) for x, y in pairs
            }

        pace = "{}" if given.discrete else "7*({})"
        equations = replace(
            given,
            right_sides=renamed(given.right_sides, pace),
            new=renamed(given.new, pace),
            definitions=renamed(given.definitions),
            healthy=renamed(given.healthy),
            infected=tuple(names[x] for x in reversed(given.infected)),
        )
        return replace(self, equations=equations, lead=names[self.lead])


class _Diagram:
    def __init__(self):
        self.terms, self.new = defaultdict(list, S=[]), defaultdict(list)

    def flow(self, source, target, amount):
        for state, sign in ((source, "-"), (target, "+")):
            if state:
                self.terms[state].append(f"{sign} {amount}")

    def infection(self, source, target, amount):
        self.flow(source, target, amount)
        self.new[target].append(amount)


def _choices(draw):
    discrete = draw.random() < 0.15
    births = draw.choices(["constant", "logistic", "closed"], [6, 1.5, 2.5])[0]
    immunity = draw.choice(["none", "waning"] + ["lasting"] * 2)
    incidence = draw.choices([*INCIDENCES, "escape"], [5, 2, 3, 3 * discrete])[0]
    features = set(draw.sample(FEATURES, draw.choices([0, 1, 2], [2, 6, 2])[0]))
    if births == "closed":
        features -= {"vectors", "reservoir"}
    if births == "logistic" or {"vaccination", "leaky vaccine"} <= features:
        features -= {"vaccination", "leaky vaccine"} if births == "logistic" else {"vaccination"}
    # Beyond this the engine spends its whole budget and decides little, which tests nothing.
    if discrete or incidence == "standard" or features & {"vectors", "leaky vaccine"}:
        features = set(draw.sample(sorted(features), min(len(features), incidence != "escape")))
    if "two strains" in features and incidence != "mass action":
        features, immunity = {"two strains"}, "none"
    if discrete and features:
        immunity, features = "none", features - {"vectors"}
    return discrete, births, immunity, incidence, features


def _infections(diagram, incidence, features, births):
    form = INCIDENCES.get(incidence, "{S}*(1 - exp(-{beta}*{I}))")
    form = form.replace("/T", "/N") if births == "closed" else form
    entry, spreader = "E" if "latency" in features else "I", "Y" if "vectors" in features else "I"
    diagram.infection("S", entry, form.format(beta="beta", S="S", I=spreader))
    if "latency" in features:
        diagram.flow("E", "I", "sigma*E")
    if "stages" in features:
        diagram.flow("I", "J", "kappa*I")
        diagram.infection("S", entry, form.format(beta="eta*beta", S="S", I="J")) if spreader == "I" else None
    if "leaky vaccine" in features:
        diagram.infection("V", entry, form.format(beta="epsilon*beta", S="V", I=spreader))
    if "two strains" in features:
        diagram.infection("S", "Z", form.format(beta="beta_2", S="S", I="Z"))
    if "reservoir" in features:
        diagram.infection("S", entry, "eta*beta*S*W")
        diagram.flow(None, "W", "xi*I")
        diagram.flow("W", None, "delta*W")
    if "vectors" in features:
        diagram.flow(None, "X", "Lambda")
        diagram.infection("X", "Y", "theta*X*I")
        for state in "XY":
            diagram.flow(state, None, f"m*{state}")


def _equations(discrete, births, immunity, incidence, features, draw):
    diagram, recovered = _Diagram(), "S" if immunity == "none" else "R"
    _infections(diagram, incidence, features, births)
    for state, rate in (("I", "gamma"), ("J", "rho"), ("Z", "gamma_2")):
        if state in diagram.terms:
            diagram.flow(state, recovered, f"{rate}*{state}")
    if "treatment" in features:
        diagram.flow("I", recovered, "c*I/(1 + w*I)")
    if immunity == "waning":
        diagram.flow("R", "S", "omega*R")
    if features & {"vaccination", "leaky vaccine"}:
        diagram.flow("S", "V", "nu*S")
        diagram.flow("V", "S", "psi*V") if draw.random() < 0.5 else None
    hosts = [state for state in diagram.terms if state not in "WXY"]
    for state in hosts[births != "constant" :]:
        diagram.flow(state, "S" if births == "closed" else None, f"mu*{state}")
    if births != "closed":
        diagram.flow(None, "S", "b" if births == "constant" else "r*S*(1 - S/K)")
        diagram.flow("I", None, "alpha*I") if draw.random() < 0.5 else None
    right_sides = {x: " ".join([x] * discrete + terms).removeprefix("+ ") for x, terms in diagram.terms.items()}
    return Equations(
        right_sides,
        infected=tuple(state for state in right_sides if state in "EIJZWY"),
        new={state: " + ".join(terms) for state, terms in diagram.new.items()},
        definitions={"T": " + ".join(hosts)} if "/T" in right_sides["S"] else {},
        healthy={"S": {"constant": "b/mu", "logistic": "K", "closed": "N"}[births]},
        discrete=discrete,
        total="N" if births == "closed" else None,
    )


def parameters_of(equations):
    names = re.findall(r"[A-Za-z]\w*", " ".join([*equations.right_sides.values(), equations.total or ""]))
    return [x for x in dict.fromkeys(names) if x not in (*equations.right_sides, *equations.definitions, "exp")]


def _critical(equations, values, name):
    """The determinant of F - V is linear in a transmission rate."""
    at_0, at_1 = (determinant(Oracle(equations, values | {name: x}).invasion()) for x in (0, 1))
    return at_0 / (at_0 - at_1)


def _scenario(equations, draw, decades, factor):
    """Random rates, with transmission at a multiple of its threshold. None if that has no short exact value."""
    values = {
        name: Fraction(draw.randint(11, 97), 100) * Fraction(10) ** draw.randint(*decades)
        for name in parameters_of(equations)
    }
    for name, multiple in (("beta_2", draw.uniform(0.3, 0.9 if factor == 1 else 3)), ("beta", factor)):
        if name in values:
            critical = _critical(equations, values, name)
            values[name] = Fraction(mp.nstr(critical * multiple, 3))
    if factor == 1:
        values["beta"] = Fraction(mp.nstr(critical, 70)).limit_denominator(10**22)
        return values if close(number(values["beta"]), critical, 1e-55) else None
    return values


def recipe(seed):
    draw = random.Random(seed)
    discrete, births, immunity, incidence, features = _choices(draw)
    equations = _equations(discrete, births, immunity, incidence, features, draw)
    scenarios = {
        "below": _scenario(equations, draw, (-1, 0), draw.uniform(0.4, 0.97)),
        "above": _scenario(equations, draw, (-1, 0), draw.uniform(1.2, 8)),
        "wide": _scenario(equations, draw, (-5, 5), draw.choice([0.5, 0.98, 1.02, 3, 200])),
        "threshold": _scenario(equations, draw, (-1, 1), 1),
    }
    if (optional := [name for name in scenarios["above"] if name in _OPTIONAL]) and draw.random() < 0.4:
        scenarios["idle"] = scenarios["above"] | {draw.choice(optional): Fraction(0)}
    labels = ("map" if discrete else "flow", f"{births} births", f"{immunity} immunity", incidence, *sorted(features))
    return Recipe(seed, labels, equations, {name: values for name, values in scenarios.items() if values})
