"""Whether a claim is true at given parameters, according to the oracle. Claims are plain tables of text here."""

import random
from decimal import Decimal
from itertools import permutations

from generated.arithmetic import NAME, Values, close, mp, number
from generated.oracle import Oracle, determinant, eigenvalues, shifted, side_of_one, slopes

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

    def __init__(self, oracle, keys, states=None):
        """`states` are the initial ones of a scenario, or those of a counterexample."""
        self.oracle, self.equations, self.keys, self.states = oracle, oracle.equations, keys, states or {}
        draw = random.Random(0)
        self.anywhere = {x: number(self.states.get(x, draw.uniform(0.2, 3))) for x in oracle.states}

    def truth(self, kind):
        try:
            return getattr(self, f"_{kind.replace('-', '_')}")()
        except ArithmeticError:
            return False

    def values(self, point=None, mode="snapped"):
        oracle = self.oracle
        known = {"R0": lambda: oracle.next_generation_number(oracle.disease_free), **self.equations.definitions}
        point = point or (self.equations.infected and oracle.disease_free) or {}
        return Values(oracle.parameters | point, known | self.keys.get("let", {}), mode)

    def points(self):
        match self.keys.get("at"):
            case None:
                return [self.anywhere]
            case "disease-free":
                return self.oracle.landmarks[:1]
            case "endemic":
                return [point for point in self.oracle.equilibria if any(point[x] for x in self.equations.infected)]
            case given:
                return [{state: self.values()(text) for state, text in given.items()}]

    def equilibria(self):
        try:
            return [x for x in self.points() if self.oracle.is_equilibrium(x) and self.oracle.contains(x)]
        except ArithmeticError:
            return []

    def _equilibrium(self):
        if set(NAME.findall(" ".join(self.keys["point"].values()))) & set(self.oracle.states):
            return None
        point = {state: self.values()(text) for state, text in self.keys["point"].items()}
        if len(point) == len(self.oracle.states):
            # Without infection, a closed population whose size is not declared rests at every size.
            unsized = self.equations.size == "size" and not any(point[x] for x in self.equations.infected)
            at_rest = unsized and all(close(x, 0) for x in self.oracle.change(point))
            return self.oracle.is_equilibrium(point) or (None if at_rest else False)
        known = self.oracle.equilibria
        return (
            None
            if min(point.values()) < 0 or len(known) < 2
            else any(all(_equal(point[x], other[x]) for x in point) for other in known)
        )

    def is_at_a_pole(self):
        if set(NAME.findall(" ".join(self.keys["point"].values()))) & set(self.oracle.states):
            return False
        try:
            point = {x: self.values()(y) for x, y in self.keys["point"].items()}
            if len(point) == len(self.oracle.states):
                self.oracle.change(point, "snapped")
        except ArithmeticError as error:
            return isinstance(error, ZeroDivisionError)
        return False

    def _r0(self):
        if (healthy := self.oracle.disease_free) and (right := self.oracle.next_generation_number(healthy)) is not None:
            return _equal(self.values()(self.keys["value"]), right)
        return self.same_threshold()

    def same_threshold(self):
        try:
            healthy = self.oracle.disease_free
            return healthy and side_of_one(self.values()(self.keys["value"])) == self.oracle.side(healthy)
        except ArithmeticError:
            return False

    def _identity(self):
        return self._matches([self.keys["left"]], lambda point: [self.values(point)(self.keys["right"])])

    def _lyapunov_function(self):
        """That it does not rise: at a counterexample's states, or else just inside any invariant region."""
        if not (healthy := self.oracle.disease_free) or not self.is_met():
            return None
        near = {x: y * (1 - mp.mpf(10) ** -6) or mp.mpf(10) ** -12 for x, y in healthy.items()}
        return self._rate(self.keys["value"], self.anywhere if self.states else near) <= _DIGITS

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

    def _rate(self, text, point):
        [gradient] = slopes(lambda at: [self.values(at, "smooth")(text)], point, self.oracle.states)
        return mp.fdot(gradient, self.oracle.change(point))

    def _derivative(self):
        return self._matches([self.keys["value"]], lambda point: [self._rate(self.keys["of"], point)])

    def is_met(self, point=None):
        return self.values(point)(self.keys.get("if") or self.keys.get("iff") or "true")

    def is_empty(self, kind):
        """Whether the claim speaks of nothing at these parameters."""
        if kind == "equilibrium":
            return min(map(self.values(), self.keys["point"].values())) < 0
        if kind in ("exists", "absent"):
            return not self.is_met()
        return not any(map(self.is_met, self.equilibria()))

    def _follows(self, true, point=None):
        if true is None:
            return None
        return true == self.is_met(point) if "iff" in self.keys else true if self.is_met(point) else None

    def _stable(self):
        return _all(self._follows(self.oracle.is_stable(point), point) for point in self.equilibria())

    def _unstable(self):
        verdicts = [(self.oracle.is_stable(point), point) for point in self.equilibria()]
        return _all(self._follows(not stable, point) for stable, point in verdicts if stable is not None)

    def _exists(self):
        found, condition = bool(self.equilibria()), self.keys.get("if") or self.keys.get("iff") or "true"
        # On the flat part of a min, equilibria come as a continuum, which Newton's method does not find.
        flat = "min" in str([self.equations.right_sides, self.equations.definitions])
        if flat and not found and self.is_met() and not self.values()(condition.replace(">=", ">")):
            return None
        return self._follows(found)

    def _absent(self):
        return self._follows(not self.equilibria())

    def _monotone(self):
        name, parameters = self.keys["in"], self.oracle.parameters
        later = Examiner(Oracle(self.equations, parameters | {name: parameters[name] * 2}), self.keys)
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
        path, step = [{x: number(self.states.get(x, 0)) for x in self.oracle.states}], number(self.keys.get("step", 1))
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


