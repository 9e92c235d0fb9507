"""Every statement of an analysis, held against the oracle in each scenario of a generated model."""

import random
from collections import Counter
from dataclasses import dataclass, field

import numpy
from generated.arithmetic import Values, close, from_sympy, mp
from generated.oracle import Oracle, determinant, same, shifted

from stability import analyze, check, claims


@dataclass
class Tally:
    """By kind of statement: how many were checked, left `undecided` by the engine, or `unverified` by the oracle."""

    checked: Counter = field(default_factory=Counter)
    undecided: Counter = field(default_factory=Counter)
    unverified: Counter = field(default_factory=Counter)
    contradictions: list = field(default_factory=list)
    place: str = ""

    def record(self, kind, agrees, detail=""):
        (self.unverified if agrees is None else self.checked)[kind] += 1
        if agrees is not None and not agrees:
            self.contradictions.append(f"{self.place}: {kind} {detail}")

    def is_stated(self, kind, statement):
        self.undecided[kind] += statement is None
        return statement is not None

    def add(self, other):
        for name in ("checked", "undecided", "unverified"):
            getattr(self, name).update(getattr(other, name))
        self.contradictions += other.contradictions


def examine(recipe, tally=None, result=None):
    tally, result = tally or Tally(), result or analyze(recipe.model())
    data = result.to_json()
    polynomials = [family.characteristic() for family in result.equilibria]
    tally.place = f"seed {recipe.seed}"
    if not recipe.equations.discrete:
        tally.record("no false warning", not data["warnings"], data["warnings"])
    for name, parameters in recipe.scenarios.items():
        tally.place = f"seed {recipe.seed}, {name}"
        hearing = _Hearing(recipe, Oracle(recipe.equations, parameters), data, tally)
        hearing.scenario(data["scenarios"][name])
        if name != "idle":
            hearing.general(polynomials)
        if name == "threshold":
            hearing.direction()
        if name in ("below", "above"):
            hearing.attraction(result)
    return tally


def _zeros(point):
    return {state for state, value in point.items() if not value}


