"""Claims about the Jacobian and what is made from it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from stability.algebra import functions, matrices, spectrum
from stability.algebra.conditions import NULL, REAL, Relation, all_of, complement, negation
from stability.algebra.convert import to_rat
from stability.algebra.decide import witness
from stability.algebra.matrices import Matrix
from stability.algebra.rational import ONE, ZERO, Rat
from stability.algebra.reality import has_value
from stability.algebra.region import Region
from stability.analysis.equilibria import within
from stability.analysis.standalone import definiteness_of
from stability.check.comparison import Entry, Finding, compare, differs, with_definitions
from stability.check.setting import Setting
from stability.check.sites import Site
from stability.check.verdict import Correction, Counterexample, Remark
from stability.claims import Path
from stability.criteria.definiteness import definite_when, symmetric_part
from stability.criteria.lyapunov import lyapunov_left, solve_lyapunov
from stability.criteria.routh import routh_array
from stability.errors import InputError, Undefined
from stability.notation import Node, names, tree

_LETTERS = ("lambda", "x", "s", "z", "X", "L", "r", "m", "xi", "eta", "psi")


def jacobian_at(setting: Setting, site: Site, size: int) -> Matrix:
    """The whole Jacobian, or that of the kept states if the claim has their number."""
    system, belief = setting.system, setting.belief
    if belief and belief.kind == "jacobian" and belief.keys.get("at") in (None, setting.keys.get("at")):
        return _values(belief.keys["matrix"], Setting(setting.derivation, belief), site)
    if system.laws and size == len(system.kept):
        change = matrices.mapped(system.reduced_jacobian, lambda entry: entry.subs(system.dropped))
    else:
        change = system.jacobian
    return system.linear_part(matrices.mapped(change, lambda entry: entry.subs(site.values)))


def _values(rows: Sequence[Sequence[Node]], setting: Setting, site: Site) -> list[list[Rat]]:
    scope = setting.scope(site.values)
    return [[to_rat(node, scope) for node in row] for row in rows]


def _cells(setting: Setting, truth: Matrix) -> Iterator[Entry]:
    for i, row in enumerate(setting.keys["matrix"]):
        yield from (Entry(("matrix", i, j), node, truth[i][j]) for j, node in enumerate(row))


def _misshapen(setting: Setting, truth: Mapping[Path, Rat]) -> Finding:
    site = setting.sites[0]
    style = setting.style(site)
    expected = tuple(Correction(place, None, style.formula(value, False)) for place, value in truth.items())
    return Finding(with_definitions(setting, replace(setting.verdict("fails", "shape"), expected=expected), site))


def jacobian(setting: Setting) -> Finding:
    size = len(setting.keys["matrix"])
    if len(truth := jacobian_at(setting, setting.sites[0], size)) != size:
        return _misshapen(setting, {("matrix", i, j): x for i, row in enumerate(truth) for j, x in enumerate(row)})

    def cells(site: Site) -> Iterator[Entry]:
        return _cells(setting, jacobian_at(setting, site, size))

    found, system = compare(setting, cells), setting.system
    if found.verdict.outcome == "holds" or "at" in setting.keys or not system.laws:
        return found
    # Within a conserved total, an author may write S or N - I as suits.
    inside = all_of(Relation(value) for value in system.dropped.values() if setting.model.domain != "real")
    level = Site(system.dropped, within(system.with_states(setting.region, system.kept), inside))
    return held if (held := compare(setting, cells, [level])).verdict.outcome == "holds" else found


def _monic(setting: Setting, site: Site, degree: int) -> list[Rat]:
    belief = setting.belief
    if (
        belief
        and belief.kind == "characteristic"
        and "coefficients" in belief.keys
        and belief.keys["at"] == setting.keys["at"]
    ):
        [believed] = _values([belief.keys["coefficients"]], Setting(setting.derivation, belief), site)
        return [value / believed[0] for value in believed]
    return matrices.characteristic(jacobian_at(setting, site, degree))


def _scaled(setting: Setting, site: Site, key: str, truth: Sequence[Rat]) -> list[Entry]:
    """The right entries times the constant that makes most of the claimed ones right."""
    nodes, scope = setting.keys[key], setting.scope(site.values)
    lead = to_rat(nodes[0], scope)
    scales = [lead] if site.region.sign(lead) != NULL and not site.region.is_zero(lead) else []
    options = [
        [Entry((key, k), x, y * scale) for k, (x, y) in enumerate(zip(nodes, truth))] for scale in (*scales, ONE, -ONE)
    ]
    return min(
        options, key=lambda entries: sum(bool(differs(setting, x, y)) for x in entries for y in site.generic[:1])
    )


def characteristic(setting: Setting) -> Finding:
    if "polynomial" in setting.keys:
        return _polynomial(setting)
    degree = len(setting.keys["coefficients"]) - 1
    if len(truth := _monic(setting, setting.sites[0], degree)) != degree + 1:
        return _misshapen(setting, {("coefficients", k): value for k, value in enumerate(truth)})
    return compare(setting, lambda site: _scaled(setting, site, "coefficients", _monic(setting, site, degree)))


def eigenvalue_letter(setting: Setting) -> str:
    """The variable of a claimed polynomial: the one given, or the name that the model does not have."""
    stray = [name for name in names(setting.written_out(setting.keys["polynomial"])) if name not in setting.known]
    letter = setting.keys.get("variable") or next((x for x in (*_LETTERS, *stray) if x in stray), None)
    if letter is None or letter in setting.known:
        mend = "Write the polynomial in a letter that the model does not use, or give its coefficients."
        raise InputError("the polynomial has no variable of its own", "polynomial", mend)
    return str(letter)


def _polynomial(setting: Setting) -> Finding:
    [letter], node = setting.extra, setting.keys["polynomial"]

    def entries(site: Site) -> list[Entry]:
        claimed = to_rat(node, setting.scope(site.values))
        parts = claimed.coefficients(letter) if claimed.is_polynomial_in(letter) else [ONE]
        truth = _monic(setting, site, len(parts) - 1)
        lead = parts[-1] if len(parts) == len(truth) and not site.region.is_zero(parts[-1]) else ONE
        return [Entry(("polynomial",), node, functions.polynomial(truth, Rat.symbol(letter)) * lead)]

    return compare(setting, entries, [replace(x, region=x.region.declare({letter: REAL})) for x in setting.sites])


def routh(setting: Setting) -> Finding:
    degree = len(setting.keys["column"]) - 1

    def column(site: Site) -> list[Rat]:
        return [row.entries[0] for row in routh_array(_monic(setting, site, degree), site.region.is_zero)]

    if len(truth := column(setting.sites[0])) != degree + 1:
        return _misshapen(setting, {("column", k): value for k, value in enumerate(truth)})
    return compare(setting, lambda site: _scaled(setting, site, "column", column(site)))


def lyapunov(setting: Setting) -> Finding:
    size, discrete = len(setting.keys["matrix"]), setting.model.discrete
    if len(setting.keys.get("q", setting.keys["matrix"])) != size:
        raise InputError("q and the matrix differ in size", "q", f"Give q {size} rows.")

    def entries(site: Site) -> Iterator[Entry]:
        system = jacobian_at(setting, site, size)
        if len(system) != size:
            raise InputError(f"the matrix has {size} rows", "matrix", f"Give one for each of the {len(system)} states.")
        weight = _values(setting.keys["q"], setting, site) if "q" in setting.keys else matrices.identity(size)
        try:
            if weight == symmetric_part(weight):
                return _cells(setting, solve_lyapunov(system, weight, discrete))
        except Undefined:
            pass
        # With no unique solution, compare the two sides: Q must be the negative of what the claimed matrix gives.
        left = lyapunov_left(system, _values(setting.keys["matrix"], setting, site), discrete)
        given = setting.keys.get("q") or [[tree.ONE if i == j else tree.ZERO for j in range(size)] for i in range(size)]
        return (Entry(("q", i, j), given[i][j], ZERO - left[i][j]) for i in range(size) for j in range(size))

    return compare(setting, entries)


def definite(setting: Setting) -> Finding:
    site, kind = setting.everywhere, setting.keys["is"]
    matrix = _values(setting.keys["matrix"], setting, site)
    unreal = witness(site.region, complement(has_value((x for row in matrix for x in row), poles=False)))
    if unreal.point is not None:
        return Finding(replace(setting.verdict("fails", "undefined"), counterexamples=(Counterexample(unreal.point),)))
    inside = setting.model.domain != "real" and any(x.uses(setting.model.states) for row in matrix for x in row)
    outcome = witness(site.region, negation(definite_when(matrix, kind)))
    if outcome.point is None:
        return Finding(
            replace(setting.verdict("holds", "proved"), remarks=(Remark("positive-states"),) * inside)
            if outcome.impossible and unreal.impossible
            else setting.verdict("undecided", "open")
        )
    sample = site.at(outcome.point)
    there = matrices.mapped(symmetric_part(matrix), lambda entry: entry.subs(sample.values))
    eigenvalues = spectrum.approximate_eigenvalues([[sample.solution.enclose(x) for x in row] for row in there])
    used = {name for row in matrix for entry in row for name in site.region.expand(entry).symbols}
    point = {name: value for name, value in sample.point.items() if name in used}
    example = Counterexample(point, eigenvalues=tuple(sorted(map(complex, eigenvalues), key=lambda x: -x.real)))
    right = definiteness_of(matrix, site.region if used else Region())
    expected = (Correction(("is",), kind, right),) if right else ()
    return Finding(replace(setting.verdict("fails", "false"), expected=expected, counterexamples=(example,)))
