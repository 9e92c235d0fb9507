"""A model of the grammar with its scenarios and spellings. The same seed always gives the same case."""

import random
from fractions import Fraction
from functools import cached_property

from generated.arithmetic import close, mp, number
from generated.grammar import write
from generated.oracle import Oracle, determinant
from generated.spellings import SPELLINGS

from stability import Model

_FEW_PARAMETERS = 5  # so that a third spelling is cheap


class Case:
    def __init__(self, seed):
        self.seed, self.draw = seed, random.Random(seed)
        self.draft = draft = write(self.draw)
        self.equations, self.features = draft.equations, draft.features
        self.transmission = next((name for name, role in draft.roles.items() if role == "transmission"), None)
        self.size = sum(draft.initial.get(state, 0) for state in draft.closed) or 12
        self.scenarios = {name: values for name, values in self._scenarios() if values}
        self.spellings = {"as written": self._written()}
        for name in self.draw.sample(list(SPELLINGS), 1 + (len(draft.parameters) <= _FEW_PARAMETERS)):
            self.spellings[name] = SPELLINGS[name](self._written(), self.draw)

    def model(self, spelling="as written"):
        return Model(**self.spellings[spelling])

    @cached_property
    def oracles(self):
        return {name: self.oracle(values) for name, values in self.scenarios.items()}

    def oracle(self, values):
        return Oracle(self.equations, {self.equations.size: self.size} | values)

    def _written(self):
        draft = self.draft
        return {
            "equations": draft.right_sides | draft.counters,
            "infected": draft.infected,
            "definitions": draft.definitions,
            "time": "discrete" if draft.has("map") else "continuous",
            "domain": "real" if draft.has("real domain") else "nonnegative",
            "assume": draft.assume,
            "totals": draft.totals,
            "parameters": {name: {"sign": draft.signs.get(name, "positive")} for name in draft.parameters},
            "scenarios": {name: {"parameters": x, "initial": draft.initial} for name, x in self.scenarios.items()},
        }

    def _scenarios(self):
        draw, draft = self.draw, self.draft
        edges = {name: Fraction(0) for name in draft.signs if draft.infected}
        # With no transmission at all, it is arguable who belongs to a closed population.
        edges |= {x: Fraction(1) for x, role in draft.roles.items() if role == "share up to 1" and not draft.is_neutral}
        beyond = {x: Fraction(draw.randint(11, 50), 10) for x, role in draft.roles.items() if role == "unbounded share"}
        yield "below", self._values(draw.uniform(0.4, 0.97))
        yield "above", self._values(draw.uniform(1.2, 8))
        yield "threshold", self._values(1, edges if draw.random() < 0.3 else {})
        if edges:
            yield "edge", self._values(draw.choice([0.7, 3]), edges)
        if beyond:
            yield "beyond", self._values(3, beyond)
        if draw.random() < 0.3:
            yield "wide", self._values(draw.choice([0.5, 0.98, 1.02, 3, 200]), decades=(-4, 4))

    def _values(self, factor, fixed=(), decades=(-1, 0)):
        """Random rates, with transmission at a multiple of its threshold where it has one."""
        draw, draft, values = self.draw, self.draft, {}
        # No two are equal, since an equation between parameters has equilibria of its own.
        for name, digits in zip(draft.parameters, draw.sample(range(11, 98), 40)):
            role, value = draft.roles.get(name, ""), Fraction(digits, 100)
            if role == "exponent":
                # A whole exponent would give a negative base a value, and equilibria that no other exponent has.
                value = Fraction(draw.choice([1, 3, 5]), 2)
            elif "share" not in role:
                value *= Fraction(10) ** (draw.randint(*decades) + (not draft.infected))
            values[name] = -value if draft.signs.get(name) == "real" and draw.random() < 0.5 else value
        values |= dict(fixed) | {name: Fraction(self.size) for name in values if name == draft.size}
        for name in (name for name, role in draft.roles.items() if role == "complement"):
            [other] = (x.partition(" + ")[0] for x in draft.assume if x.endswith(f" + {name} == 1"))
            values[name] = 1 - values[other]
        if not (critical := self.transmission and self._critical(values)):
            return values
        if factor != 1:
            return values | {self.transmission: Fraction(mp.nstr(critical * factor, 3))}
        exact = Fraction(mp.nstr(critical, 70)).limit_denominator(10**22)
        return values | {self.transmission: exact} if close(number(exact), critical, 1e-55) else None

    def _critical(self, values):
        """The determinant of F - V is linear in a transmission rate."""
        oracles = [self.oracle(values | {self.transmission: x}) for x in (0, 1)]
        at_0, at_1 = (determinant(x.invasion(x.disease_free)) for x in oracles)
        return ratio if not close(at_0, at_1) and 1e-25 < (ratio := at_0 / (at_0 - at_1)) < 1e25 else None
