"""The disease-free state at which R0 is taken."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from stability.algebra.conditions import POSITIVE, REAL, Relation, all_of, substituted
from stability.algebra.convert import to_rat
from stability.algebra.decide import find
from stability.algebra.rational import Rat
from stability.analysis import local
from stability.analysis.equilibria import Equilibrium, within
from stability.analysis.flows import flows, populations
from stability.analysis.linear import apart
from stability.analysis.reproduction import Hypothesis, verified
from stability.analysis.system import System

Choice = Literal["only", "stable-without-disease", "fullest", "wholly-susceptible"]


@dataclass(frozen=True)
class Reference:
    """The chosen state and the reason. `sizes` maps each new parameter to the states whose total it is."""

    equilibrium: Equilibrium
    choice: Choice
    sizes: tuple[tuple[str, tuple[str, ...]], ...] = ()


def reference_state(system: System, families: Sequence[Equilibrium]) -> Reference | None:
    """With several states, the one that can be stable without disease; with a continuum, the wholly susceptible."""
    if any(family.is_continuum for family in families):
        return _wholly_susceptible(system, [family for family in families if family.point is not None])
    if len(families) < 2:
        return Reference(families[0], "only") if families else None
    possible = [family for family in families if _can_be_stable(system, family)]
    best = min(possible or families, key=lambda family: len(family.zero))
    return Reference(best, "stable-without-disease" if len(possible) == 1 else "fullest")


def _healthy_requirements(system: System, family: Equilibrium) -> list[Rat] | None:
    linearised = local.explicit(system, family)
    if linearised is None:
        return None
    found = [block.open_tests() for block in linearised.blocks if not set(block.states) <= set(system.infected)]
    values = [test.value for tests in found for _, test in tests or ()]
    return None if None in found or any(x is None for x in values) else [x for x in values if x is not None]


def _can_be_stable(system: System, family: Equilibrium) -> bool:
    values, region = _healthy_requirements(system, family), family.region
    if values is None or region is None:
        return True
    found = apart(lambda: find(region, all_of(map(Relation, values))), 3_000_000)
    return not (found and found.impossible)


def stable_without_disease(system: System, family: Equilibrium) -> Hypothesis:
    values = _healthy_requirements(system, family)
    if values is None or family.region is None:
        return Hypothesis("stable-without-disease", None)
    return verified("stable-without-disease", family.region, map(Relation, values))


def _wholly_susceptible(system: System, families: list[Equilibrium]) -> Reference | None:
    arrows = flows(system)
    exposed = [x.source for x in arrows if x.target in system.infected and x.source not in (None, *system.infected)]
    entered = {flow.target for flow in arrows if flow.source}
    naive: dict[str, tuple[str, ...]] = {}
    for group in populations(system, arrows):
        candidates = [state for state in group if state in exposed]
        chosen = [state for state in candidates if state not in entered] or candidates[:1]
        naive |= {state: tuple(group) if len(chosen) == 1 else (state,) for state in chosen}
    family = min(families, key=lambda x: (len(x.face & set(naive)), len(x.free), -len(x.zero)))
    if family.point is None or family.region is None:
        return None
    fixed, sizes, region = {}, [], system.region
    for state in family.free:
        members = naive.get(state, (state,))
        declared = [name for name, node in system.model.totals.items() if to_rat(node).symbols >= set(members)]
        if declared and len(members) > 1:
            fixed[state] = system.numbers.get(declared[0], Rat.symbol(declared[0]))
        elif system.scenario:
            fixed[state] = Rat.of(sum(system.initial.get(member, 0) for member in members))
        else:
            sizes.append((name := system.fresh(f"{state}_0"), members))
            fixed[state], region = (
                Rat.symbol(name),
                region.declare({name: REAL if system.model.domain == "real" else POSITIVE}),
            )
    exists = substituted(family.side, fixed)
    point = {state: value.subs(fixed) for state, value in family.point.items()}
    pinned = replace(family, point=point, free=(), exists=exists, region=within(region, exists)) if fixed else family
    return Reference(pinned, "wholly-susceptible", tuple(sizes))
