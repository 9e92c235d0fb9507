"""Stability in the critical cases, where an eigenvalue lies on the boundary and linearisation does not decide."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from stability import limits
from stability.algebra.budget import attempt
from stability.algebra.conditions import FALSE, TRUE, Condition, Relation, all_of
from stability.algebra.rational import Rat
from stability.algebra.region import Region
from stability.algebra.signs import NULL
from stability.analysis.local.centre_manifold import CentreManifold, centre_manifold
from stability.analysis.local.linearisation import Linearisation
from stability.analysis.local.neighbourhood import neighbourhood
from stability.analysis.local.strict_function import StrictFunction, strict_function
from stability.analysis.local.volume import KeptVolume, kept_volume
from stability.analysis.structure.system import System
from stability.errors import Undefined

T = TypeVar("T")
Proof = CentreManifold | StrictFunction | KeptVolume
_FUNCTION_STATES = 6  # a sum of powers has too many choices in more


@dataclass(frozen=True, eq=False)
class Critical:
    """What one argument proves of an equilibrium, for the parameters that meet `where`.

    Each condition is sufficient, within the region of the argument, and need not be necessary.
    """

    proof: Proof
    where: Condition = TRUE

    @property
    def stable(self) -> Condition:
        """Where it is asymptotically stable."""
        return all_of([self.where, FALSE if isinstance(self.proof, KeptVolume) else self.proof.stable])

    @property
    def unstable(self) -> Condition:
        """Where it is unstable."""
        return all_of([self.where, FALSE if isinstance(self.proof, KeptVolume) else self.proof.unstable])

    @property
    def not_stable(self) -> Condition:
        """Where it is not asymptotically stable."""
        return all_of([self.where, self.proof.not_stable]) if isinstance(self.proof, KeptVolume) else self.unstable

    @property
    def not_unstable(self) -> Condition:
        """Where solutions that start near it stay near it."""
        return all_of([self.where, self.proof.centre]) if isinstance(self.proof, KeptVolume) else self.stable


def beyond_linearisation(local: Linearisation, functions: Sequence[Rat] = ()) -> Critical | None:
    """What the nonlinear terms prove of a family that is never hyperbolic. `functions` of the states are tried too."""
    return critical_at(local.system, local.values, local.region, functions)


def on_boundary(local: Linearisation, margin: Rat, functions: Sequence[Rat] = ()) -> Iterator[Critical]:
    """What they prove where one of the `requirements` is 0, as at R0 = 1: for each factor that is linear in a name."""
    region = local.region
    for factor, power in region.expand(margin).factors[1]:
        forms = (x for x in region.linear_forms(factor) if x[0] not in local.values and 0 not in region.sign(x[1]))
        if power > 0 and 0 in region.sign(factor) and (form := min(forms, key=lambda x: x[1].size, default=None)):
            found = _guarded(partial(_solved_for, local, form[0], -form[2] / form[1]))
            if found and not found[1].empty and (critical := critical_at(local.system, *found, functions)):
                yield Critical(critical.proof, Relation(factor, NULL))


def _solved_for(local: Linearisation, name: str, value: Rat) -> tuple[dict[str, Rat], Region]:
    values = {x: local.region.expand(y).subs({name: value}) for x, y in local.values.items()}
    return values | {name: value}, local.region.solved(name, value)


def critical_at(
    system: System, values: Mapping[str, Rat], region: Region, functions: Sequence[Rat] = ()
) -> Critical | None:
    """The first argument that proves anything of the equilibrium at `values`, or None."""
    if (near := _guarded(partial(neighbourhood, system, values, region))) is None:
        return None
    if manifold := _guarded(partial(centre_manifold, near)):
        return Critical(manifold)
    volume = _guarded(partial(kept_volume, near))
    wanted = len(near.change) <= _FUNCTION_STATES and not (volume and volume.centre == TRUE)
    function = _guarded(partial(strict_function, near, functions)) if wanted else None
    # A kept volume leaves open whether solutions stay near, which a function may settle.
    found = function if function and (volume is None or function.unstable == TRUE) else volume
    return Critical(found) if found else None


def _guarded(step: Callable[[], T]) -> T | None:
    try:
        return attempt(step, limits.PROOF_BY_ANY_MEANS)
    except Undefined:
        return None
