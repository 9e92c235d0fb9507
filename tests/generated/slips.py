"""Put right claims, and the same with slips planted, to `check`, and cross-examine every verdict and repair."""

import random
import re
from copy import deepcopy
from dataclasses import replace

from generated.arithmetic import NAME, Values, number
from generated.differential import is_continuum, sizes_in
from generated.examiner import Examiner, cross_examine, upholds
from generated.oracle import Oracle
from generated.spellings import to_sympy, to_text

from stability import check, claims

_CONDITIONS = ("{R} < 1", "{R} > 1", "{R} >= 1", "{R} > 2", "{R} < 1/2", "{a} > {b}", "{R} > 1 and {a} < {b}", "true")
_LONGEST = 500  # characters in a claim; a longer one takes seconds


def slipped(text, names, draw):
    """The formula with a wrong sign, symbol, exponent or factor, or without a pair of brackets."""
    edits = [(m.span(), "-" if m[0] == "+" else "+") for m in re.finditer(r"(?<= )[+-](?= )", text)]
    for m in re.finditer(r"[A-Za-z]\w*(?![\w(])", text):
        edits.append((m.span(), draw.choice([draw.choice(names), f"({m[0]}^2)", f"(2*{m[0]})", "1"])))
    edits += [(m.span(), m[1]) for m in re.finditer(r"(?<=[*/])\(([^()]*)\)", text)] * 3
    (start, end), replacement = draw.choice(edits or [((0, len(text)), draw.choice(names))])
    return text[:start] + replacement + text[end:]


def _with_slip(value, names, draw):
    if isinstance(value, str):
        return slipped(value, names, draw)
    state = draw.choice(list(value))
    return value | {state: slipped(value[state], names, draw)}


def _written_out(text, abbreviations):
    def opened(found):
        return f"({_written_out(abbreviations[found[0]], abbreviations)})" if found[0] in abbreviations else found[0]

    return text and NAME.sub(opened, text)


def plant(case, answers, tally, checker=check):
    """The claims come from the analysis of one spelling, and are put to that one and, now and then, to another."""
    draw = random.Random(case.seed)
    spellings = draw.sample(list(answers), min(draw.choice([1, 1, 1, 2]), len(answers)))
    if not spellings:
        return
    trial, verdicts = _Trial(case, spellings[0], answers[spellings[0]], draw, tally), {}
    printed, right = trial.sample(trial.printed(), 3), trial.sample(trial.right(), 1)
    wrong = trial.sample(trial.guesses() if draw.random() < 0.55 else trial.slips(printed + right), 1)
    for spelling in spellings if (made := [*printed, *right, *wrong, *trial.captures()]) else ():
        tally.spelling = spelling
        audit = tally.answer(lambda x=spelling: checker(case.model(x), [claims.make(a, **b) for a, b in made]))
        for index, (claim, result) in enumerate(zip(made, audit["claims"] if audit else ())):
            verdict = result["verdict"]
            if claim in printed and spelling == spellings[0] and not trial.needs_an_equation(*claim, result):
                empty = verdict == "vacuous" and claim[0] != "r0"
                tally.record("check agrees with analyze", verdict == "holds" or empty, (claim, verdict))
            if claim in right and verdict != "undecided":
                tally.record("right claim does not fail", verdict != "fails", claim)
            if verdict != "undecided" and spelling != spellings[0] and index in verdicts:
                tally.record("same verdict in every spelling", verdict == verdicts[index], (claim, verdict))
            elif verdict != "undecided":
                verdicts[index] = verdict
            trial.judge(spelling, *claim, result)


