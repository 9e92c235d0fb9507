"""A rational function as a sum of simple terms. The result depends on the function alone, not on its spelling."""

import math
from collections.abc import Collection, Iterator

from stability.algebra.rational import ONE, Rat, total
from stability.errors import Undefined


def summands(value: Rat, moving: Collection[str]) -> Iterator[tuple[Rat, Rat]]:
    """Each term as a coefficient and a form in the `moving` names, over the smallest denominator that is found.

    >>> S, I, beta = map(Rat.symbol, ("S", "I", "beta"))
    >>> list(summands(beta*S*I/(S + I) - I/10, ("S", "I")))
    [(-1/10, I), (beta, (I*S)/(I + S))]
    """
    for part in _separated(value, moving):
        yield from multiplied_out(part, moving)


def multiplied_out(value: Rat, moving: Collection[str]) -> Iterator[tuple[Rat, Rat]]:
    """Each term of the numerator, over the whole denominator, as its coefficient and its form."""
    below = value.denominator
    fixed = math.prod((factor**power for factor, power in below.factors[1] if not factor.uses(moving)), start=ONE)
    live = {name for name in value.variables if Rat.symbol(name).uses(moving)}
    for powers, coefficient in value.terms():
        rate = Rat.monomial({name: power for name, power in powers.items() if name not in live}, coefficient)
        form = Rat.monomial({name: power for name, power in powers.items() if name in live})
        if not value.is_polynomial:
            form = form * fixed / below
            rate, form = rate / fixed * form.leading, form / form.leading
        yield rate, form


def _separated(value: Rat, moving: Collection[str]) -> list[Rat]:
    if value.denominator.size == 1 or value.numerator.size == 1:
        return [value]
    parts = _by_coefficient(value)
    parts = parts if len(parts) > 1 else _by_restriction(value, moving)
    return parts if len(parts) == 1 else [piece for part in parts for piece in _separated(part, moving)]


def _by_coefficient(value: Rat) -> list[Rat]:
    """Terms that differ in a variable outside the denominator cannot have helped each other to cancel it."""
    bound = {name for factor, _ in value.denominator.factors[1] if factor.size > 1 for name in factor.variables}
    groups: dict[tuple[tuple[str, int], ...], list[Rat]] = {}
    for powers, coefficient in value.terms():
        key = tuple(pair for pair in powers.items() if pair[0] not in bound)
        groups.setdefault(key, []).append(Rat.monomial(powers, coefficient))
    return [total(group) / value.denominator for group in groups.values()]


def _by_restriction(value: Rat, moving: Collection[str]) -> list[Rat]:
    """What is left where one name is 0, and the rest, if the two are simpler than the whole."""
    options = [[value]]
    for name in (name for name in value.variables if name in moving):
        try:
            left = value.subs({name: 0})
        except Undefined:
            continue
        if left and left != value:
            options.append([value - left, left])
    return min(options, key=lambda parts: sum(part.numerator.size * part.denominator.size for part in parts))
