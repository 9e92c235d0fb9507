"""The shortest way to write a result: with or without the abbreviations, and in terms of R0 where that helps."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

from stability import limits
from stability.algebra import functions
from stability.algebra.budget import attempt
from stability.algebra.conditions import OPERATORS, TRUE, All, Condition, Relation
from stability.algebra.display import Printer, length
from stability.algebra.rational import Rat
from stability.algebra.region import Region
from stability.algebra.signs import NEGATIVE, NONNEGATIVE, POSITIVE, times
from stability.algebra.simplify import stripped
from stability.analysis.equilibria.families import Family
from stability.analysis.local.next_generation import ReproductionNumber
from stability.analysis.structure.system import System
from stability.errors import Undefined
from stability.notation import parse, tree
from stability.notation.tree import Call, Compare, Logic, Name, Node, Power
from stability.notation.tree import Number as Digits

_SMALL = 12  # terms up to which every form of a value is tried
_TIDY_TERMS = 28  # a longer factor stays unreadable with any abbreviation
_IN_R0_TERMS = 120  # a longer value is not rewritten in R0 or the abbreviations
_LONGEST_ALIAS = 4000  # terms past which dividing by R0 - 1 costs more than the rest of the output
_SYMBOLS = {signs: symbol for symbol, signs in OPERATORS.items()}


@dataclass(frozen=True)
class NamedNumber:
    """A reproduction or invasion number under its name."""

    name: str
    number: ReproductionNumber

    @property
    def symbol(self) -> str:
        """The variable that stands for the radicand."""
        return f"{self.name}'"

    @property
    def node(self) -> Node:
        """The radicand in terms of the name, as R0^2."""
        power = self.number.power
        return Name(self.name) if power == 1 else Power((Name(self.name), tree.number(power)))


@dataclass(frozen=True)
class DefinedFormula:
    """A formula or condition, or None if it is undecided, with the definitions that it needs, in order."""

    node: Node | None
    definitions: Mapping[str, Node]


def plain_condition(condition: Condition) -> Node:
    """A condition term by term and with its denominators: quick to write, for the gate."""
    if isinstance(condition, Relation):
        symbol = _SYMBOLS.get(condition.signs)
        return Compare((Printer().expanded(condition.value), tree.ZERO), (symbol,)) if symbol else tree.TRUE
    return Logic("and" if isinstance(condition, All) else "or", tuple(map(plain_condition, condition.parts)))


class Formatter:
    """Writes exact values as short formulas, each equal to its value for all parameters of the region.

    A condition on one of the `aliases` is written with that name. `outlook`, a part of the region, only decides which
    way round differences are written.
    """

    def __init__(
        self,
        system: System,
        region: Region,
        numbers: Sequence[NamedNumber] = (),
        r0: str | None = None,
        aliases: Mapping[Node, Rat] | None = None,
        outlook: Region | None = None,
    ) -> None:
        self.system, self.numbers, self.r0 = system, tuple(numbers), r0
        self._rational = [x for x in self.numbers if _can_abbreviate(x.number.radicand, outlook or region)]
        positive = [named.symbol for named in self._rational if region.sign(self._radicand(named)) == POSITIVE]
        self.region = region.declare(dict.fromkeys(positive, POSITIVE))
        self._outlook = replace(outlook, signs={**self.region.signs, **outlook.signs}) if outlook else self.region
        self._aliases = {**{named.node: self._radicand(named) - 1 for named in self._rational}, **(aliases or {})}
        self._formulas: dict[tuple[Rat, bool], Node] = {}

    def at(self, family: Family, r0_state: Family | None) -> Formatter:
        """The formatter for results about one family, which may use that family's own names."""
        system, aliases = self.system, dict[Node, Rat]()
        for root in family.quadratics:
            spelled = {value: Name(name) for name, value in family.named.items() if value in root.coefficients}
            if len(spelled) == 3:
                a, b, c = root.coefficients
                discriminant = tree.substitute(
                    parse("b^2 - 4*a*c"), {"a": spelled[a], "b": spelled[b], "c": spelled[c]}
                )
                aliases |= {node: value for value, node in spelled.items()} | {discriminant: b * b - 4 * a * c}
        coordinates = [name for name in family.named if Name(name) not in aliases]
        region = system.with_states(system.region, [*system.states, *coordinates, *family.forces])
        if r0_state and r0_state.exists == TRUE:
            region = system.with_states(self.region, [x for x in coordinates if x not in self.region.signs])
        return Formatter(system, region, self.numbers, self.r0, aliases, family.region)

    def named_invasion(self, numbers: Sequence[ReproductionNumber], place: int) -> tuple[NamedNumber, ...]:
        """The invasion numbers at the family E_place, under their names. A part of R0 keeps its own."""
        known = {named.number.polynomial: named for named in self.numbers}
        names = (f"Rinv_{place}{x.states[0].replace('_', '') * (len(numbers) > 1)}" for x in numbers)
        return tuple(known.get(x.polynomial) or NamedNumber(self.system.fresh(y), x) for x, y in zip(numbers, names))

    @staticmethod
    def _radicand(named: NamedNumber) -> Rat:
        return -named.number.polynomial[-1]

    @cached_property
    def printer(self) -> Printer:
        """Writes a value as it stands, in the model's own order of names."""
        model = self.system.model
        spelled = {named.symbol: named.node for named in self._rational}
        others = [name for name in self.region.signs if name not in (*model.parameters, *model.states, *spelled)]
        written = (
            part for node in (*model.equations.values(), *model.definitions.values()) for part in tree.walk(node)
        )
        decimals = any(isinstance(part, Digits) and part.value.denominator > 1 for part in written)
        order = dict.fromkeys([*model.parameters, *others, *model.definitions, *model.states, *spelled])
        return Printer(tuple(order), self._outlook, spelled, decimals or self.system.scenario is not None, model.states)

    def formula(self, value: Rat, thresholds: bool = True) -> Node:
        """The shortest form found. With `thresholds` it may use the named numbers."""
        if (value, thresholds) not in self._formulas:
            tried = () if value.is_constant else self._forms(value, thresholds)
            forms = attempt(lambda: list(tried), limits.FORMATTING) or [value]
            self._formulas[value, thresholds] = min(
                map(self._written, _promising(forms)), key=lambda option: option[0]
            )[1]
        return self._formulas[value, thresholds]

    def _written(self, form: Rat) -> tuple[float, Node]:
        """A factor R0 - 1 shows the sign at a glance, which is worth some length."""
        excesses = [Rat.symbol(named.symbol) - 1 for named in self._rational if named.symbol in form.symbols]
        if excesses and any(factor in excesses for factor, _ in form.factors[1]):
            return 0.65 * length(node := self.printer.factored(form)) - 1, node
        return length(node := self.printer(form)), node

    def _forms(self, value: Rat, thresholds: bool) -> Iterator[Rat]:
        traded = list(self._in_numbers(value)) if thresholds and value.size <= _IN_R0_TERMS else []
        for form in _promising([*traded, value]) if value.size > _SMALL else [*traded, value]:
            yield self.tidy(form)
            yield form

    def _in_numbers(self, value: Rat) -> Iterator[Rat]:
        """The value with a transmission rate traded for a named number, where that leaves fewer terms."""
        for named in self._rational:
            usable = [change for change in self._trades[named.name] if value.uses(change)]
            for change in usable if value.size <= _SMALL // 2 else usable[:1]:
                with suppress(Undefined):
                    traded = value.subs(change)
                    yield from [traded] if traded.size <= 2 * value.size else []
                    if value.uses(self._sums) and value.size <= _SMALL and value.denominator.size <= _SMALL // 4:
                        yield value.subs(self._sums).subs({x: y.subs(self._sums) for x, y in change.items()})

    @cached_property
    def _trades(self) -> dict[str, list[dict[str, Rat]]]:
        inside = {name for value in self.region.named.values() for name in value.symbols}
        trades: dict[str, list[dict[str, Rat]]] = {}
        for named in self._rational:
            radicand = self._radicand(named)
            usable_root = radicand.size <= _TIDY_TERMS and (
                named.number.power == 1 or self._outlook.sign(radicand) <= NONNEGATIVE
            )
            equation = (radicand - Rat.symbol(named.symbol)).numerator if usable_root else Rat.of(0)
            usable = [x for x in self.system.model.parameters if x not in inside and equation.degree(x) == 1]
            parts = {x: equation.coefficients(x) for x in usable if equation.is_polynomial_in(x)}
            parts = {x: pair for x, pair in parts.items() if 0 not in self.region.sign(pair[1])}
            best = sorted(parts, key=lambda x: (named.symbol in parts[x][1].symbols, parts[x][0].size))[:3]
            trades[named.name] = [{x: -parts[x][0] / parts[x][1]} for x in best]
        return trades

    @cached_property
    def _sums(self) -> dict[str, Rat]:
        return dict(self.system.region.named)

    def tidy(self, value: Rat) -> Rat:
        """An equal value in which each factor uses the abbreviations only where they help."""
        if not self._sums or value.size > _IN_R0_TERMS:
            return value
        inside: dict[str, Rat] = {
            x: functions.apply(x.function, *map(self.tidy, x.arguments)) for x in value.atoms if x.function == "min"
        }
        constant, factors = value.subs(inside).factors
        result = Rat.of(constant)
        for factor, power in factors:
            if 1 < factor.size <= _TIDY_TERMS and factor not in self.system.tidied:
                self.system.tidied[factor] = attempt(partial(self._tidy_factor, factor), limits.TIDYING) or factor
            result *= self.system.tidied.get(factor, factor) ** power
        return result

    @cached_property
    def _plain_printer(self) -> Printer:
        return Printer(region=self.system.region)

    def _tidy_factor(self, factor: Rat) -> Rat:
        best, weights = factor, (cache(_weight), cache(lambda value: length(self._plain_printer(value))))
        for _ in range(4):
            weight = weights[best.size <= 4]
            rival = min((x for x in self._neighbours(best) if x.size <= best.size + 2), key=weight, default=best)
            if weight(rival) >= weight(best):
                break
            best = rival
        if best is factor or len(best.factors[1]) < 2:
            return best
        return self.tidy(best) if all(part.size < factor.size for part, _ in best.factors[1]) else best

    def _neighbours(self, polynomial: Rat) -> Iterator[Rat]:
        used = [name for name in self._sums if name in polynomial.symbols]
        for name in used:
            yield polynomial.subs({name: self._sums[name]})
        if 1 < len(used) <= 4:
            yield polynomial.subs(self._sums)
        for name, value in self._sums.items():
            if value.is_polynomial and len(value.symbols - polynomial.symbols) <= (name in used):
                for part in [x for x in value.variables if x in polynomial.symbols and value.diff(x).is_constant][:3]:
                    yield polynomial.subs({part: Rat.symbol(part) + (Rat.symbol(name) - value) / value.diff(part)})

    def condition(self, condition: Condition) -> Node:
        """The shortest equivalent form found, such as R0 < 1."""
        if isinstance(condition, Relation):
            return attempt(lambda: self._relation(condition), limits.FORMATTING) or self.printer.relation(condition)
        return self.joined("and" if isinstance(condition, All) else "or", [*map(self.condition, condition.parts)])

    def joined(self, operator: str, parts: Sequence[Node]) -> Node:
        """Join conditions, saying R0 < 1 where every named number is below 1."""
        flat = [y for x in parts for y in (x.parts if isinstance(x, Logic) and x.operator == operator else [x])]
        sign = "<" if operator == "and" else ">"
        each = [Compare((Name(named.name), tree.ONE), (sign,)) for named in self.numbers]
        if self.r0 and each and all(part in flat for part in each):
            flat = [Compare((Name(self.r0), tree.ONE), (sign,)), *(part for part in flat if part not in each)]
        flat = list(dict.fromkeys(flat))
        return flat[0] if len(flat) == 1 else Logic(operator, tuple(flat))

    def _relation(self, relation: Relation) -> Node:
        thresholds = {named.node: (Name(named.name), tree.ONE) for named in self._rational}
        for node, value in self._aliases.items():
            # "R0 < 1" would not be met where the root in R0 is not real.
            unreal = node in thresholds and isinstance(node, Power) and not self.region.sign(value + 1) <= NONNEGATIVE
            side = self._proportional(relation.value, value)
            if side and not (unreal and -1 in times(relation.signs, side)):
                return Compare(thresholds.get(node, (node, tree.ZERO)), (_SYMBOLS[times(relation.signs, side)],))
        forms = [Relation(form, relation.signs) for form in self._forms(relation.value, True)]
        shorter = [x for x in (stripped(self.region, form) for form in forms) if isinstance(x, Relation)]
        return min(map(self.printer.relation, shorter or [relation]), key=length)

    def _proportional(self, value: Rat, excess: Rat) -> frozenset[int] | None:
        """The sign of value/excess, if it has one."""

        def sign_of_ratio(above: Rat, below: Rat) -> frozenset[int] | None:
            ratio = above / below
            nothing_cancels = ratio.size >= above.size + below.size - 1 > 2
            if nothing_cancels or any(0 in self.region.factor_sign(x) for x, _ in ratio.factors[1]):
                return None
            return signs if (signs := self.region.sign(ratio)) in (POSITIVE, NEGATIVE) else None

        if not excess or value.size + excess.size > _LONGEST_ALIAS:
            return None
        found = attempt(lambda: sign_of_ratio(value, excess), limits.PROPORTIONAL)
        if found or value.size + excess.size > 2 * _IN_R0_TERMS:
            return found
        return attempt(
            lambda: sign_of_ratio(self.region.expand(value), self.region.expand(excess)), limits.PROPORTIONAL
        )

    def defining(self, named: NamedNumber) -> dict[str, Node]:
        """The definitions that end in this number. Empty if it has no closed form."""
        number = named.number
        if number.radicand is not None:
            inner = self.formula(number.radicand, thresholds=False)
            root = Power((inner, tree.quotient([tree.ONE], [tree.number(number.power)])))
            return {named.name: inner if number.power == 1 else Call("sqrt", (inner,)) if number.power == 2 else root}
        if number.power > 2:
            return {}
        two, four = tree.number(2), tree.number(4)
        if len(number.block) == 2:
            places = [(0, 0), (0, 1), (1, 0), (1, 1)]
            values = {f"K_{i + 1}{j + 1}": number.block[i][j] for i, j in places}
        else:
            values = {"T_K": -number.polynomial[1], "D_K": number.polynomial[2]}
        # The entries of an invasion number carry its family's number, so that families never compete for a letter.
        letters = [x + "".join(filter(str.isdigit, named.name)) * (named not in self.numbers) for x in "KMGHW"]
        free = (x for x in letters if not any(key.replace("K", x) in self.system.taken for key in values))
        letter = next(free, letters[0])
        names = [self.system.name_for((named.name, key), key.replace("K", letter)) for key in values]
        parts = {name: self.formula(value, False) for name, value in zip(names, values.values())}
        if len(parts) == 4:
            a, b, c, d = map(Name, parts)
            trace, gap, rest = [(1, a), (1, d)], tree.add([(1, a), (-1, d)]), (1, tree.quotient([four, b, c], []))
        else:
            gap, product = map(Name, parts)
            trace, rest = [(1, gap)], (-1, tree.quotient([four, product], []))
        square = Call("sqrt", (tree.add([(1, Power((gap, two))), rest]),))
        return parts | {named.name: tree.quotient([tree.add([*trace, (1, square)])], [two])}

    def threshold(self, family_names: Mapping[str, Rat]) -> DefinedFormula:
        """R0 with the definitions that it needs. `family_names` are those of the disease-free state."""
        definitions = Formatter(self.system, self.region).definitions(family_names)
        for named in self.numbers:
            definitions |= self.defining(named)
        if not all(named.number.has_closed_form for named in self.numbers):
            return DefinedFormula(None, definitions)
        if len(self.numbers) == 1:
            return DefinedFormula(definitions.pop(self.numbers[0].name), definitions)
        return DefinedFormula(
            Call("max", tuple(Name(x.name) for x in self.numbers)) if self.numbers else tree.ZERO, definitions
        )

    def definitions(self, values: Mapping[str, Rat]) -> dict[str, Node]:
        """Abbreviations as they are defined: the user's own as written, sums of rates term by term."""
        written = self.system.model.definitions
        plain = replace(self.printer, spelled={})
        return {x: written.get(x) or (plain(y) if x in self._sums else self.formula(y)) for x, y in values.items()}