class _Trial:
    """In a claim, R0 and the disease-free state are those of the analysis, which is examined apart."""

    def __init__(self, case, spelling, data, draw, tally):
        self.case, self.data, self.draw, self.tally = case, data, draw, tally
        self.abbreviations = case.spellings[spelling]["definitions"] | data["abbreviations"]
        for name in case.equations.definitions:
            del self.abbreviations[name]
        self.names, self.r0 = case.draft.parameters, _written_out(data["r0"], self.abbreviations)
        people = set(case.draft.closed)
        self.sizes = [name for name, text in sizes_in(data).items() if set(NAME.findall(text)) == people]
        if self.r0 and not set(NAME.findall(self.r0)) <= {*self.names, *self.sizes}:
            self.r0 = None
        known = {name: case.equations.size for name in self.sizes if name not in self.names}
        known |= {"R0": self.r0} if self.r0 and "R0" not in self.names else {}
        self.equations = replace(case.equations, definitions=known | case.equations.definitions)
        if len(self.equations.landmarks) > 1 and self.equations.infected:
            self.equations = replace(self.equations, landmarks=(min(self.equations.landmarks, key=self._misfit),))
        self.oracles = [self._oracle(oracle) for name, oracle in case.oracles.items() if name != "wide"]

    def _misfit(self, landmark):
        """How badly this disease-free state suits as the one at which R0 is taken."""
        oracles = self.case.oracles.values()
        if (index := self.data.get("r0_at")) is not None and (point := self.data["equilibria"][index]["point"]):
            values = next(iter(oracles)).values({})
            return abs(values(_written_out(point["S"], self.abbreviations)) - values(landmark["S"]))
        there = _with_state([Oracle(replace(self.equations, landmarks=(landmark,)), x.parameters) for x in oracles])
        fits = [Examiner(oracle, {"value": self.r0}).truth("r0") for oracle in there if self.r0]
        return fits.count(False) if fits else 0.5

    def _oracle(self, original):
        oracle = Oracle(self.equations, original.parameters)
        oracle.equilibria = original.equilibria if not self.case.draft.is_neutral else []
        return oracle

    def sample(self, made, count):
        def is_readable(keys):
            used = set(NAME.findall(" ".join(_formulas(keys))))
            return len(str(keys)) < _LONGEST and used <= known

        known = {*self.names, *self.sizes, *self.equations.right_sides, *self.equations.definitions}
        made = [(kind, keys) for kind, keys in made if is_readable(keys)]
        return self.draw.sample(made, min(count, len(made)))

    def _places(self):
        """Each family that a claim can single out, and how."""
        families = self.data["equilibria"]
        for index, family in enumerate(families):
            alone = self.data["equilibria_complete"] and [x["kind"] for x in families].count(family["kind"]) == 1
            if is_continuum(family) or self.case.draft.is_neutral:
                continue
            if (alone and family["kind"] != "other") or index == self.data.get("r0_at"):
                yield family, family["kind"]
            elif family["point"] and not self.case.draft.signs:
                yield family, {x: _written_out(y, self.abbreviations) for x, y in family["point"].items()}

    def printed(self):
        """A point may stay an equilibrium where it has left its family, so less is claimed there, and not on a fold."""
        if self.r0:
            yield "r0", {"value": self.r0}
        for family, at in self._places():
            stable, exists = (_written_out(family[key], self.abbreviations) for key in ("stable_when", "exists_when"))
            if stable and (isinstance(at, str) or exists == "true"):
                yield "stable", {"at": at, "iff": stable}
            elif stable and exists and family.get("smooth_when", "true") == "true" and ">=" not in exists:
                yield "stable", {"at": at, "if": f"({exists}) and ({stable})"}
            if exists and at == "endemic":
                yield "exists", {"at": at, "iff": exists}

    def right(self):
        if "R0" in self.equations.definitions:
            yield "identity", {"left": "R0", "right": self.r0}
        if self.case.draft.is_neutral:
            return
        for family, _ in self._places():
            point = {x: _written_out(y, self.abbreviations) for x, y in (family["point"] or {}).items()}
            if "==" in (family["exists_when"] or ""):
                continue
            # A piece of a formula, or a root, is right only in part of the parameters.
            if point and not re.search("min|max|abs|sqrt|log", str([point, self.equations.right_sides])):
                yield "equilibrium", {"point": point}
        if self.equations.closed or self.case.draft.has("sqrt", "eliminated from N", "eliminated from 1"):
            return
        rates = {x: to_sympy(y, self.case.equations.definitions) for x, y in self.equations.right_sides.items()}
        if not self.equations.discrete:
            yield "derivative", {"of": " + ".join(rates), "value": to_text(sum(rates.values()))}
        if not re.search("min|max|abs", str(self.equations.right_sides)) and "reordered" not in self.case.spellings:
            yield "jacobian", {"matrix": [[to_text(y.diff(to_sympy(x))) for x in rates] for y in rates.values()]}

    def slips(self, right):
        for kind, keys in right:
            if kind in ("r0", "equilibrium", "derivative"):
                [key] = keys.keys() & {"value", "point"}
                yield kind, keys | {key: _with_slip(keys[key], self.names, self.draw)}

    def guesses(self):
        draw, infected = self.draw, self.equations.infected
        a, b = draw.choices(self.names, k=2)
        if infected:
            yield "r0", {"value": draw.choice([f"17*{a}", f"({self.r0 or b})^2", f"1/({self.r0 or b})"])}
        if self.case.draft.is_neutral:
            return
        condition = draw.choice(_CONDITIONS).format(R="R0" if "R0" in self.equations.definitions else a, a=a, b=b)
        places = ["disease-free", "endemic"][not self.r0 :] if infected else self.equations.landmarks
        for at in places:
            kinds = ["stable", "unstable"] + ["exists", "absent"] * (at != "disease-free")
            yield draw.choice(kinds), {"at": at, draw.choice(["if", "iff"]): condition}

    def captures(self):
        """In a Lyapunov function S_star is S at the equilibrium, unless the name is the author's."""
        plain = len(self.equations.infected) == 1 and not (self.equations.discrete or self.case.draft.is_neutral)
        if plain and self.r0 and {"S_star", "I_star"} & set(self.names):
            yield "lyapunov-function", {"at": "disease-free", "value": "I", "if": f"{self.r0} < 1"}

    def judge(self, spelling, kind, keys, result):
        examples = result["counterexamples"]
        for example in examples:
            self.tally.record("counterexample is admissible", self._is_admissible(example["point"]), (keys, example))
        examples = [x | {"point": self._completed(x["point"])} for x in examples]
        if kind == "lyapunov-function" and result["verdict"] == "fails" and result["reason"] != "rises":
            return
        samples = self.oracles if examples else self._in_reach(kind, keys, self.oracles)
        cross_examine(kind, keys, result | {"counterexamples": examples}, samples, self.tally)
        for repair in result["repairs"]:
            self.tally.record("repair", self._is_mended(spelling, kind, keys, repair), (kind, keys, repair["message"]))

    def _in_reach(self, kind, keys, oracles):
        """A verdict on R0 is stated for the parameters at which R0 is said to be the threshold."""
        about_r0 = kind == "r0" or (kind in ("identity", "equilibrium") and "R0" in str(keys))
        when = _written_out(self.data.get("r0_when"), self.abbreviations) if about_r0 else None
        return [x for x in _with_state(oracles) if not when or x.values(x.disease_free, "snapped")(when)]

    def _completed(self, point):
        """With the size under the oracle's name for it."""
        given = [point[name] for name in self.sizes if name in point]
        return point | {self.equations.size: given[0]} if given else point

    def needs_an_equation(self, kind, keys, result):
        """Whether a claim of existence may meet equilibria that the analysis says it has left aside."""
        shown = [x["shows"] for x in result["counterexamples"]]
        return kind == "exists" and self.data.get("special_equilibria") and shown in ([], ["not-necessary"])

    def _is_admissible(self, point):
        draft, values = self.case.draft, Values({x: number(y) for x, y in point.items()}, {})
        signs = dict.fromkeys(self.equations.right_sides, "real" if self.equations.real else "nonnegative")
        signs |= {name: draft.signs.get(name, "positive") for name in self.names}
        conditions = [f"{x} {'>' if y == 'positive' else '>='} 0" for x, y in signs.items() if y != "real"]
        conditions += draft.assume + [f"{x} == {y}" for x, y in draft.definitions.items()]
        return all(values(x) for x in conditions if set(NAME.findall(x)) <= set(point))

    def _is_mended(self, spelling, kind, keys, repair):
        known = dict.fromkeys(self.case.draft.counters, "0") | self.equations.definitions
        known |= self.case.spellings[spelling]["definitions"]
        keys, equations = deepcopy(keys), replace(self.equations, definitions=known)
        for edit in (repair, *repair["together"]):
            if state := edit["equation"]:
                # The oracle knows the disease-free state only as long as the healthy equations stand.
                if kind not in ("equilibrium", "derivative") and (kind != "r0" or state not in equations.infected):
                    return None
                if state not in equations.right_sides or (equations.closed and kind != "r0"):
                    return None
                equations = replace(equations, right_sides=equations.right_sides | {state: edit["result"]}, new=None)
            else:
                *path, last = edit["place"]
                (keys[path[0]] if path else keys)[last] = edit["result"]
        oracles = [Oracle(equations, oracle.parameters) for oracle in self.oracles]
        return upholds(kind, keys, repair["verdict"], self._in_reach(kind, keys, oracles))


def _with_state(oracles):
    """Those at which the disease-free state of R0 exists."""
    return [oracle for oracle in oracles if oracle.disease_free or not oracle.equations.infected]


def _formulas(keys):
    for key, value in keys.items():
        if isinstance(value, dict):
            yield from value.values()
        elif isinstance(value, list):
            yield from sum(value, [])
        elif key != "at":
            yield value
