"""Every statement of an analysis, in each spelling, held against the oracle in each scenario of a generated case."""

import random
from fractions import Fraction

import numpy
from generated.arithmetic import NAME, Values, close, number
from generated.oracle import Oracle, same, side_of_one, zeros

from stability import analyze

_SLIP_WARNINGS = ("leaves-twice", "enters-twice", "total-not-constant", "initial-total", "scenario-assumption")
_MAY_TURN_NEGATIVE = ("map", "no infected states", "share without its bound", "eliminated from N", "eliminated from 1")


def examine(case, tally, analysis=analyze):
    """Gives the JSON of each spelling that has one."""
    answers, first = {}, {}
    for spelling in case.spellings:
        tally.spelling = spelling
        if (data := tally.answer(lambda name=spelling: analysis(case.model(name)))) is None:
            continue
        answers[spelling] = data
        false = _SLIP_WARNINGS + ("leaves-orthant",) * (not case.draft.has(*_MAY_TURN_NEGATIVE))
        raised = [x["message"] for x in data["warnings"] if x["code"] in false]
        tally.record("no false warning", not raised, raised)
        explained = _has_known_names(case, spelling, data, tally)
        for witness in filter(None, (x.get("unstable_at") for x in data["equilibria"])):
            tally.record("unstable_at", _is_unstable(case, data, witness), witness)
        for name in case.scenarios:
            tally.place = name
            hearing = _Hearing(case, name, spelling, data, tally)
            hearing.scenario()
            if explained:
                hearing.general()
            for key, value in hearing.numbers.items():
                if (before := first.setdefault((name, key), value)) is not value:
                    tally.record(
                        "same R0 in every spelling", close(before, value, 1e-9), (key, *map(float, (before, value)))
                    )
    return answers


def _is_unstable(case, data, witness):
    """Whether a witness is an unstable equilibrium in the domain."""
    point = {state: number(Fraction(value)) for state, value in witness["point"].items()}
    oracle = Oracle(case.equations, {name: Fraction(value) for name, value in witness["parameters"].items()})
    if point.keys() != set(oracle.states) or case.equations.growth or sizes_in(data):
        return None
    return oracle.contains(point) and oracle.is_nearly_at_rest(point) and oracle.is_stable(point) is False


def sizes_in(data):
    return data["conserved"] | data.get("sizes", {})


def _has_known_names(case, spelling, data, tally):
    model = case.spellings[spelling]
    theirs = {*model["parameters"], *model["equations"]}
    ours = {*data["abbreviations"], *sizes_in(data)} - set(model["totals"])
    tally.record("new names are new", not theirs & ours, theirs & ours)
    used = set(NAME.findall(" ".join([data["r0"] or "", *data["abbreviations"].values()])))
    forces = {name for family in data["equilibria"] for name in family["forces"]}
    stray = used - theirs - ours - forces - {"R0", *model["definitions"]}
    tally.record("every name is explained", not stray, stray)
    return not stray


