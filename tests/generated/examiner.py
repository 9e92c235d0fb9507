"""Whether a claim is true at given parameters, according to the oracle. Claims are plain tables of text here."""

import random
from decimal import Decimal
from itertools import permutations

from generated.arithmetic import Values, close, mp, number
from generated.oracle import Oracle, determinant, eigenvalues, shifted, slopes

_DIGITS = 1e-25


def _all(outcomes):
    """None if there was nothing to look at."""
    known = [outcome for outcome in outcomes if outcome is not None]
    return all(known) if known else None


def _equal(a, b):
    return close(a, b, _DIGITS, 1e-20)


def _fits(digits, value):
    return abs(mp.mpf(digits) - value) <= mp.mpf(10) ** Decimal(digits).as_tuple().exponent


class Examiner:
    """`truth` is None where these parameters say nothing, as when the claim's equilibrium does not exist."""

    def __init__(self, equations, parameters, keys, initial=None):
        self.equations, self.keys, self.initial = equations, keys, initial or {}
        states = {x: number(y) for x, y in parameters.items() if x in equations.right_sides}
        self.oracle = Oracle(equations, {x: y for x, y in parameters.items() if x not in states})
        draw = random.Random(0)
        self.anywhere = {x: mp.mpf(draw.uniform(0.2, 3)) for x in self.oracle.states} | states

    def truth(self, kind):
        try:
            return getattr(self, f"_{kind}")()
        except ArithmeticError:
            return False

    def values(self, point=None, mode="snapped"):
        known = {"R0": lambda: self.oracle.r0, **self.equations.definitions, **self.keys.get("let", {})}
        return Values(self.oracle.parameters | (point or {}), known, mode)

    def points(self):
        match self.keys.get("at"):
            case None:
                return [self.anywhere]
            case "disease-free":
                return [self.oracle.disease_free]
            case "endemic":
                found = self.oracle.search([self.oracle.disease_free])
                return [point for point in found if any(point[x] for x in self.equations.infected)]
            case given:
                return [{state: self.values()(text) for state, text in given.items()}]

    def _equilibrium(self):
        point = {state: self.values()(text) for state, text in self.keys["point"].items()}
        if len(point) == len(self.oracle.states):
            return self.oracle.is_at_rest(point)
        known = self.oracle.search()
        return (
            None
            if min(point.values()) < 0 or len(known) < 2
            else any(all(_equal(point[x], other[x]) for x in point) for other in known)
        )

    def is_at_a_pole(self):
        try:
            list(map(self.values(), self.keys["point"].values()))
        except ArithmeticError as error:
            return isinstance(error, ZeroDivisionError)
        return False

    def _r0(self):
        return _equal(self.values(self.oracle.disease_free)(self.keys["value"]), self.oracle.r0)

    def same_threshold(self):
        try:
            claimed = self.values(self.oracle.disease_free)(self.keys["value"])
        except ArithmeticError:
            return False
        return len({0 if close(x, 1) else mp.sign(x - 1) for x in (claimed, self.oracle.r0)}) == 1

    def _matches(self, texts, right):
        """Whether the formulas equal a function of the point, at each point."""
        return _all(
            all(_equal(self.values(point)(text), value) for text, value in zip(texts, right(point), strict=True))
            for point in self.points()
        )

    def _jacobian(self):
        return self._matches(sum(self.keys["matrix"], []), lambda point: sum(self.oracle.jacobian(point), []))

    def _polynomial(self, point):
        found = [mp.one]
        for root in eigenvalues(self.oracle.jacobian(point)):
            found = [a - root * b for a, b in zip([*found, 0], [0, *found])]
        return [value.real for value in found]

    def _characteristic(self):
        return self._matches(self.keys["coefficients"], self._polynomial)

    def _routh(self):
        def column(point):
            a = dict(enumerate(self._polynomial(point)))
            minors = [determinant([[a.get(2 * j - i + 1, 0) for j in range(k)] for i in range(k)]) for k in a]
            return [1, *(x / y for x, y in zip(minors[1:], minors))]

        return self._matches(self.keys["column"], column)

    def _derivative(self):
        def rate(point):
            [gradient] = slopes(lambda at: [self.values(at, "smooth")(self.keys["of"])], point, self.oracle.states)
            return [mp.fdot(gradient, self.oracle.change(point))]

        return self._matches([self.keys["value"]], rate)

    def is_met(self, point=None):
        return self.values(point)(self.keys.get("if") or self.keys.get("iff") or "true")

    def is_empty(self, kind):
        """Whether the claim speaks of nothing at these parameters."""
        if kind == "equilibrium":
            return min(map(self.values(), self.keys["point"].values())) < 0
        return not (self.is_met() if kind in ("exists", "absent") else any(map(self.is_met, self.points())))

    def _follows(self, true, point=None):
        if true is None:
            return None
        return true == self.is_met(point) if "iff" in self.keys else true if self.is_met(point) else None

    def _stable(self):
        return _all(self._follows(self.oracle.is_stable(point), point) for point in self.points())

    def _exists(self):
        return self._follows(bool(self.points()))

    def _absent(self):
        return self._follows(not self.points())

    def _monotone(self):
        name, parameters = self.keys["in"], self.oracle.parameters
        later = Examiner(self.equations, parameters | {name: parameters[name] * 2}, self.keys)
        before, after = (x.values(self.anywhere)(self.keys["of"]) for x in (self, later))
        return _equal(before, after) or (after > before) == (self.keys["direction"] == "up")

    def _value(self):
        return _all(_fits(self.keys["value"], self.values(point)(self.keys["of"])) for point in self.points())

    def _eigenvalues(self):
        [point], printed = self.points(), [complex(text.replace("i", "j")) for text in self.keys["values"]]
        unit = 1.5 * 10.0 ** -max(len(text.rpartition(".")[2]) for text in self.keys["values"] if "." in text)
        orders = permutations(eigenvalues(self.oracle.jacobian(point)))
        return any(all(abs(a - b) <= unit for a, b in zip(printed, order)) for order in orders)

    def _trajectory(self):
        path, step = [{x: number(self.initial.get(x, 0)) for x in self.oracle.states}], number(self.keys.get("step", 1))
        for _ in range(max(row["n"] for row in self.keys["rows"])):
            path.append({x: y + step * z for (x, y), z in zip(path[-1].items(), self.oracle.change(path[-1]))})
        return all(_fits(row[x], path[row["n"]][x]) for row in self.keys["rows"] for x in row if x != "n")

    def _solution(self):
        constants = dict.fromkeys(self.keys.get("constants", ()), mp.pi)
        path = [
            {x: self.values(constants | {"n": mp.mpf(n)})(y) for x, y in self.keys["value"].items()} for n in range(6)
        ]
        return all(all(map(_equal, self.oracle.right_sides(a), b.values())) for a, b in zip(path, path[1:]))

    def _matrix(self):
        return mp.matrix([list(map(self.values(self.anywhere), row)) for row in self.keys["matrix"]])

    def _lyapunov(self):
        a, p = mp.matrix(self.oracle.jacobian(self.points()[0])), self._matrix()
        left = a.T * p * a - p if self.equations.discrete else a.T * p + p * a
        return mp.norm(mp.matrix(shifted(left.tolist(), -1))) < _DIGITS

    def _definite(self):
        side = 1 if self.keys["is"].startswith("positive") else -1
        least = min(x.real * side for x in eigenvalues((self._matrix() + self._matrix().T).tolist()))
        return least > (-_DIGITS if "semi" in self.keys["is"] else _DIGITS)


def cross_examine(equations, kind, keys, result, samples, tally):
    """A proved claim must be true at every sample, and a refuted one false at its own counterexample."""
    label, detail = f"verdict {result.verdict}", (kind, keys)
    if result.verdict == "undecided":
        tally.undecided["verdict"] += 1
    elif result.verdict == "fails":
        for example in result.counterexamples[:1] or [None]:
            # Names that the counterexample leaves out do not matter to it.
            examiner = Examiner(equations, {**samples[0], **(example.point if example else {})}, keys)
            true = examiner.same_threshold() if kind == "r0" else examiner.truth(kind)
            tally.record(label, None if true is None else not true, (*detail, example))
    else:
        examiners = [Examiner(equations, sample, keys) for sample in samples]
        if kind == "equilibrium":
            # A formula says nothing at its poles, such as R0 = 1, but it must have a value somewhere.
            examiners = [x for x in examiners if not x.is_at_a_pole()] or examiners
        if result.verdict == "vacuous":
            outcomes = [x.is_empty(kind) for x in examiners]
        else:
            outcomes = [x.same_threshold() if result.verdict == "equivalent" else x.truth(kind) for x in examiners]
        tally.record(label, _all(outcomes), detail)
