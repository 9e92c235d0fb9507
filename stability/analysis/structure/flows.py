"""Who gains what another loses: the arrows of the compartment diagram."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from stability.algebra import matrices
from stability.algebra.rational import ZERO, Rat, total
from stability.algebra.region import Region
from stability.algebra.signs import NONNEGATIVE, NONPOSITIVE, POSITIVE
from stability.analysis.structure.terms import is_gain

Piece = tuple[str, Rat, Rat]  # a state, and the rate and the form of one term in its change


@dataclass(frozen=True)
class Flow:
    """An `amount` that moves from `source` to `target` per unit time or step; None is the outside."""

    source: str | None
    target: str | None
    amount: Rat


def flows(pieces: Iterable[Piece], region: Region, order: Sequence[str], discrete: bool) -> list[Flow]:
    """The flows: each gain, in this `order`, is matched to a loss of the same form that is proved to cover it."""
    table: dict[Rat, dict[str, list[Rat]]] = {}
    for state, rate, form in pieces:
        table.setdefault(form, {}).setdefault(state, []).append(rate)
    merged: dict[tuple[str | None, str | None], list[Rat]] = {}
    place = {state: index for index, state in enumerate(order)}
    for form, rates in table.items():
        for ends, rate in _matched(form, dict(sorted(rates.items(), key=lambda x: place[x[0]])), region, discrete):
            merged.setdefault(ends, []).append(rate * form)
    return [Flow(*ends, amount) for ends, parts in merged.items() if (amount := total(parts))]


def _matched(
    form: Rat, rates: dict[str, list[Rat]], region: Region, discrete: bool
) -> Iterable[tuple[tuple[str | None, str | None], Rat]]:
    net = {state: rate for state, parts in rates.items() if (rate := total(parts))}
    draining = {x for x, rate in net.items() if x in form.symbols and not is_gain(rate, region)}
    losses = {x: -rate for x, rate in net.items() if x in draining or region.sign(rate) <= NONPOSITIVE}
    gains = {state: rate for state, rate in net.items() if state not in losses}
    # A total that loses what one of its parts loses passes nothing on.
    sources = [x for x in losses if x in form.symbols] or list(losses)
    births = {x: total(rate for rate in rates[x] if rate.leading > 0) for x in sources}

    def covers(source: str, gain: Rat) -> bool:
        return any(region.sign(losses[source] + extra - gain) <= NONNEGATIVE for extra in (ZERO, births[source]))

    # What one state loses may also be part of another's net loss, as when the infected are tested on contact.
    for source, target in ((x, y) for x in sources for y in sources if x != y and births[y]):
        # A reduced contact such as (1 - u)*beta has terms of both signs, which the target then has in reverse.
        is_mirrored = all(-rate in rates[target] for rate in rates[source])
        moved = -total(rates[source]) if is_mirrored else births[target]
        if not region.sign(losses[target]) <= NONNEGATIVE and region.sign(losses[source] - moved) <= NONNEGATIVE:
            losses[source], losses[target] = losses[source] - moved, losses[target] + moved
            yield (source, target), moved
            births[target] = ZERO
    # A share p*k is covered only once (1 - p)*k has been taken, so each match starts the search again.
    while pair := next(((x, y) for y in gains for x in sources if covers(x, gains[y])), None):
        losses[pair[0]] -= gains[pair[1]]
        yield pair, gains.pop(pair[1])
    yield from (((None, target), gain) for target, gain in gains.items())
    for source, loss in losses.items():
        # Growth in proportion to the state is an arrow of its own, not a smaller loss.
        plain = discrete or (region.sign(loss) == POSITIVE and loss.size == 1)
        growth = ZERO if plain else _own_growth(loss, rates[source])
        yield (None, source), growth
        yield (source, None), loss + growth


def _own_growth(loss: Rat, rates: list[Rat]) -> Rat:
    left = [-Rat.monomial(powers, c) / loss.denominator for powers, c in loss.terms() if c < 0]
    return total(rate for rate in left if rate in rates)


def populations(states: Sequence[str], arrows: Iterable[Flow]) -> list[list[str]]:
    """Groups of states between which individuals move."""
    linked: dict[str, set[str]] = {state: set() for state in states}
    for flow in arrows:
        if flow.source and flow.target:
            linked[flow.source].add(flow.target)
            linked[flow.target].add(flow.source)
    return sorted(matrices.components(linked), key=lambda group: states.index(group[0]))
