"""The characteristic polynomial at one equilibrium, and the Routh array or Jury table of each factor."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from stability.algebra.conditions import Relation
from stability.algebra.display import Printer
from stability.algebra.rational import ONE, Rat
from stability.analysis.local import blocks as linear
from stability.analysis.local.blocks import Factor, SignTest
from stability.analysis.local.intermediate import multiplied, routh_column
from stability.criteria.jury import jury_table
from stability.criteria.routh import routh_array
from stability.notation import Node, parse, tree
from stability.notation.tree import Name
from stability.report.chapters.context import OWN, Context, equations
from stability.report.chapters.feedback import Loops
from stability.report.chapters.roots import omitted
from stability.report.chapters.signs import Signs
from stability.report.document import BlockLike, display, table
from stability.report.inline import Text, TextLike
from stability.report.mathematics import Applied, Math, Row, applied, chain, characteristic, group, marked
from stability.report.worked import jury_rows, polynomial, routh_rows

_IN_PLACE = 14  # names and numbers of a quadratic that reads better without named coefficients
_LARGEST_ARRAY = 4  # degree; the entries of a larger Routh array or Jury table outgrow the page
_LARGEST_NAMED = 8  # degree; past this the polynomial is not written out
_WHOLE = 70  # terms, or names and numbers, of a multiplied-out polynomial that is still worth comparing
_PLAIN = Printer()


@dataclass(frozen=True)
class Part:
    """A factor of degree 2 or more, or a block whose polynomial is not written out."""

    block: linear.Block
    factor: Factor | None
    symbol: Applied
    names: tuple[str, ...]

    @property
    def generic(self) -> list[Rat]:
        """The coefficients, as their names."""
        return [ONE, *map(Rat.symbol, self.names)]


class Characteristic:
    """The characteristic polynomial at one equilibrium, split into linear factors and the other `parts`."""

    def __init__(self, context: Context, signs: Signs) -> None:
        self.context, self.signs, self.local = context, signs, signs.local
        self.letter = context.eigenvalue
        self._letters = context.letters(*"abcdghmquw")
        self._polynomial = context.letters("P", "Q", "Phi", "Psi")[0]
        self._minor = context.letters("Delta", "D", "Theta")[0]
        self.linear: list[tuple[linear.Block, Factor]] = []
        found: list[tuple[linear.Block, Factor | None]] = []
        for block in self.local.blocks:
            for factor in (None,) if self._is_settled_whole(block) else block.factors or (None,):
                if factor and factor.degree == 1:
                    self.linear.append((block, factor))
                else:
                    found.append((block, factor if factor and factor.degree <= _LARGEST_NAMED else None))
        self.parts = [Part(block, factor, applied(tree.ZERO), ()) for block, factor in found]
        named = [place for place, part in enumerate(self.parts) if not self._in_place(part)]
        for number, place in enumerate(named):
            self.parts[place] = self._part(number, *found[place], len(named))

    def _is_settled_whole(self, block: linear.Block) -> bool:
        if self.local.loop_proof(block):
            return True
        return len(block.states) > 3 and (self.local.is_invading(block) or block.is_compartmental)

    def _names(self, place: int, degree: int) -> tuple[str, ...]:
        stem = self._letters[place] if place < len(self._letters) else f"{self._letters[0]}_{place + 1}"
        return tuple(f"{stem}_{k}" for k in range(1, degree + 1))

    def _part(self, place: int, block: linear.Block, factor: Factor | None, count: int) -> Part:
        name = Name(f"{self._polynomial}_{place + 1}" if count > 1 else self._polynomial)
        return Part(block, factor, applied(name, Name(self.letter)), self._names(place, factor.degree if factor else 0))

    def short(self, value: Rat | None) -> Node | None:
        """A value at the equilibrium as a formula, or None if it is too long."""
        node = None if value is None else self.context.short(value, self.signs.formatter)
        return None if node is None else self.signs.at_equilibrium(node)

    def _in_place(self, part: Part) -> list[Node] | None:
        """The coefficients of a quadratic, if they are so short that names would only get in the way."""
        if part.factor is None or part.factor.degree > 2 or self.context.model.discrete or self._is_open(part):
            return None
        nodes = [node for value in part.factor.coefficients if (node := self.short(value))]
        return nodes if len(nodes) == 3 and sum(map(tree.size, nodes)) <= _IN_PLACE else None

    def _is_open(self, part: Part) -> bool:
        return any(factor is part.factor for factor, _ in self.local.open_tests or ())

    def quantity(self, factor: Factor, test: SignTest) -> Node | None:
        """What a test asks to be positive, in the names of the coefficients."""
        part = next((part for part in self.parts if part.factor is factor), None)
        if part is None:
            return self.short(test.value)
        if _is_named(factor, test):
            return self._determinant(part, test.requirement.index)
        return _PLAIN.termwise(_generic_test(part, factor, test).primitive())

    def _determinant(self, part: Part, order: int | str) -> Name:
        """Where several factors have named determinants, each carries its factor's number."""
        rivals = [x for x in self.parts if x.factor and any(_is_named(x.factor, test) for test in x.factor.tests)]
        name = f"{self._minor}_{order}"
        return marked(name, f"({rivals.index(part) + 1})") if len(rivals) > 1 and part in rivals else Name(name)

    def blocks(self) -> Iterator[BlockLike]:
        """The factored polynomial, its explicit eigenvalues, and the test of each other factor."""
        yield self._product()
        yield self._eigenvalues()
        for part in self.parts:
            yield self._factor(part)

    def _product(self) -> Iterator[BlockLike]:
        powers: dict[Node, int] = {}
        for place, (_, factor) in enumerate(self.linear, 1):
            constant = self.short(factor.coefficients[1]) or tree.negate(Name(f"{self.letter}_{place}"))
            node = polynomial([tree.ONE, constant], self.letter)
            powers[node] = powers.get(node, 0) + 1
        written = [node if n == 1 else tree.Power((node, tree.number(n))) for node, n in powers.items()]
        written += [polynomial(nodes, self.letter) for part in self.parts if (nodes := self._in_place(part))]
        named = [part.symbol for part in self.parts if not self._in_place(part)]
        front: Math = tree.quotient(written, [])
        front = group([front]) if isinstance(front, tree.Sum) and named else front
        several = len(self.linear) + len(self.parts) > 1
        yield self.context.say("characteristic.factors" if several else "characteristic.single")
        if not self._is_irreducible:
            factors = Row((*([front] if written else []), *named))
            yield display(chain(characteristic(self.letter, OWN["J"]), factors), end=".")

    @property
    def _is_irreducible(self) -> bool:
        """Then the polynomial and its one named factor share a display."""
        return not self.linear and len(self.parts) == 1 and bool(self.parts[0].names)

    def _eigenvalues(self) -> Iterator[BlockLike]:
        say, discrete = self.context.say, self.context.model.discrete
        rows: list[list[TextLike]] = []
        for place, (block, factor) in enumerate(self.linear, 1):
            name, value = Name(f"{self.letter}_{place}"), self.short(-factor.coefficients[1])
            words = ("sign.above-minus-one", "sign.below-one") if discrete else ("sign.negative",)
            reasons = [self.signs.reason(block, test, holds) for test, holds in zip(factor.tests, words)]
            rows.append([name, value or say("positivity.long", terms=factor.coefficients[1].size), *reasons])
        if rows:
            yield say("characteristic.linear", count=len(rows))
            conditions = [say("characteristic.lower"), say("characteristic.upper")] if discrete else [say("sign.title")]
            yield table([say("characteristic.eigenvalue"), say("characteristic.value"), *conditions], rows)

    def _factor(self, part: Part) -> Iterator[BlockLike]:
        say, factor, states = self.context.say, part.factor, self.context.names(part.block.states)
        if loops := self.local.loop_proof(part.block):
            yield [say("loop.factor", P=part.symbol, states=states), [*Loops(self.context, loops).blocks()]]
            return
        if factor is None:
            invading = self.local.is_invading(part.block)
            kind = "invading" if invading else "compartmental" if part.block.is_compartmental else "unwritten"
            yield say(f"characteristic.{kind}", P=part.symbol, states=states, degree=len(part.block.states))
            return
        if nodes := self._in_place(part):
            yield self._routh_lesson()
            yield say("characteristic.routh-of", polynomial=polynomial(nodes, self.letter))
            yield self._array(part, [[nodes[0], nodes[2]], [nodes[1]], [nodes[2]]])
            return
        yield None if self._is_irreducible else say("characteristic.block", states=states)
        left = [part.symbol, *[characteristic(self.letter, OWN["J"])] * self._is_irreducible]
        yield self._defined(left, part.names, factor.coefficients[1:])
        yield self._jury(part, factor) if self.context.model.discrete else self._routh(part, factor)

    def _defined(self, left: Sequence[Math], names: Sequence[str], values: Sequence[Rat]) -> Iterator[BlockLike]:
        written = {name: node for name, value in zip(names, values) if (node := self.short(value))}
        if len(written) < len(names):
            # A reader cannot follow the test by hand in any case, so only the short ones are worth their room.
            written = {name: node for name, node in written.items() if tree.size(node) <= 3 * _IN_PLACE}
        yield display(chain(*left, polynomial([tree.ONE, *map(Name, names)], self.letter)), end="," if written else ".")
        if written:
            yield [self.context.say("format.where"), self.context.condensed([(Name(x), y) for x, y in written.items()])]
        if long := [(Name(name), value.size) for name, value in zip(names, values) if name not in written]:
            yield omitted(self.context, long)

    def _routh_lesson(self) -> BlockLike:
        return self.context.lesson("theorem", "routh", "gantmacher")

    def _routh(self, part: Part, factor: Factor) -> Iterator[BlockLike]:
        say = self.context.say
        yield self._routh_lesson()
        if factor.degree <= _LARGEST_ARRAY:
            yield say("characteristic.routh")
            yield self._array(part, _generic_array(part.generic))
        if factor.degree > 3:
            source = self.context.cite("gantmacher")
            yield say("characteristic.lienard", source=source, minor=self._determinant(part, "k"))
            yield self._tests(part, factor)
        yield self._written_out(part, factor)

    def _array(self, part: Part, rows: list[list[Node]]) -> BlockLike:
        """Up to degree 3, each entry of the first column has the sign of one test."""
        say, factor = self.context.say, part.factor
        if factor is None or factor.degree > 3:
            return routh_rows(rows, self.letter)
        tests = factor.tests if factor.degree == 2 else [factor.tests[k] for k in (0, 3, 2)]
        reasons: list[Text] = [say("sign.positive")]
        for test in tests:
            holds = "sign.numerator" if test.requirement.kind == "determinant" else "sign.positive"
            reasons.append(self.signs.reason(part.block, test, holds))
        return routh_rows(rows, self.letter, (say("characteristic.first-entry"), reasons))

    def _tests(self, part: Part, factor: Factor) -> BlockLike:
        say = self.context.say
        rows = [[self.quantity(factor, test), self.signs.reason(part.block, test)] for test in factor.tests]
        return table([say("characteristic.quantity"), say("sign.title")], rows)

    def _written_out(self, part: Part, factor: Factor) -> BlockLike:
        """The tests that are more than one coefficient, in the parameters."""
        rows = []
        for test in factor.tests:
            if test.requirement.kind == "determinant" and part.block.is_cooperative:
                continue
            if (test.requirement.kind == "determinant" or factor.time.discrete) and test.value is not None:
                generic = ONE if _is_named(factor, test) else _generic_test(part, factor, test)
                if value := self.short(test.value * (generic.primitive().leading / generic.leading)):
                    rows.append((self.quantity(factor, test) or value, value))
        return [self.context.say("characteristic.written-out"), equations(rows)] if rows else None

    def _jury(self, part: Part, factor: Factor) -> Iterator[BlockLike]:
        say, source = self.context.say, self.context.cite("jury")
        yield self.context.lesson("theorem", "jury", "jury")
        if factor.degree <= _LARGEST_ARRAY:
            yield say("characteristic.jury")
            yield _generic_jury(part.generic, self.context)
        key = "characteristic.jury-quadratic" if factor.degree == 2 else "characteristic.jury-bilinear"
        ends = [applied(part.symbol.function, end) for end in (-1, 1)]
        yield say(key, source=source, left=ends[0], right=ends[1], minor=self._determinant(part, "k"))
        yield self._tests(part, factor)
        yield self._written_out(part, factor)
        if factor.degree == 2:
            a, b = map(Name, part.names)
            roots = [tree.substitute(parse(f"(-a {x} sqrt(a^2 - 4*b))/2"), {"a": a, "b": b}) for x in "+-"]
            yield say("characteristic.roots")
            yield equations([(Name(f"{self.letter}_{len(self.linear) + k}"), x) for k, x in enumerate(roots, 1)])
            yield say("characteristic.moduli", a=a, b=b)

    def whole(self) -> Iterator[BlockLike]:
        """The criterion applied to the unfactored polynomial, as hand derivations do, for a reader to compare."""
        factors = [factor for _, factor in self.linear] + [part.factor for part in self.parts if part.factor]
        degree, say = len(self.local.system.kept), self.context.say
        if len(factors) < 2 or not 2 < degree == sum(factor.degree for factor in factors) <= _LARGEST_ARRAY:
            return
        whole = multiplied([factor.coefficients for factor in factors])
        if whole is None or self.local.equilibrium.is_continuum or sum(value.size for value in whole) > _WHOLE:
            return
        written = [node for value in whole[1:] if (node := self.short(value))]
        if len(written) < degree or sum(map(tree.size, written)) > _WHOLE * self.context.room:
            return
        names = self._names(sum(bool(part.names) for part in self.parts), degree)
        generic = [ONE, *map(Rat.symbol, names)]
        yield self.context.lesson("theorem", "jury", "jury") if self.context.model.discrete else self._routh_lesson()
        yield say("characteristic.whole")
        yield display(polynomial([tree.ONE, *map(Name, names)], self.letter), end=",")
        yield [say("format.where"), equations(dict(zip(names, written)))]
        if self.context.model.discrete:
            yield [say("characteristic.jury"), _generic_jury(generic, self.context), say("characteristic.whole-agrees")]
            return
        rows = _generic_array(generic)
        yield [say("characteristic.routh"), routh_rows(rows, self.letter)]
        if column := routh_column(whole):
            pairs = [(row[0], self.short(value)) for row, value in zip(rows[2:-1], column[2:])]
            shown = [(left, right) for left, right in pairs if right and tree.size(right) <= 30 * self.context.room]
            yield [say("characteristic.written-out"), equations(shown)] if shown else None
        yield say("characteristic.whole-agrees")

    def relation(self, factor: Factor, test: SignTest, signs: frozenset[int], operator: str) -> Node | None:
        """A test as a relation: in the parameters if that is short, else in the named coefficients."""
        short = None if test.value is None else self.signs.condition(Relation(test.value, signs), 30)
        quantity = None if short else self.quantity(factor, test)
        return short or quantity and tree.Compare((quantity, tree.ZERO), (operator,))


def _is_named(factor: Factor, test: SignTest) -> bool:
    """Whether the test is a determinant too long to write in the coefficients."""
    return test.requirement.kind == "determinant" and factor.degree > _LARGEST_ARRAY - factor.time.discrete


def _generic_test(part: Part, factor: Factor, test: SignTest) -> Rat:
    return list(factor.time.requirements(part.generic))[factor.tests.index(test)].compute()


def _generic_array(coefficients: list[Rat]) -> list[list[Node]]:
    def entry(value: Rat) -> Node:
        below = [] if value.is_polynomial else [_PLAIN.termwise(value.denominator)]
        return tree.quotient([_PLAIN.termwise(value.numerator)], below)

    return [[*map(entry, row.entries)] for row in routh_array(coefficients)]


def _generic_jury(coefficients: list[Rat], context: Context) -> BlockLike:
    return jury_rows([[*map(_PLAIN.termwise, row)] for row in jury_table(coefficients).rows], context.phrases)
