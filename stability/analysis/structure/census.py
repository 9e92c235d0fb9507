"""Which states are individuals of one population. A counter, a total with its own equation and a pathogen are not."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from stability.algebra.rational import Rat, total
from stability.algebra.region import Region
from stability.algebra.signs import NONNEGATIVE
from stability.analysis.structure.flows import Flow, flows, populations
from stability.analysis.structure.terms import Term
from stability.errors import Undefined
from stability.model import Model
from stability.notation import names
from stability.numeric.field import needed


@dataclass(frozen=True)
class Total:
    """A `state` that counts its `members` and, unless it is `exact`, a further class that has no equation."""

    state: str
    members: tuple[str, ...]
    exact: bool


@dataclass(frozen=True)
class Census:
    """The populations of a model: individuals move within each of the `groups`, and `counters` only add up a flow."""

    arrows: Sequence[Flow]
    groups: Sequence[Sequence[str]]
    counters: tuple[str, ...]
    totals: tuple[Total, ...]


def census(model: Model, terms: Mapping[str, Sequence[Term]], region: Region) -> Census:
    """The populations, counters and totals of a model. The region must declare the states positive."""
    written = [*model.equations.items(), *model.new_infections.items()]
    used = {name for state, node in written for name in needed(model, [node]) if name != state}
    used |= {state for state, own in terms.items() if any(state in term.form.symbols for term in own)}
    declared = {name for node in model.totals.values() for name in names(node)}
    spreading = used.intersection(model.infected)
    kept = {*used, *declared, *(() if spreading else model.infected)}
    sinks = [state for state in model.states if model.infected and state not in kept]
    order = sorted(model.states, key=lambda x: (x in sinks, x not in used, x in model.infected))
    pieces = ((state, term.rate, term.form) for state in model.states for term in terms[state])
    arrows = flows(pieces, region, order, model.discrete)
    groups = populations(model.states, arrows)
    renewed = {flow.target for flow in arrows if flow.source is None}
    # The recovered of a closed epidemic are people. Where others are born, a class without an exit would never rest.
    people = {x for group in groups if len(group) > 1 and not renewed.intersection(group) for x in group}
    counters = tuple(state for state in sinks if state not in people and state not in model.disease_free)
    lone = [group[0] for group in groups if len(group) == 1 and group[0] not in (*model.infected, *counters)]
    hosts = [
        [x for x in group if x not in counters] for group in groups if set(group) & set(model.infected) - {*counters}
    ]
    totals = (
        next(filter(None, (_total(model, state, group, terms, region) for group in hosts)), None) for state in lone
    )
    return Census(arrows, groups, counters, tuple(filter(None, totals)))


def _total(
    model: Model, state: str, members: list[str], terms: Mapping[str, Sequence[Term]], region: Region
) -> Total | None:
    """A total shares a term with its members or divides their incidence, and never falls below their sum."""
    theirs = [term for member in members for term in terms[member]]
    shared = {x.amount for x in terms[state]} & {x.amount for x in theirs}
    if not shared and not any(x.is_new and state in x.form.denominator.symbols for x in theirs):
        return None
    try:
        gap = total(x.amount for x in terms[state]) - total(x.amount for x in theirs)
        gap = gap.subs({state: total(map(Rat.symbol, members))})
    except Undefined:
        return None
    started = (x.initial for x in model.scenarios.values() if x.initial.get(state))
    more = any(start[state] != sum(start.get(member, 0) for member in members) for start in started)
    if not region.sign(gap) <= NONNEGATIVE or (more and not terms[state]):
        return None
    return Total(state, tuple(members), not gap)
