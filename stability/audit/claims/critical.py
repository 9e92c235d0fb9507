"""What a claim about stability needs of the arguments beyond linearisation."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

from stability.algebra.convert import to_rat
from stability.algebra.rational import Rat
from stability.analysis.local.centre_manifold import CentreManifold
from stability.analysis.local.critical import Critical
from stability.analysis.local.strict_function import StrictFunction
from stability.audit.context import ClaimContext, Settled
from stability.audit.names import ClaimNames
from stability.audit.verdict import Remark
from stability.errors import InputError, Undefined
from stability.notation import names


def offered(context: ClaimContext, values: Mapping[str, Rat]) -> list[Rat]:
    """The functions that other claims give, with each starred state at its value in `values`."""
    found, plain = [], context.without_lets
    stars = {f"{x}_star": values.get(x, Rat.symbol(x)) for x in context.model.states if f"{x}_star" not in plain.known}
    for node in (x for x in context.functions if set(names(x)) <= {*plain.known, *stars}):
        with suppress(InputError, Settled, Undefined):
            found.append(to_rat(node, ClaimNames(plain, stars)))
    return found


def remarks_on(critical: Critical) -> Iterator[Remark]:
    """The remarks that name the argument."""
    proof, near = critical.proof, critical.proof.near
    if isinstance(proof, CentreManifold):
        yield Remark("centre-manifold")
        yield from [Remark("one-sided")] * bool(proof.side)
    elif isinstance(proof, StrictFunction):
        yield Remark("strict-function", value=near.system.written(near.in_states(proof.function)))
        yield from [Remark("one-sided")] * bool(near.walls)
    else:
        yield Remark("kept-volume")
