"""Who gains what another loses: the arrows of the compartment diagram."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from stability.algebra import matrices
from stability.algebra.conditions import NONNEGATIVE, NONPOSITIVE, POSITIVE
from stability.algebra.convert import to_rat
from stability.algebra.rational import ONE, ZERO, Rat, total
from stability.analysis.system import System


@dataclass(frozen=True)
class Flow:
    """`amount` moves from `source` to `target` per unit time or step; None is the outside.

    Definitions that depend on the states keep their names in `amount`. `drivers` are the other states it depends on.
    """

    source: str | None
    target: str | None
    amount: Rat
    drivers: tuple[str, ...] = ()


def multiplied_out(value: Rat, moving: Collection[str]) -> Iterator[tuple[Rat, Rat]]:
    """Each term as its coefficient and the part that depends on the moving names."""
    below = value.denominator
    fixed = math.prod((factor**power for factor, power in below.factors[1] if not factor.uses(moving)), start=ONE)
    for powers, coefficient in value.terms():
        live = {name: power for name, power in powers.items() if Rat.symbol(name).uses(moving)}
        rate = Rat.monomial({name: power for name, power in powers.items() if name not in live}, coefficient)
        form = Rat.monomial(live) * fixed / below
        yield rate / fixed * form.leading, form / form.leading


def pieces(system: System) -> Iterator[tuple[str, Rat, Rat]]:
    """Every term multiplied out, with its equation. Definitions that depend on the states keep their names."""
    moving = system.splitter.moving
    still = {name: value for name, value in system.scope.items() if name not in moving}
    for state in system.states:
        values = [to_rat(term.signed, still) for term in system.terms[state]]
        for value in (*values, -Rat.symbol(state) * system.time.neutral):
            yield from ((state, rate, form) for rate, form in multiplied_out(value, moving))


def flows(system: System) -> list[Flow]:
    """Gains are matched to a loss of the same form for as long as the loss is proved to cover them."""
    table: dict[Rat, dict[str, list[Rat]]] = {}
    for state, rate, form in pieces(system):
        table.setdefault(form, {}).setdefault(state, []).append(rate)
    region, merged = system.admissible, dict[tuple[str | None, str | None], Rat]()

    def record(source: str | None, target: str | None, amount: Rat) -> None:
        merged[source, target] = merged.get((source, target), ZERO) + amount

    for form, rates in table.items():
        net = {state: rate for state, parts in rates.items() if (rate := total(parts))}
        losses = {
            x: -rate
            for x, rate in net.items()
            if region.sign(rate) <= NONPOSITIVE or (x in form.symbols and not region.sign(rate) <= NONNEGATIVE)
        }
        for target, gain in net.items():
            if target in losses:
                continue
            covering = (x for x in losses if region.sign(losses[x] - gain) <= NONNEGATIVE or _among(gain, rates[x]))
            source = next(covering, None)
            record(source, target, gain * form)
            if source:
                losses[source] -= gain
        for source, loss in losses.items():
            # Growth in proportion to the state is an arrow of its own, not a smaller loss.
            growth = (
                ZERO if region.sign(loss) == POSITIVE and loss.size == 1 else _own_growth(loss, rates[source], system)
            )
            record(None, source, growth * form)
            record(source, None, (loss + growth) * form)
    return [Flow(*ends, amount, _drivers(system, amount, ends)) for ends, amount in merged.items() if amount]


def _among(gain: Rat, rates: list[Rat]) -> bool:
    return -gain in rates


def _own_growth(loss: Rat, rates: list[Rat], system: System) -> Rat:
    left = [-Rat.monomial(powers, c) / loss.denominator for powers, c in loss.terms() if c < 0]
    return total(rate for rate in left if rate in rates and not system.time.discrete)


def _drivers(system: System, amount: Rat, ends: tuple[str | None, str | None]) -> tuple[str, ...]:
    inner = amount.numerator.subs({name: value.numerator for name, value in system.scope.items()}).symbols
    return tuple(state for state in system.states if state in inner and state not in ends)


def populations(system: System, arrows: list[Flow]) -> list[list[str]]:
    """Groups of states between which individuals move."""
    linked: dict[str, set[str]] = {state: set() for state in system.states}
    for flow in arrows:
        if flow.source and flow.target:
            linked[flow.source].add(flow.target)
            linked[flow.target].add(flow.source)
    return sorted(matrices.components(linked), key=lambda group: system.states.index(group[0]))