class _Hearing:
    def __init__(self, recipe, oracle, data, tally):
        self.recipe, self.oracle, self.data, self.tally = recipe, oracle, data, tally
        self.points, self.stable, self.all_known = [], [], False

    def values(self, point=None):
        known = {"R0": self.data["r0"] or (lambda: self.oracle.r0), **self.recipe.equations.definitions}
        return Values(self.oracle.parameters | (point or {}), known | self.data["abbreviations"])

    def scenario(self, stated):
        oracle, tally = self.oracle, self.tally
        if tally.is_stated("scenario R0", stated["r0"]):
            tally.record("scenario R0", close(stated["r0"], oracle.r0, 1e-12), stated["r0"])
        for listed in stated["equilibria"]:
            point = oracle.refined(listed["point"], _zeros(listed["point"]))
            found = point is not None and same(point, listed["point"], 1e-12) and min(point.values()) >= 0
            tally.record("scenario equilibrium", found, listed["point"])
            if found:
                self.points.append(point)
                self.stable.append(stable := oracle.is_stable(point))
                if tally.is_stated("scenario stability", None if listed["type"] == "undecided" else True):
                    # With one eigenvalue outside and one on the boundary, the engine says "not hyperbolic".
                    agrees = listed["stable"] == stable or (listed["stable"] is None and not stable)
                    tally.record("scenario stability", agrees, listed)
        missed = [] if stated["continuum"] else oracle.search(self.points)
        if tally.is_stated("scenario list complete", (stated["complete"] and not stated["continuum"]) or None):
            tally.record("scenario list complete", not missed, missed)
            self.all_known = True
        self.points += missed
        self.stable += map(oracle.is_stable, missed)

    def general(self, polynomials):
        data, tally, covered = self.data, self.tally, set()
        if tally.is_stated("R0", data["r0"]):
            tally.record("R0", close(self.values()(data["r0"]), self.oracle.r0), data["r0"])
        for family, polynomial in zip(data["equilibria"], polynomials):
            members = self._members(family)
            covered.update(members)
            if tally.is_stated("exists_when", family["exists_when"]):
                met = self.values()(family["exists_when"])
                sure = self.all_known or members or not met
                tally.record("exists_when", met == bool(members) if sure else None, family["exists_when"])
            for index in members:
                self._locally(family, polynomial, self.points[index], self.stable[index])
        if tally.is_stated("families complete", data["equilibria_complete"] or None):
            tally.record("families complete", len(covered) == len(self.points))

    def _members(self, family):
        """The places of the equilibria that belong to a family."""
        on_face = [i for i, point in enumerate(self.points) if _zeros(point) == set(family["zero"])]
        if not self.tally.is_stated("coordinates", family["point"]) or family["free"]:
            return on_face
        try:
            point = {state: self.values()(text) for state, text in family["point"].items()}
        except ArithmeticError:
            return []
        if min(point.values()) >= 0:
            self.tally.record("coordinates", self.oracle.is_at_rest(point), family["point"])
        return [i for i in on_face if same(point, self.points[i])]

    def _locally(self, family, polynomial, point, stable):
        tally = self.tally
        if stable is not None and tally.is_stated("stable_when", family["stable_when"]):
            tally.record("stable_when", self.values(point)(family["stable_when"]) == stable, family["stable_when"])
        if tally.is_stated("characteristic polynomial", polynomial):
            matrix, values = self.oracle.reduced_jacobian(point), self.values(point)
            values["lambda"] = trial = mp.mpf(random.Random(len(self.points)).uniform(0.01, 0.1))
            agrees = close(from_sympy(polynomial, values), determinant(shifted(matrix, trial)), 1e-25)
            tally.record("characteristic polynomial", agrees)

    def direction(self):
        stated = self.data["backward_when"]
        # A map whose disease-free state is unstable for other reasons is outside the theorem.
        applies = close(self.oracle.r0, 1) and self.oracle.is_stable(self.oracle.disease_free) is None
        if applies and self.tally.is_stated("backward_when", stated):
            backward = self.oracle.is_backward("beta", self.recipe.lead)
            self.tally.record("backward_when", None if backward is None else self.values()(stated) == backward, stated)

    def attraction(self, result):
        """A global theorem leaves no rival equilibrium, and a solution from far away must arrive."""
        for family, stated in zip(result.equilibria, self.data["equilibria"]):
            healthy = family.kind == "disease-free"
            here = [i for i, point in enumerate(self.points) if _zeros(point) == set(stated["zero"])]
            if not here or (
                healthy and (self.oracle.r0 >= 1 or not same(self.points[here[0]], self.oracle.disease_free))
            ):
                continue
            kind = "global extinction" if healthy else "global persistence"
            if self.tally.is_stated(kind, family.globally_stable):
                rivals = self.points if healthy else [self.points[i] for i in here]
                alone = len(rivals) == 1 and self.stable[here[0]]
                self.tally.record(kind, alone and self._arrives(self.points[here[0]], healthy))

    def _arrives(self, goal, healthy):
        oracle, draw, free = self.oracle, random.Random(self.recipe.seed), self.oracle.disease_free
        if healthy:
            # Every state below its disease-free share is inside any of the invariant regions.
            least = min(filter(None, free.values())) / len(free)
            start = {x: (value / 2 or least / 2) * draw.uniform(0.2, 1) for x, value in free.items()}
        else:
            start = {x: value * 10 ** draw.uniform(-1.5, 1) for x, value in goal.items()}
        if total := oracle.equations.total:
            start = {x: value * oracle.parameters[total] / sum(start.values()) for x, value in start.items()}
        slowest = -max(numpy.linalg.eigvals(numpy.array(oracle.reduced_jacobian(goal), dtype=float)).real)
        for _ in range(6):
            if (start := oracle.flow(start, 15 / slowest)) is None:
                return None
            if all(close(start[x], goal[x], 1e-3, 0 if goal[x] else max(goal.values())) for x in goal):
                return True
        return False


USUAL_CLAIMS = (
    claims.Stable("disease-free", iff="R0 < 1"),
    claims.Exists("endemic", iff="R0 > 1"),
    claims.Stable("endemic", "R0 > 1"),
    claims.Monotone("R0", "beta", "up"),
)


def verdicts(recipe, with_claims=False):
    """What must not depend on names, order or the unit of time. None is undecided."""
    model = recipe.model()
    data = analyze(model).to_json()
    found = {"warnings": sorted(x["code"] for x in data["warnings"])}
    for name, stated in data["scenarios"].items():
        points = sorted((x["kind"], x["type"], f"{sum(x['point'].values()):.6e}") for x in stated["equilibria"])
        found[name, "R0"] = stated["r0"] and f"{stated['r0']:.9e}"
        found[name, "equilibria"] = points if stated["complete"] else None
    for index, result in enumerate(check(model, USUAL_CLAIMS) if with_claims else ()):
        found["claim", index] = None if result.verdict == "undecided" else result.verdict
    return found


def compare_disguised(recipe, tally, with_claims=False):
    tally.place = f"seed {recipe.seed}"
    plain, disguised = verdicts(recipe, with_claims), verdicts(recipe.disguised(), with_claims)
    for key, value in plain.items():
        if tally.is_stated("same when disguised", None if None in (value, disguised[key]) else True):
            tally.record("same when disguised", value == disguised[key], (key, value, disguised[key]))
    return tally