def named_rates(system: System) -> dict[str, Node]:
    """The author's definitions that hold no state, and the abbreviations for sums of rates."""
    still = {name: node for name, node in system.model.definitions.items() if name not in system.splitter.moving}
    return still | Formatter(system, system.region).definitions(system.region.named)


def _can_abbreviate(radicand: Rat | None, region: Region) -> bool:
    """A result in terms of R0 would have no value where a rate that may be 0 divides R0."""
    below = radicand.denominator.factors[1] if radicand is not None else ()
    return radicand is not None and all(region.factor_sign(factor) != NONNEGATIVE for factor, _ in below)


def _promising(forms: Sequence[Rat]) -> list[Rat]:
    """Writing a form out is slow, so those with far more terms than the best are not tried."""
    forms = list(dict.fromkeys(forms))
    if len(forms) == 1:
        return forms
    terms = {form: sum(factor.size for factor, _ in form.factors[1] if factor.size > 1) for form in forms}
    fewest = min(terms.values())
    kept = [form for form in forms if terms[form] <= 1.3 * fewest + 4]
    return kept if fewest <= 12 else sorted(kept, key=terms.__getitem__)[:2]


def _weight(polynomial: Rat) -> float:
    """Terms count, and mixed signs count extra because they hide why a quantity is positive."""
    found = 0.0
    for factor, _ in polynomial.factors[1] if polynomial.size <= 12 else [(polynomial, 1)]:
        signs = [coefficient > 0 for _, coefficient in factor.terms()]
        found += factor.size - 0.8 + 1.3 * min(sum(signs), len(signs) - sum(signs))
    return found