def cross_examine(kind, keys, result, oracles, tally):
    """A proved claim must be true at every sample, and a refuted one false at its own counterexample."""
    verdict, detail = result["verdict"], (kind, keys)
    if verdict == "undecided":
        tally.undecided["verdict"] += 1
    elif verdict == "fails":
        # A second example shows that the condition is not necessary either.
        both_ways = {"iff" if key == "if" else key: value for key, value in keys.items()}
        for example, claim in zip(result["counterexamples"], (keys, both_ways)):
            _refutation(kind, claim, example, oracles[0], tally)
        if not result["counterexamples"]:
            refuted = any(Examiner(oracle, keys).truth(kind) is False for oracle in oracles)
            tally.record("verdict fails", refuted or None, detail)
    else:
        tally.record(f"verdict {verdict}", upholds(kind, keys, verdict, oracles), detail)
        for oracle in oracles[:2] if verdict == "holds" and kind in ("stable", "unstable") else ():
            examiner = Examiner(oracle, keys)
            corners = [x for x in examiner.equilibria() if examiner.is_met(x) and not oracle.is_smooth(x)]
            tally.record("no verdict without a derivative", not corners, detail)


def upholds(kind, keys, verdict, oracles):
    examiners = [Examiner(oracle, keys) for oracle in oracles]
    if kind == "equilibrium":
        # A formula says nothing at its poles, such as R0 = 1, but it must have a value somewhere.
        examiners = [x for x in examiners if not x.is_at_a_pole()] or examiners
    if verdict == "vacuous":
        return _all(x.is_empty(kind) for x in examiners)
    return _all(x.same_threshold() if verdict == "equivalent" else x.truth(kind) for x in examiners)


def _refutation(kind, keys, example, sample, tally):
    # Names that the counterexample leaves out do not matter to it.
    given, detail = example["point"], (kind, keys, example["point"])
    states = {name: given[name] for name in sample.states if name in given}
    oracle = Oracle(sample.equations, sample.parameters | {x: given[x] for x in sample.parameters if x in given})
    if example["equilibrium"] and not oracle.include(example["equilibrium"]):
        tally.record("counterexample is real", oracle.is_nearly_at_rest(example["equilibrium"]), (*detail, example))
        return
    examiner = Examiner(oracle, keys, states)
    if kind in ("stable", "unstable") and example["equilibrium"]:
        smooth = oracle.is_smooth(oracle.include(example["equilibrium"]))
        tally.record("no verdict without a derivative", smooth, detail)
    true = examiner.same_threshold() if kind == "r0" else examiner.truth(kind)
    if kind in ("exists", "absent") and keys["at"] == "endemic" and true and not examiner.equilibria():
        # Small whole numbers often give a continuum, which Newton's method passes by.
        true = None
    tally.record("verdict fails", None if true is None else not true, detail)
