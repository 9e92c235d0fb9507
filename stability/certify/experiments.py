"""The theorems of Hopf bifurcations and of the final size of an epidemic."""

from collections.abc import Iterator

from stability.algebra.conditions import TRUE, relations, substituted
from stability.algebra.decide import cases
from stability.algebra.rational import Rat
from stability.analysis.local import blocks as linear
from stability.analysis.local.hopf import Hopf, Signed
from stability.analysis.structure.system import System
from stability.analysis.threshold.final_size import FinalSize
from stability.certify.cases import beyond, few
from stability.certify.writer import Data, TheoremWriter, is_plain


def hopf_records(system: System, found: Hopf) -> Iterator[Data]:
    """The theorem of a Hopf bifurcation and its direction, once for each case of its conditions."""
    # A speed whose sign the checker could not follow is left open, as the direction does not rest on that sign.
    plane, speed = found.plane, found.speed if is_plain(found.speed.proof) else Signed(found.speed.value, None)

    def signed(writer: TheoremWriter, quantity: Signed) -> Data:
        if quantity.sign:
            writer.need(quantity.value * quantity.sign)
        sign = {1: "positive", -1: "negative"}.get(quantity.sign or 0, "open")
        return {"value": writer.formula(quantity.value), "sign": sign}

    for region in few(cases(found.region, TRUE)) if found.lyapunov.value else ():
        writer = TheoremWriter(system, region)
        values = writer.point({state: Rat.symbol(state) for state in found.free} | dict(found.values))
        for need in relations(substituted(system.defined, found.values)):
            writer.need(need.value, need.signs)
        writer.need(found.determinant)
        blocks = linear.split(plane.followers, found.following, region, system.time) if plane.followers else ()
        body = {
            "states": list(plane.states),
            "within": writer.formulas(plane.within),
            "parameter": found.parameter,
            "at": {writer.formula(Rat.symbol(x)): value for x, value in values.items() if x not in system.states},
            "point": {state: values[state] for state in system.states},
            "determinant": writer.formula(found.determinant),
            "speed": signed(writer, speed),
            "lyapunov": signed(writer, found.lyapunov),
            "followers": {"matrix": writer.matrix(plane.followers, found.following), "blocks": writer.blocks(blocks)},
        }
        yield writer.theorem("hopf", beyond(region, found.base), body)


def final_size_records(system: System, found: FinalSize) -> Iterator[Data]:
    writer, classes, stages = TheoremWriter(system, found.region), list(found.classes), found.stages
    for relation in found.signs:
        writer.need(relation.value, relation.signs)
    body = {
        "within": writer.formulas(found.within),
        "classes": writer.formulas(found.classes),
        "stages": list(stages),
        "B": writer.matrix(classes, found.contact, stages),
        "P": writer.matrix(stages, found.entry, classes),
        "V": writer.matrix(stages, found.transitions),
        "M": writer.matrix(classes, found.weights, stages),
        "A": writer.matrix(classes, found.exposure),
    }
    yield writer.theorem("final-size", found.given, body)
