"""The parts that all saved theorems share: formulas, hypotheses, changes of variable, matrices and their tests."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import count
from typing import Any

from stability import limits
from stability.algebra import matrices
from stability.algebra.conditions import TRUE, Condition, Relation
from stability.algebra.decide import SignProof, prove
from stability.algebra.display import Printer
from stability.algebra.matrices import Matrix
from stability.algebra.rational import ONE, Atom, Rat
from stability.algebra.region import Region
from stability.algebra.signs import NEGATIVE, NONNEGATIVE, POSITIVE, REAL, Signs
from stability.algebra.squares import Polytope, sign_by_squares
from stability.analysis.local.blocks import Block, Factor, SignTest, split
from stability.analysis.local.next_generation import NextGeneration
from stability.analysis.structure.system import SIGNS, System
from stability.errors import StabilityError
from stability.notation import Node, names, text
from stability.notation.tree import Name

Data = dict[str, Any]
_SIGN_NAMES = {signs: name for name, signs in SIGNS.items()}
_GROUNDS = {"solver": "the solver", "cases": "a split into cases", "means": "the inequality of means"}
_LONGEST_TEST = 400  # terms; a longer one is not written out, and the checker computes it for itself


class Unrecorded(StabilityError):
    """The proof cannot be put in the file. The argument says what it rests on."""


def is_plain(proof: SignProof | None) -> bool:
    """Whether a sign follows from terms and hypotheses alone, as the checker needs."""
    return proof is not None and not any(reason.method in _GROUNDS for reason in proof.reasons)


def _ground(proof: SignProof | None) -> str:
    grounds = (_GROUNDS[x.method] for x in (proof.reasons if proof else ()) if x.method in _GROUNDS)
    return next(grounds, "a sign whose proof is not recorded")


def tests_of(blocks: Iterable[Data]) -> list[Data]:
    """The tests of all the factors of some written blocks."""
    return [test for block in blocks for factor in block.get("factors", ()) for test in factor["tests"]]


class TheoremWriter:
    """Writes one theorem over a region, noting the names and the signs on which its formulas rest.

    The states in `bound` are introduced by the theorem's kind, not as its variables.
    """

    def __init__(self, system: System, region: Region, bound: Collection[str] = ()) -> None:
        self.system, self.region, self.bound = system, region, bound
        model = system.model
        self._taken = {*model.states, *model.parameters, *model.definitions, *region.signs}
        self._renamed = {name: self.fresh("u") for name in region.signs if "'" in name}
        # The size of a population may bear the name of the definition that sums it.
        self._renamed |= {x: self.fresh(x) for x in region.signs if x in model.definitions and x not in region.named}
        spelled = {old: Name(new) for old, new in self._renamed.items()}
        self._printer = Printer([*model.parameters, *region.named, *model.states], system.admissible, spelled)
        self._used: set[str] = set()
        self._atoms: list[Atom] = []
        self._lemmas: dict[str, Data] = {}
        self._unchecked: dict[str, str] = {}

    def fresh(self, stem: str, bare: bool = False) -> str:
        """A name of this theorem's own. The derivation's names are left as they are."""
        options = (stem if bare and not number else f"{stem}_{number + (not bare)}" for number in count())
        self._taken.add(name := next(option for option in options if option not in self._taken))
        return name

    def _written(self, node: Node) -> str:
        self._used.update(names(node))
        return text(node)

    def formula(self, value: Rat) -> str:
        """A value as text in the notation."""
        if value.size > limits.SAVED_TERMS:
            raise Unrecorded("formulas too long to save")
        self._atoms += value.atoms
        return self._written(self._printer(value))

    def condition(self, condition: Condition) -> str:
        """A condition as text in the notation."""
        return self._written(self._printer.condition(condition))

    def formulas(self, values: Mapping[str, Rat]) -> dict[str, str]:
        """Named values as text."""
        return {name: self.formula(value) for name, value in values.items()}

    def matrix(self, states: Sequence[str], matrix: Matrix, columns: Sequence[str] = ()) -> dict[str, dict[str, str]]:
        """A matrix as text by row and column, without its zeros. A square one needs no `columns`."""
        rows = {x: {y: entry for y, entry in zip(columns or states, row) if entry} for x, row in zip(states, matrix)}
        return {state: self.formulas(row) for state, row in rows.items() if row}

    def slopes(self, form: Rat, states: Iterable[str]) -> dict[str, str]:
        """The coefficients of a linear form as text, without its zeros."""
        return self.formulas({state: slope for state in states if (slope := form.diff(state))})

    def point(self, point: Mapping[str, Rat]) -> dict[str, str]:
        """A point, whose denominators and roots the checker will ask about."""
        for value in point.values():
            for factor, _ in value.denominator.factors[1]:
                self.need(factor, REAL - {0})
        return self.formulas(point)

    def need(self, value: Rat, signs: Signs = POSITIVE, proof: SignProof | None = None) -> None:
        """Note a sign on which the theorem rests, if its proof is one that the checker cannot follow unaided."""
        relation = Relation(value, signs)
        proof = proof or prove(self.region, relation, limits.PROOF_BY_ANY_MEANS)
        if is_plain(proof):
            return
        if value.size <= limits.SAVED_TERMS and (found := self._squares(value, signs, proof)):
            self._lemmas[self.formula(value)] = {"sign": _SIGN_NAMES[signs]} | found
        else:
            self._unchecked[self.condition(relation)] = _ground(proof)

    def squares(self, value: Rat, signs: Signs = POSITIVE, proof: SignProof | None = None) -> Data:
        """What the checker needs for the sign of a value that it computes itself: nothing, or some squares."""
        proof = proof or prove(self.region, Relation(value, signs), limits.PROOF_BY_ANY_MEANS)
        if not (found := self._squares(value, signs, proof)) and not is_plain(proof):
            raise Unrecorded(_ground(proof))
        return found

    def _squares(self, value: Rat, signs: Signs, proof: SignProof | None) -> Data:
        """Squares that leave only terms of one sign: in the whole value, or in the one factor that needs them."""
        hard = [x.factor for x in (proof.reasons if proof else ()) if x.method in _GROUNDS]
        if not hard or signs not in (POSITIVE, NONNEGATIVE, NEGATIVE):
            return {}
        size = -value if signs == NEGATIVE else value
        for part in (size, *hard[: len(hard) == 1]):
            above = self.region.flat(part).numerator
            found = REAL if above.atoms else sign_by_squares(above, self.region.signs)
            above *= -1 if -1 in found else 1
            scale, wanted = self.region.flat(size) / above, NONNEGATIVE if 0 in signs else POSITIVE
            if len(found) < len(wanted) + 1 and scale.size <= _LONGEST_TEST and self.region.sign(scale) <= wanted:
                terms = [self.formulas({"weight": x, "root": y}) for x, y in Polytope(above).squares()]
                return {"squares": {"scale": self.formula(scale), "terms": terms}}
        return {}

    def stable(self, states: Sequence[str], matrix: Matrix) -> Data:
        """A constant matrix, with the blocks that prove it stable."""
        if any(entry.uses(self.system.states) for row in matrix for entry in row):
            raise Unrecorded("a cascade of linear systems")
        blocks = self.blocks(split(states, matrix, self.region, self.system.time))
        if any(test["sign"] != "positive" for test in tests_of(blocks)):
            raise Unrecorded("a sign whose proof is not recorded")
        return {"matrix": self.matrix(states, matrix), "blocks": blocks}

    def stable_part(self, equations: Mapping[str, Rat]) -> Data:
        """The same for the matrix of some linear equations."""
        slopes = [[change.diff(state) for state in equations] for change in equations.values()]
        return self.stable(list(equations), self.system.linear_part(slopes))

    def blocks(self, blocks: Iterable[Block]) -> list[Data]:
        """The diagonal blocks of a Jacobian, each with its factors and their tests of Liénard and Chipart."""
        found: list[Data] = []
        for block in blocks:
            if len(block.states) > 3 and block.is_compartmental:
                found.append({"states": list(block.states)})  # its column sums are the proof
                continue
            if block.factors is None:
                raise Unrecorded("a characteristic polynomial too long to save")
            found.append({"states": list(block.states), "factors": [self.factor(x, block) for x in block.factors]})
        return found

    def factor(self, factor: Factor, block: Block | None = None) -> Data:
        """A factor with its tests. That of a cooperative block needs no determinants."""
        tests = [x for x in factor.tests if x.requirement.kind == "coefficient" or not (block and block.is_cooperative)]
        return {"coefficients": [*map(self.formula, factor.coefficients[1:])], "tests": [*map(self._test, tests)]}

    def _test(self, test: SignTest) -> Data:
        value, kind = test.value, test.requirement.kind
        found: Data = {"of": kind, "index": test.requirement.index, "sign": "open"}
        if value is None:
            return found
        short = value.size <= _LONGEST_TEST
        if proof := test.proof_within(self.region) if short else test.proof:
            found["sign"] = "positive"
            found |= (squares := self._squares(value, POSITIVE, proof))
            if not squares:
                self.need(value, POSITIVE, proof)
        elif short and (proof := prove(self.region, Relation(value, NEGATIVE), limits.PROOF_BY_ANY_MEANS)):
            found["sign"] = "negative"
            self.need(value, NEGATIVE, proof)
        # The checker does not factor, so a test is written out for the sake of its factors too.
        repeats = kind == "coefficient" and not self.system.time.discrete and found["sign"] != "open"
        return found | {"value": self.formula(value)} if short and not repeats else found

    def generation(self, generation: NextGeneration, name: str) -> Data:
        """F, V and the factors of the polynomial of F/V, whose spectral radius is called `name`."""
        for i, (gains, losses) in enumerate(zip(generation.new, generation.transitions)):
            for j, (gain, loss) in enumerate(zip(gains, losses)):
                self.need(gain, NONNEGATIVE)
                if i != j or generation.discrete:
                    self.need(int(i == j) - loss, NONNEGATIVE)
        for block in matrices.blocks(generation.transitions):
            for minor in matrices.leading_minors(matrices.submatrix(generation.transitions, block)):
                self.need(minor)
        dominant = [number.polynomial for number in generation.numbers]
        listed: dict[str, list[Sequence[Rat]]] = {"dominant": [], "others": []}
        for block in sorted(matrices.blocks(generation.small_matrix)):
            whole = matrices.characteristic(matrices.submatrix(generation.small_matrix, block))
            while len(whole) > 1 and self.region.is_zero(whole[-1]):
                whole.pop()
            for factor in [tuple(whole)] if tuple(whole) in dominant else matrices.monic_factors(whole):
                listed["dominant" if factor in dominant else "others"] += [factor] if factor != (ONE,) else []
        return {
            "name": name,
            "states": list(generation.states),
            "F": self.matrix(generation.states, generation.new),
            "V": self.matrix(generation.states, generation.transitions),
        } | {key: [[*map(self.formula, factor[1:])] for factor in factors] for key, factors in listed.items()}

    def theorem(self, kind: str, given: Iterable[Condition], body: Data) -> Data:
        """The whole record, with the variables and abbreviations that its formulas turned out to use."""
        region, model = self.region, self.system.model
        hypotheses = [self.condition(condition) for condition in dict.fromkeys(given) if condition != TRUE]
        chart = self._chart()
        self._need_real_roots()
        let = self.formulas({x: y for x, y in region.named.items() if x in self._used and x not in model.definitions})
        free = [x for x in region.signs if "'" not in x and x not in {*model.parameters, *region.named, *self.bound}]
        variables = {self._renamed.get(x, x): _SIGN_NAMES[region.signs[x]] for x in free}
        lemmas = [{"value": value} | lemma for value, lemma in self._lemmas.items()]
        return {
            "kind": kind,
            "variables": {name: sign for name, sign in variables.items() if name in self._used},
            "let": let,
            "given": hypotheses,
            "chart": chart,
            **({"lemmas": lemmas} if lemmas else {}),
            "unchecked": [{"claim": claim, "rests_on": ground} for claim, ground in self._unchecked.items()],
        } | body

    def _need_real_roots(self) -> None:
        """These come first, since other signs may be about the roots."""
        later, self._unchecked = self._unchecked, {}
        named = [atom for name, value in self.region.named.items() if name in self._used for atom in value.atoms]
        for atom in dict.fromkeys([*self._atoms, *named]):
            if atom.function == "sqrt":
                self.need(atom.arguments[0], NONNEGATIVE)
        for name, value in self.region.named.items():
            if value.atoms and name in self._used and (signs := self.region.signs[name]) != REAL:
                self._unchecked[self.condition(Relation(Rat.symbol(name), signs))] = "the sign of a quadratic's root"
        self._unchecked |= later

    def _chart(self) -> list[Data]:
        changes, seen = [], set[str]()
        for name, image in self.region.steps:
            change: Data = {"replace": self.formula(Rat.symbol(name)), "by": self.formula(image)}
            for spare in (x for x in image.variables if x.startswith("u'") and x not in seen):
                rest, slope = (image - Rat.symbol(name)).numerator.coefficients(spare)
                sign = _SIGN_NAMES[self.region.signs[spare]]
                change["new"] = {"name": self._renamed[spare], "is": self.formula(-rest / slope), "sign": sign}
            seen.update(image.variables)
            changes.append(change)
        return changes
