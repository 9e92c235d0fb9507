"""R0 at a chosen disease-free state: its formula, where it is the threshold, and the gate's word on it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Literal

from stability.algebra.conditions import FALSE, TRUE, Condition, all_of
from stability.algebra.display import Printer
from stability.algebra.rational import Rat
from stability.algebra.simplify import simplify
from stability.analysis.formatter import DefinedFormula, Formatter, NamedNumber, plain_condition
from stability.analysis.local.blocks import apart
from stability.analysis.local.linearisation import Linearisation
from stability.analysis.local.next_generation import (
    NextGeneration,
    ReproductionNumber,
    is_fed,
    meets_susceptibles,
    next_generation,
)
from stability.analysis.review import Review, hints
from stability.analysis.structure.system import System
from stability.analysis.threshold.disease_free import ReferenceState
from stability.errors import Undefined
from stability.gate.results import Gate, Threshold
from stability.notation import Node

Obstacle = Literal[
    "no-infected",
    "no-disease-free",
    "no-closed-form",
    "no-contact",
    "not-smooth",
    "no-removal",
    "no-threshold",
    "too-large",
    "withheld",
]
_WORK, _SIMPLIFYING = 400_000_000, 30_000_000


@dataclass(frozen=True)
class Reproduction:
    """R0, which is called `name`, is the largest of the `numbers`, or 0 if there are none.

    It is the threshold for invasion `when` that condition is met, which is always if the hypotheses hold.
    """

    name: str
    reference: ReferenceState
    point: Mapping[str, Rat]
    generation: NextGeneration
    numbers: tuple[NamedNumber, ...]
    when: Condition
    formatter: Formatter
    stated: DefinedFormula
    gate: Gate


def reproduction_at(
    review: Review, reference: ReferenceState, linearised: Linearisation | None, rates: Mapping[str, Node]
) -> Reproduction | Obstacle:
    """`linearised` is the reference's own linearisation, and `rates` define the abbreviations."""
    system, point, region = review.system, reference.equilibrium.point, reference.equilibrium.region
    if point is None or region is None:
        return "no-closed-form"
    if not meets_susceptibles(system, point):
        return "no-contact"
    generation = linearised.invasion if linearised else None
    try:
        if is_fed(system, point, region):
            return "no-threshold"
        if generation is None or generation.states != system.infected:
            generation = apart(lambda: next_generation(system, point, region, system.infected), _WORK)
    except Undefined:
        return "not-smooth"
    try:
        numbers = None if generation is None else apart(lambda: generation.numbers, _WORK)
    except Undefined:
        return "no-removal"
    when = None if generation is None or numbers is None else apart(lambda: generation.threshold_when, _WORK)
    if generation is None or numbers is None or when is None:
        return "too-large"
    when = all_of([when, linearised.smooth if linearised else TRUE])
    if when != TRUE and (when := apart(partial(simplify, region, when), _SIMPLIFYING) or when) == FALSE:
        return "no-threshold"
    name = system.fresh("R0", "R_0", "Rzero")
    named = tuple(NamedNumber(name if len(numbers) == 1 else _label(system, name, x, numbers), x) for x in numbers)
    formatter = Formatter(system, system.with_states(generation.region), named, name)
    stated, write = formatter.threshold(reference.equilibrium.named), Printer().expanded
    threshold = Threshold(
        name,
        {state: write(value) for state, value in point.items()},
        {state: write(value) for state, value in system.incidence.items()},
        stated.node,
        plain_condition(all_of([reference.equilibrium.exists or TRUE, when])),
        {**rates, **stated.definitions},
    )
    gate = review.gate(dict(reference.sizes), threshold)
    if not review.passes("r0", gate.against_threshold(partial(hints, region, {}, when))):
        return "withheld"
    return Reproduction(name, reference, point, generation, named, when, formatter, stated, gate)


def _label(system: System, stem: str, number: ReproductionNumber, numbers: tuple[ReproductionNumber, ...]) -> str:
    """R0_H where the states of each block have a suffix of their own, otherwise R0_1, R0_2 and so on."""
    suffixes = [{state.rpartition("_")[2] for state in other.states if "_" in state} for other in numbers]
    telling = all(len(x) == 1 for x in suffixes) and len(set().union(*suffixes)) == len(numbers)
    place = numbers.index(number)
    return system.fresh(f"{stem}_{min(suffixes[place]) if telling else place + 1}")
