"""Claims about the Jacobian and what is made from it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from stability.algebra import functions, matrices, spectrum
from stability.algebra.conditions import Relation, all_of, complement, negation
from stability.algebra.convert import to_rat
from stability.algebra.decide import witness
from stability.algebra.matrices import Matrix
from stability.algebra.rational import ONE, ZERO, Rat
from stability.algebra.reality import has_value
from stability.algebra.region import Region
from stability.algebra.signs import NULL, REAL
from stability.analysis.equilibria.families import within
from stability.analysis.worked_criteria import definiteness_of
from stability.audit.comparison import Entry, Finding, compare, differs, with_definitions
from stability.audit.context import ClaimContext
from stability.audit.loci import Locus, everywhere, formatter_for, loci_of
from stability.audit.names import ClaimNames
from stability.audit.verdict import Correction, Counterexample, Remark
from stability.claims import Path
from stability.criteria.definiteness import definite_when, symmetric_part
from stability.criteria.lyapunov import lyapunov_left, solve_lyapunov
from stability.criteria.routh import routh_array
from stability.errors import InputError, Undefined
from stability.notation import Node, names, tree

_LETTERS = ("lambda", "x", "s", "z", "X", "L", "r", "m", "xi", "eta", "psi")  # for an eigenvalue, likeliest first


def jacobian_at(context: ClaimContext, locus: Locus, size: int) -> Matrix:
    """The whole Jacobian, or that of the kept states if the claim has their number."""
    system, belief = context.system, context.belief
    if belief and belief.kind == "jacobian" and belief.keys.get("at") in (None, context.keys.get("at")):
        return _values(belief.keys["matrix"], ClaimContext(context.derivation, belief), locus)
    if system.laws and size == len(system.kept):
        change = matrices.mapped(system.reduced_jacobian, lambda entry: entry.subs(system.dropped))
    else:
        change = system.jacobian
    return system.linear_part(matrices.mapped(change, lambda entry: entry.subs(locus.values)))


def _values(rows: Sequence[Sequence[Node]], context: ClaimContext, locus: Locus) -> list[list[Rat]]:
    scope = ClaimNames(context, locus.values)
    return [[to_rat(node, scope) for node in row] for row in rows]


def _cells(context: ClaimContext, truth: Matrix) -> Iterator[Entry]:
    for i, row in enumerate(context.keys["matrix"]):
        yield from (Entry(("matrix", i, j), node, truth[i][j]) for j, node in enumerate(row))


def _misshapen(context: ClaimContext, truth: Mapping[Path, Rat]) -> Finding:
    locus = loci_of(context)[0]
    formatter = formatter_for(context, locus)
    expected = tuple(Correction(place, None, formatter.formula(value, False)) for place, value in truth.items())
    return Finding(with_definitions(context, replace(context.verdict("fails", "shape"), expected=expected), locus))


def jacobian(context: ClaimContext) -> Finding:
    """Check a Jacobian, entry by entry."""
    size = len(context.keys["matrix"])
    if len(truth := jacobian_at(context, loci_of(context)[0], size)) != size:
        return _misshapen(context, {("matrix", i, j): x for i, row in enumerate(truth) for j, x in enumerate(row)})

    def cells(locus: Locus) -> Iterator[Entry]:
        return _cells(context, jacobian_at(context, locus, size))

    found, system = compare(context, cells), context.system
    if found.verdict.outcome == "holds" or "at" in context.keys or not system.laws:
        return found
    # Within a conserved total, an author may write S or N - I as suits.
    inside = all_of(Relation(value) for value in system.dropped.values() if context.model.domain != "real")
    level = Locus(system.dropped, within(system.with_states(context.region, system.kept), inside))
    return held if (held := compare(context, cells, [level])).verdict.outcome == "holds" else found


def _monic(context: ClaimContext, locus: Locus, degree: int) -> list[Rat]:
    belief = context.belief
    same_place = belief and belief.kind == "characteristic" and belief.keys["at"] == context.keys["at"]
    if belief and same_place and "coefficients" in belief.keys:
        [believed] = _values([belief.keys["coefficients"]], ClaimContext(context.derivation, belief), locus)
        return [value / believed[0] for value in believed]
    return matrices.characteristic(jacobian_at(context, locus, degree))


def _scaled(context: ClaimContext, locus: Locus, key: str, truth: Sequence[Rat]) -> list[Entry]:
    """The right entries times the constant that makes most of the claimed ones right."""
    nodes, scope = context.keys[key], ClaimNames(context, locus.values)
    lead = to_rat(nodes[0], scope)
    scales = [lead] if locus.region.sign(lead) != NULL and not locus.region.is_zero(lead) else []
    options = [
        [Entry((key, k), x, y * scale) for k, (x, y) in enumerate(zip(nodes, truth))] for scale in (*scales, ONE, -ONE)
    ]
    return min(
        options, key=lambda entries: sum(bool(differs(context, x, y)) for x in entries for y in locus.generic[:1])
    )


def characteristic(context: ClaimContext) -> Finding:
    """Check a characteristic polynomial, up to a constant factor."""
    if "polynomial" in context.keys:
        return _polynomial(context)
    degree = len(context.keys["coefficients"]) - 1
    if len(truth := _monic(context, loci_of(context)[0], degree)) != degree + 1:
        return _misshapen(context, {("coefficients", k): value for k, value in enumerate(truth)})
    return compare(context, lambda locus: _scaled(context, locus, "coefficients", _monic(context, locus, degree)))


def eigenvalue_letter(context: ClaimContext) -> str:
    """The variable of a claimed polynomial: the one given, or the name that the model does not have."""
    stray = [name for name in names(context.written_out(context.keys["polynomial"])) if name not in context.known]
    letter = context.keys.get("variable") or next((x for x in (*_LETTERS, *stray) if x in stray), None)
    if letter is None or letter in context.known:
        mend = "Write the polynomial in a letter that the model does not use, or give its coefficients."
        raise InputError("the polynomial has no variable of its own", "polynomial", mend)
    return str(letter)


def _polynomial(context: ClaimContext) -> Finding:
    [letter], node = context.extra, context.keys["polynomial"]

    def entries(locus: Locus) -> list[Entry]:
        claimed = to_rat(node, ClaimNames(context, locus.values))
        parts = claimed.coefficients(letter) if claimed.is_polynomial_in(letter) else [ONE]
        truth = _monic(context, locus, len(parts) - 1)
        lead = parts[-1] if len(parts) == len(truth) and not locus.region.is_zero(parts[-1]) else ONE
        return [Entry(("polynomial",), node, functions.polynomial(truth, Rat.symbol(letter)) * lead)]

    return compare(context, entries, [replace(x, region=x.region.declare({letter: REAL})) for x in loci_of(context)])


def routh(context: ClaimContext) -> Finding:
    """Check the first column of a Routh array, up to a constant factor."""
    degree = len(context.keys["column"]) - 1

    def column(locus: Locus) -> list[Rat]:
        return [row.entries[0] for row in routh_array(_monic(context, locus, degree), locus.region.is_zero)]

    if len(truth := column(loci_of(context)[0])) != degree + 1:
        return _misshapen(context, {("column", k): value for k, value in enumerate(truth)})
    return compare(context, lambda locus: _scaled(context, locus, "column", column(locus)))


def lyapunov(context: ClaimContext) -> Finding:
    """Check a solution of the Lyapunov equation."""
    size, discrete = len(context.keys["matrix"]), context.model.discrete
    if len(context.keys.get("q", context.keys["matrix"])) != size:
        raise InputError("q and the matrix differ in size", "q", f"Give q {size} rows.")

    def entries(locus: Locus) -> Iterator[Entry]:
        system = jacobian_at(context, locus, size)
        if len(system) != size:
            raise InputError(f"the matrix has {size} rows", "matrix", f"Give one for each of the {len(system)} states.")
        weight = _values(context.keys["q"], context, locus) if "q" in context.keys else matrices.identity(size)
        try:
            if weight == symmetric_part(weight):
                return _cells(context, solve_lyapunov(system, weight, discrete))
        except Undefined:
            pass
        # With no unique solution, compare the two sides: Q must be the negative of what the claimed matrix gives.
        left = lyapunov_left(system, _values(context.keys["matrix"], context, locus), discrete)
        given = context.keys.get("q") or [[tree.ONE if i == j else tree.ZERO for j in range(size)] for i in range(size)]
        return (Entry(("q", i, j), given[i][j], ZERO - left[i][j]) for i in range(size) for j in range(size))

    return compare(context, entries)


def definite(context: ClaimContext) -> Finding:
    """Check the definiteness of a matrix, by its principal minors."""
    locus, kind = everywhere(context), context.keys["is"]
    matrix = _values(context.keys["matrix"], context, locus)
    unreal = witness(locus.region, complement(has_value((x for row in matrix for x in row), poles=False)))
    if unreal.point is not None:
        return Finding(replace(context.verdict("fails", "undefined"), counterexamples=(Counterexample(unreal.point),)))
    inside = context.model.domain != "real" and any(x.uses(context.model.states) for row in matrix for x in row)
    outcome = witness(locus.region, negation(definite_when(matrix, kind)))
    if outcome.point is None:
        proved = replace(context.verdict("holds", "proved"), remarks=(Remark("positive-states"),) * inside)
        return Finding(proved if outcome.impossible and unreal.impossible else context.verdict("undecided", "open"))
    sample = locus.at(outcome.point)
    there = matrices.mapped(symmetric_part(matrix), lambda entry: entry.subs(sample.values))
    eigenvalues = spectrum.approximate_eigenvalues([[sample.solution.enclose(x) for x in row] for row in there])
    used = {name for row in matrix for entry in row for name in locus.region.expand(entry).symbols}
    point = {name: value for name, value in sample.point.items() if name in used}
    example = Counterexample(point, eigenvalues=tuple(sorted(map(complex, eigenvalues), key=lambda x: -x.real)))
    right = definiteness_of(matrix, locus.region if used else Region())
    expected = (Correction(("is",), kind, right),) if right else ()
    return Finding(replace(context.verdict("fails", "false"), expected=expected, counterexamples=(example,)))