class _Hearing:
    """One analysis at one scenario. `numbers` are the values of R0 that it gave."""

    def __init__(self, case, name, spelling, data, tally):
        self.case, self.oracle, self.data, self.tally = case, case.oracles[name], data, tally
        self.name, self.stated, self.numbers = name, data["scenarios"][name], {}
        self.definitions = case.spellings[spelling]["definitions"]
        self.start = {x: number(case.draft.initial.get(x, 0)) for x in case.spellings[spelling]["equations"]}
        self.in_continuum = case.draft.is_neutral or self.stated["continuum"]
        self.on_edge = any(case.scenarios[name][x] in (0, 1) for x in case.scenarios[name])

    def values(self, point=None, forces=()):
        known = self.definitions | dict(forces) | self.data["abbreviations"]
        known |= {"R0": self.data["r0"]} if self.data["r0"] else {}
        at_start = Values(self.oracle.parameters | self.start, known)
        sizes = {name: at_start(text) for name, text in sizes_in(self.data).items()}
        return Values(sizes | self.oracle.parameters | (point or {}), known)

    def _reproduction(self, kind, value, states, tolerance):
        """R0 must suit one of these disease-free states, which is returned."""
        oracle, self.numbers[kind] = self.oracle, value
        side, detail = side_of_one(value, tolerance), f"{float(value):.6g}"
        states = [x for x in states if oracle.side(x) == side]
        self.tally.record(f"{kind} on the side of growth", bool(states), detail)
        if states:
            known = [oracle.next_generation_number(x) for x in states]
            states = [x for x, y in zip(states, known) if y is None or close(value, y, tolerance, 1e-20)]
            agrees = None if None in known else bool(states)
            self.tally.record(f"{kind} is the next-generation number", agrees, (detail, [float(x or 0) for x in known]))
        return next(iter(states), None)

    def scenario(self):
        oracle, tally, stated, infected = self.oracle, self.tally, self.stated, self.case.equations.infected
        if infected and tally.is_stated("scenario R0", stated["r0"]):
            settled = [x for x in oracle.landmarks if oracle.is_stable(x, infected) is not False]
            self._reproduction("scenario R0", number(stated["r0"]), settled or oracle.landmarks, 1e-12)
        if oracle.equations.growth:
            return self._proportions()
        listed = []
        for entry in stated["equilibria"]:
            if closed := oracle.equations.closed:
                people = sum(entry["point"][x] for x in closed)
                tally.record("nobody joins a closed population", people < self.case.size + 1e-6, entry["point"])
            if self.in_continuum:
                tally.record("scenario equilibrium", oracle.is_nearly_at_rest(entry["point"]), entry["point"])
                continue
            listed.append(point := oracle.include(entry["point"]))
            tally.record("scenario equilibrium", point is not None, entry["point"])
            if _is_too_steep(entry):
                tally.record("scenario stability", None)
            elif point and not oracle.is_smooth(point):
                tally.record("no verdict without a derivative", entry["stable"] is None, entry)
            elif point and tally.is_stated("scenario stability", None if entry["type"] == "undecided" else True):
                # With one eigenvalue outside and one on the boundary, the engine says "not hyperbolic".
                stable = oracle.is_stable(point)
                agrees = entry["stable"] == stable or (entry["stable"] is None and not stable)
                tally.record("scenario stability", agrees, entry)
        if not self.in_continuum and tally.is_stated("scenario list complete", stated["complete"] or None):
            missed = [_rounded(x) for x in oracle.equilibria if x not in listed]
            tally.record("scenario list complete", not missed, missed)
        return None

    def _proportions(self):
        scenario = self.data.get("proportions", {}).get("scenarios", {}).get(self.name, {})
        for entry in (x for x in scenario.get("equilibria", ()) if x["kind"] == "disease-free"):
            people = sum(entry["point"][x] for x in self.case.draft.people)
            self.tally.record("proportions are of people", close(people, 1, 1e-9), entry["point"])

    def general(self):
        healthy = self._formula_for_r0() if self.case.equations.infected else None
        if self.in_continuum and (self.case.draft.is_neutral or self.on_edge or self.name == "threshold"):
            return
        families, tally, covered = self.data["equilibria"], self.tally, []
        closed_forms = [self._closed_form(family) for family in families]
        # With `min` or `abs`, one point may be listed once for each piece.
        owned = [x for y, x in zip(families, closed_forms) if x and self.values()(y["exists_when"] or "false")]
        for family, point in zip(families, closed_forms):
            members = self._members(family, point, closed_forms)
            met = self._existence(family, members, owned)
            covered += members if met is not False else []
            for member in members if met is not False and not is_continuum(family) else ():
                self._locally(family, member)
                if family["globally_stable"] and self.name in ("below", "above"):
                    self._attraction(family, member)
                elif family.get("globally_stable_if") and self.values()(family["globally_stable_if"]):
                    tally.record("globally_stable_if", self.oracle.side(member) < 0, family["globally_stable_if"])
                    self._attraction(family, member)
        if tally.is_stated("families complete", self.data["equilibria_complete"] or None):
            # An equilibrium that needs an equation between parameters is not listed; a stable one needs none.
            due = [x for x in self.oracle.equilibria if not self.on_edge or self.oracle.is_stable(x)]
            missed = [_rounded(x) for x in due if x not in covered]
            tally.record("families complete", not missed, missed)
        if healthy and self.name == "threshold" and not self.oracle.side(healthy):
            self._direction(healthy)

    def _formula_for_r0(self):
        data, oracle = self.data, self.oracle
        if not self.tally.is_stated("R0", data["r0"]):
            return None
        states, several = oracle.landmarks, len(oracle.equations.landmarks) > 1
        if several and data.get("r0_at") is not None:
            point = self._point(data["equilibria"][data["r0_at"]])
            states = [x for x in states if point and same(x, point)]
        if not states or (several and "r0_at" not in data and len(states) < len(oracle.equations.landmarks)):
            return None
        if not self.tally.is_stated("R0", self.values(states[0])(data.get("r0_when") or "true") or None):
            return None
        try:
            value = self.values(states[0])(data["r0"])
        except ArithmeticError:
            # A formula says nothing at its poles, but it must be real.
            return self.tally.record("R0 has a value", None if self.on_edge else False, data["r0"])
        return self._reproduction("R0", value, states, 1e-25)

    def _point(self, family):
        if not family["point"] or family["free"]:
            return None
        try:
            return {x: self.values()(family["point"][x]) for x in self.oracle.states}
        except ArithmeticError:
            return None

    def _closed_form(self, family):
        """The equilibrium at a family's coordinates, if there is one."""
        point = self._point(family)
        return self.oracle.include(point) if point and self.oracle.is_equilibrium(point) else None

    def _members(self, family, point, closed_forms):
        def fits(x):
            endemic = any(x[state] for state in self.case.equations.infected)
            # At an edge, or along a continuum, a further coordinate may vanish.
            loose = (self.on_edge or is_continuum(family)) and endemic == (family["kind"] == "endemic")
            return zeros(x) >= set(family["zero"]) if loose else zeros(x) == set(family["zero"])

        if self.tally.is_stated("coordinates", family["point"]) and not family["free"]:
            return [point] if point and fits(point) else []
        return [x for x in self.oracle.equilibria if fits(x) and x not in closed_forms]

    def _existence(self, family, members, owned):
        if not self.tally.is_stated("exists_when", family["exists_when"]) or is_continuum(family):
            return None
        met, explicit = self.values()(family["exists_when"]), family["point"] and not family["free"]
        strict = [x for x in members if zeros(x) == set(family["zero"]) and x not in owned]
        if met and explicit and not members and self.on_edge and self._point(family) is None:
            return self.tally.record("coordinates", None)
        if met and explicit:
            self.tally.record("coordinates", bool(members), (family["exists_when"], family["point"]))
        elif met:
            self.tally.record("exists_when", True if members else False if self.stated["complete"] else None, family)
        else:
            self.tally.record("exists_when", not strict if explicit or self._is_alone(family) else None, family)
        return met

    def _is_alone(self, family):
        return (
            sum(x["zero"] == family["zero"] and (not x["point"] or bool(x["free"])) for x in self.data["equilibria"])
            == 1
        )

    def _locally(self, family, point):
        tally, condition = self.tally, family["stable_when"]
        if not tally.is_stated("stable_when", condition) or not (self._point(family) or self._is_alone(family)):
            return
        if not self.values(point, family["forces"])(family.get("smooth_when") or "true"):
            return
        met = self.values(point, family["forces"])(condition)
        if any(map(_is_too_steep, self.stated["equilibria"])):
            tally.record("stable_when", None)
        elif not self.oracle.is_smooth(point):
            tally.record("no verdict without a derivative", self.on_edge and not met, (_rounded(point), condition))
        elif (stable := self.oracle.is_stable(point)) is not None:
            tally.record("stable_when", met == stable, (_rounded(point), condition))

    def _direction(self, healthy):
        stated, oracle = self.data["backward_when"], self.oracle
        # A disease-free state that is unstable for other reasons is outside the theorem.
        applies = oracle.is_stable(healthy) is None and oracle.is_stable(healthy, oracle.equations.infected)
        if applies and self.tally.is_stated("backward_when", stated):
            backward = oracle.is_backward(healthy, self.case.transmission, "I")
            agrees = None if backward is None else self.values(healthy)(stated) == backward
            self.tally.record("backward_when", agrees, stated)

    def _attraction(self, family, goal):
        """A global theorem leaves no rival equilibrium and no pole, and a solution from far away must arrive."""
        oracle, infected = self.oracle, self.case.equations.infected
        if healthy := family["kind"] == "disease-free":
            if oracle.side(goal) >= 0:
                return
            rivals = [x for x in oracle.equilibria if any(x[state] for state in infected)]
        else:
            rivals = [x for x in oracle.equilibria if x is not goal and not zeros(x)]
        possible = not rivals and oracle.is_stable(goal) is not False and (healthy or "pole" not in self.case.features)
        kind = "global extinction" if healthy else "global persistence"
        self.tally.record(kind, possible and self._arrives(goal, healthy), _rounded(goal))

    def _arrives(self, goal, healthy):
        oracle, draw, closed = self.oracle, random.Random(self.case.seed), self.case.equations.closed
        if oracle.equations.discrete or not oracle.is_stable(goal):
            return None
        if healthy:
            # Every state below its disease-free share is inside any of the invariant regions.
            least = min(1, *filter(None, goal.values()), 1) / len(goal)
            start = {x: (value / 2 or least / 2) * draw.uniform(0.2, 1) for x, value in goal.items()}
        else:
            start = {x: (value or 1) * 10 ** draw.uniform(-1.5, 1 if "S" in goal else 0) for x, value in goal.items()}
        start |= {x: start[x] * self.case.size / sum(start[y] for y in closed) for x in closed}
        slowest = -max(numpy.linalg.eigvals(numpy.array(oracle.reduced_jacobian(goal), dtype=float)).real)
        for _ in range(6):
            if (start := oracle.flow(start, 15 / slowest)) is None:
                return None
            if all(close(start[x], goal[x], 1e-3, 0 if goal[x] else max(goal.values()) or 1) for x in goal):
                return True
        return False


def is_continuum(family):
    return bool(family["point"] and family["free"])


def _is_too_steep(entry):
    """For a difference quotient to tell the slope from an infinite one."""
    return any(x is None or abs(x) > 1e30 for pair in entry["eigenvalues"] for x in pair)


def _rounded(point):
    return {state: float(f"{float(value):.6g}") for state, value in point.items()}
