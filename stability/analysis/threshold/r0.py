"""R0 at a chosen disease-free state: its formula, where it is the threshold, and the gate's word on it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Literal

from stability import limits
from stability.algebra.budget import attempt
from stability.algebra.conditions import FALSE, TRUE, Condition, Relation, all_of, any_of, relations
from stability.algebra.decide import implies
from stability.algebra.display import Printer
from stability.algebra.rational import Rat
from stability.algebra.simplify import simplify
from stability.analysis.equilibria.families import Equilibria, Family
from stability.analysis.formatter import DefinedFormula, Formatter, NamedNumber, plain_condition
from stability.analysis.local.linearisation import Linearisation
from stability.analysis.local.next_generation import (
    Hypothesis,
    NextGeneration,
    ReproductionNumber,
    is_fed,
    meets_susceptibles,
    next_generation,
)
from stability.analysis.review import Review, hints
from stability.analysis.structure.system import System
from stability.analysis.threshold.disease_free import ReferenceState, reference_state, stable_without_disease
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


def r0_state(system: System, disease_free: Equilibria) -> ReferenceState | Obstacle:
    """The disease-free state at which R0 is taken, or why there is none."""
    if not system.infected:
        return "no-infected"
    families = disease_free.generic or disease_free.ordinary
    found = attempt(lambda: reference_state(system, families), limits.WHOLE_MODEL)
    return found or ("no-disease-free" if disease_free.complete and not families else "too-large")


def reproduction_at(
    review: Review,
    reference: ReferenceState,
    linearise: Callable[[Family], Linearisation | None],
    rates: Mapping[str, Node],
) -> Reproduction | Obstacle:
    """R0 as the spectral radius of F V^(-1) (van den Driessche and Watmough, 2002). `rates` are abbreviations."""
    system, point, region = review.system, reference.equilibrium.point, reference.equilibrium.region
    if point is None or region is None:
        return "no-closed-form"
    linearised = linearise(reference.equilibrium)
    if not meets_susceptibles(system, point):
        return "no-contact"
    generation = linearised.invasion if linearised else None
    try:
        if is_fed(system, point, region):
            return "no-threshold"
        if generation is None or generation.states != system.infected:
            generation = attempt(lambda: next_generation(system, point, region, system.infected), limits.WHOLE_MODEL)
    except Undefined:
        return "not-smooth"
    try:
        numbers = None if generation is None else attempt(lambda: generation.numbers, limits.WHOLE_MODEL)
    except Undefined:
        return "no-removal"
    if generation is None or numbers is None:
        return "too-large"
    if (when := attempt(lambda: generation.threshold_when, limits.WHOLE_MODEL)) is None:
        return "too-large"
    when = all_of([when, linearised.smooth if linearised else TRUE])
    if when != TRUE and (when := attempt(partial(simplify, region, when), limits.MODEL_QUESTION) or when) == FALSE:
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


def hypotheses(system: System, found: Reproduction) -> tuple[Hypothesis, ...]:
    """The hypotheses of the next-generation method. Infection cannot arise from nothing, or there would be no R0."""

    def examined() -> tuple[Hypothesis, ...]:
        closed = not any(term.role == "import" for state in system.infected for term in system.terms[state])
        stable = stable_without_disease(system, found.reference.equilibrium)
        return Hypothesis("no-import", closed), *found.generation.hypotheses, stable

    return attempt(examined, limits.WHOLE_MODEL) or (Hypothesis("dies-out", None),)


def exists_past_threshold(family: Family, found: Reproduction | None) -> bool:
    """Whether a family exists exactly when R0 > 1, where a root in R0 or in the disease-free state hides that."""
    if (exists := family.exists) is None or family.kind != "endemic" or not found:
        return False
    state, region = found.reference.equilibrium, found.generation.region
    if state.exists != TRUE or not (state.named or any(x.number.radicand is None for x in found.numbers)):
        return False
    above = any_of(Relation(-margin) for margin in found.generation.below_one)
    usable = found.generation.is_threshold and not any(x.value.uses(family.named) for x in relations(exists))
    both = (implies(region, *sides) for sides in ((exists, above), (above, exists)))
    return usable and bool(attempt(lambda: all(both), limits.THRESHOLD))


def _label(system: System, stem: str, number: ReproductionNumber, numbers: tuple[ReproductionNumber, ...]) -> str:
    """R0_H where the states of each block have a suffix of their own, otherwise R0_1, R0_2 and so on."""
    suffixes = [{state.rpartition("_")[2] for state in other.states if "_" in state} for other in numbers]
    telling = all(len(x) == 1 for x in suffixes) and len(set().union(*suffixes)) == len(numbers)
    place = numbers.index(number)
    return system.fresh(f"{stem}_{min(suffixes[place]) if telling else place + 1}")
