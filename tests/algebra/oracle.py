"""Random questions about signs, and an evaluator for them that uses none of the algebra under test."""

import itertools
import math
import operator
import random
from dataclasses import dataclass
from fractions import Fraction

import mpmath

from stability.algebra.conditions import All, Relation, all_of
from stability.algebra.convert import to_condition, to_rat
from stability.algebra.region import Region
from stability.algebra.signs import NEGATIVE, NONNEGATIVE, NONPOSITIVE, POSITIVE, REAL
from stability.notation import parse, tree

COMPARE = {">": operator.gt, ">=": operator.ge, "<": operator.lt, "<=": operator.le, "==": operator.eq}
COMPARE["!="] = operator.ne
GRID = [Fraction(x) for x in ("-2", "-1", "-1/2", "0", "1/4", "1/2", "1", "2", "4")]
SCALE = 10**70


def rat(source):
    return to_rat(parse(source))


def condition(source):
    return to_condition(parse(source))


def sign(number):
    return (number > 0) - (number < 0)


def evaluate(node, point):
    """Exact where the value is rational, otherwise to 70 places. Raises ArithmeticError where there is no value."""
    if isinstance(node, tree.Number):
        return node.value
    if isinstance(node, tree.Name):
        return point[node.name]
    parts = [evaluate(part, point) for part in node.parts]
    match node:
        case tree.Sum():
            total = sum(x if side > 0 else -x for x, side in zip(parts, node.signs))
            return total if total.denominator < 10**40 or abs(total) * 10**55 > 1 else Fraction(0)
        case tree.Product():
            return math.prod(x if power > 0 else 1 / x for x, power in zip(parts, node.powers))
        case tree.Power():
            return parts[0] ** int(parts[1])
        case tree.Call("sqrt") if parts[0] >= 0:
            top, bottom = parts[0].as_integer_ratio()
            return Fraction(math.isqrt(top * bottom * SCALE**2), bottom * SCALE)
        case tree.Call("abs" | "min" | "max"):
            return {"abs": abs, "min": min, "max": max}[node.function](*parts)
        case tree.Call("exp" | "log") if abs(parts[0]) < 60 and (node.function == "exp" or parts[0] > 0):
            with mpmath.workdps(100):
                return Fraction(int(getattr(mpmath, node.function)(mpmath.mpmathify(parts[0])) * SCALE), SCALE)
        case tree.Call("exp" | "log") if abs(parts[0]) >= 60:
            raise OverflowError
    raise ZeroDivisionError


def is_met(node, point):
    if isinstance(node, tree.Logic):
        return (all if node.operator == "and" else any)(is_met(part, point) for part in node.parts)
    try:
        return COMPARE[node.operators[0]](evaluate(tree.Sum(node.parts, (1, -1)), point), 0)
    except ZeroDivisionError:
        return False


@dataclass
class Question:
    signs: dict
    abbreviation: str | None
    assumptions: list[str]
    value: str
    goal: str

    def region(self):
        region = Region().declare(self.signs)
        if self.abbreviation:
            region = region.define("k", rat(self.abbreviation), region.sign(rat(self.abbreviation)))
        whole = all_of(map(condition, self.assumptions))
        parts = whole.parts if isinstance(whole, All) else [whole]
        region = region.assume(*(part for part in parts if isinstance(part, Relation)))
        return region.provided(all_of(part for part in parts if not isinstance(part, Relation)))

    def completed(self, point):
        return {**point, "k": evaluate(parse(self.abbreviation), point)} if self.abbreviation else point

    def admits(self, point):
        declared = all(sign(point[name]) in signs for name, signs in self.signs.items())
        return declared and all(is_met(parse(x), self.completed(point)) for x in self.assumptions)

    def grid(self):
        axes = [[x for x in GRID if sign(x) in signs] for signs in self.signs.values()]
        points = [dict(zip(self.signs, values)) for values in itertools.product(*axes)]
        if self.abbreviation:
            node = parse(self.abbreviation)
            points = [{**point, "k": evaluate(node, point)} for point in points]
        nodes = [parse(source) for source in self.assumptions]
        return [point for point in points if all(is_met(node, point) for node in nodes)]


def question(seed):
    pick = random.Random(seed)
    kinds = [POSITIVE] * 5 + [NONNEGATIVE] * 3 + [REAL] * 2 + [NEGATIVE, NONPOSITIVE]
    signs = {name: pick.choice(kinds) for name in "xyz"[: pick.choice((1, 2, 2, 3, 3))]}
    names, with_functions = list(signs), pick.random() < 0.4

    def polynomial(most=3):
        terms = (
            pick.choice("+-") + "*".join([pick.choice("1112"), *pick.choices(names, k=pick.choice((0, 1, 1, 1, 2)))])
            for _ in range(pick.randint(1, most))
        )
        return f"({''.join(terms)})"

    abbreviation = None
    if pick.random() < 0.35:
        abbreviation = pick.choice([f"{names[0]} + {names[-1]}^2", f"{names[0]} + 1", polynomial()])
        names.append("k")
    pool = [polynomial() for _ in range(3)]  # shared, so that assumptions bear on the goal

    def piece():
        a, b = pick.choice(pool), polynomial(2)
        if with_functions and pick.random() < 0.5:
            forms = [f"sqrt({a})", f"sqrt({b})", f"sqrt({a}/{b})", f"max({a}, {b})", f"min({a}, {b})", f"abs({a})"]
            form = pick.choice([*forms, f"(exp({pick.choice(list(signs))}) - 1)", f"log({pick.choice(list(signs))})"])
            return pick.choice([form, f"({form} - {polynomial(2)})", f"({b}*{form} + {polynomial(1)})"])
        return pick.choice([a, a, b])

    def value():
        a, b = piece(), piece()
        return pick.choice([a, a, a, f"{a}*{b}", f"{a}/{b}", f"{a}^2*{b}", f"{a}/{b}^2", f"{a} + {b}", f"{a}^2 + {b}"])

    def relation():
        return f"{value()} {pick.choice(['>', '>', '>=', '>=', '<', '<', '<=', '<=', '==', '!='])} 0"

    assumptions = [relation() for _ in range(pick.choice((0, 1, 1, 2, 2, 3)))]
    if assumptions and pick.random() < 0.1:
        assumptions[0] += f" or {relation()}"
    goal = pick.choice([relation(), f"{relation()} and {relation()}", f"{relation()} or {relation()}"])
    return Question(signs, abbreviation, assumptions, value(), goal)
