"""A derivation's theorems with their proofs, as data that `stability.verify` can check without the search."""

import json
from collections.abc import Iterator

from stability import limits
from stability.algebra.budget import attempt
from stability.analysis.derivation import Derivation
from stability.analysis.equilibria.families import Family
from stability.analysis.experiments.oscillations import checked_hopf
from stability.analysis.experiments.outbreaks import checked_final_size
from stability.analysis.formulas import formulas_of
from stability.analysis.local.sublinear import Sublinear
from stability.analysis.lyapunov.endemic import Volterra
from stability.analysis.lyapunov.quadratic import Quadratic
from stability.certify.critical import critical_records
from stability.certify.experiments import final_size_records, hopf_records
from stability.certify.extinction import extinction_records
from stability.certify.local import equilibrium_records, reproduction_records, stability_records, witness_records
from stability.certify.lyapunov import quadratic_records, volterra_records
from stability.certify.network import network_records, uniqueness_records
from stability.certify.persistence import persistence_records
from stability.certify.writer import Data, Unrecorded
from stability.errors import Undefined
from stability.model import Model
from stability.notation import text

FORMAT = 1


def certificate(derivation: Derivation) -> Data:
    """The model and its theorems, ready for JSON. docs/proofs.md describes the format."""
    theorems = {json.dumps(theorem): theorem for theorem in _theorems(derivation)}
    return {"stability_proofs": FORMAT, "model": _model(derivation.model), "theorems": list(theorems.values())}


def _model(model: Model) -> Data:
    return {
        "name": model.name,
        "time": model.time,
        "domain": model.domain,
        "parameters": {name: parameter.sign for name, parameter in model.parameters.items()},
        "assume": [text(node) for node in model.assume],
        "definitions": {name: text(node) for name, node in model.definitions.items()},
        "equations": {state: text(node) for state, node in model.equations.items()},
        "infected": list(model.infected),
    }


def _theorems(derivation: Derivation) -> Iterator[Data]:
    system, r0 = derivation.system, derivation.reproduction
    if r0:
        yield from _recorded("R0 is the threshold of the linearised infection.", reproduction_records(derivation))
    for family in derivation.families:
        yield from _of_family(derivation, family)
    if r0 and derivation.extinction:
        condition = "R0 < 1" if derivation.comparison else "a reproduction number below 1 at the worst point,"
        claim = f"For {condition} the disease-free state attracts every solution in the invariant region."
        yield from _recorded(claim, extinction_records(system, derivation.extinction, r0))
    if r0 and derivation.network and derivation.is_unique:
        claim = "For R0 > 1 infection persists and there is one endemic equilibrium; otherwise there is none."
        yield from _recorded(claim, uniqueness_records(system, derivation.network, r0))
    elif r0 and derivation.persistence:
        claim = "For R0 > 1 infection persists in the invariant region, which holds an endemic equilibrium."
        yield from _recorded(claim, persistence_records(system, derivation.persistence, r0))
    for hopf in checked_hopf(derivation):
        yield from _recorded(f"There is a Hopf bifurcation in {hopf.parameter}.", hopf_records(system, hopf))
    if closed := checked_final_size(derivation):
        yield from _recorded("The epidemic obeys a final-size relation.", final_size_records(system, closed))


def _of_family(derivation: Derivation, family: Family) -> Iterator[Data]:
    system, local, found = derivation.system, derivation.linearisation(family), derivation.global_stability(family)
    subject = f"The equilibrium with {' = '.join(family.zero)} = 0" if family.zero else "The interior equilibrium"
    if family.point is not None:
        yield from _recorded(f"{subject} has a closed form.", equilibrium_records(system, family))
    claim = f"{subject} is locally stable exactly when its Jacobian passes the tests."
    if local and local.by_structure:
        if not found:  # whose theorem is the local one too
            yield _unchecked(f"{subject} is locally stable.", "the structure of the network")
    elif local and local.requirements is not None:
        yield from _recorded(claim, stability_records(derivation, local))
    elif local and local.condition is not None:
        yield _unchecked(claim, "conditions too long to save")
    if local and (degenerate := derivation.degenerate(family)):
        claim = f"{subject} is not hyperbolic, and its nonlinear terms decide its stability."
        yield from _recorded(claim, critical_records(local, degenerate[0]))
    if case := formulas_of(derivation).unstable_at(family):
        yield from _recorded(f"{subject} is unstable for some parameters.", witness_records(system, family, case))
    claim = f"{subject} is stable and attracts every positive solution wherever it exists."
    if isinstance(found, Volterra) and system.laws and derivation.network and derivation.network.is_one_way:
        found = derivation.network  # whose proof can be saved within a level set
    if isinstance(found, Volterra):
        yield from _recorded(claim, volterra_records(system, found))
    elif isinstance(found, Sublinear):
        yield from _recorded(claim, network_records(system, found))
    elif isinstance(found, Quadratic):
        yield from _recorded(claim, quadratic_records(system, found))
    elif found:
        yield _unchecked(claim, "Dulac's criterion and the theorem of Poincare and Bendixson")


def _recorded(claim: str, records: Iterator[Data]) -> list[Data]:
    """The records of a claim or, if its proof cannot be saved, a note that says so.

    `records` is a generator, so its work is done here, within the budget.
    """
    try:
        found = attempt(lambda: list(records), limits.SAVED_THEOREM)
    except Unrecorded as error:
        return [_unchecked(claim, str(error))]
    except Undefined:
        return [_unchecked(claim, "a formula that has no value in the form in which it is saved")]
    return [_unchecked(claim, "formulas too long to save")] if found is None else found


def _unchecked(claim: str, ground: str) -> Data:
    return {"kind": "unchecked", "statement": claim, "rests_on": ground}
