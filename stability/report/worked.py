"""The criteria worked step by step: for a bare polynomial or matrix, and the tables that the chapters share."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import count
from typing import TYPE_CHECKING

from stability.notation import Node, parse, tree
from stability.notation.tree import Name, Power
from stability.report.document import Block, BlockLike, Table, blocks, display, table
from stability.report.inline import Code, Text, TextLike, strong
from stability.report.language import Phrases
from stability.report.mathematics import Math, Row, applied, chain, marked, matrix
from stability.report.wording import assignments, separated, symbols

if TYPE_CHECKING:
    from stability.algebra.matrices import Matrix
    from stability.algebra.rational import Rat
    from stability.analysis.worked_criteria import (
        Worked,
        WorkedDefiniteness,
        WorkedHurwitz,
        WorkedJury,
        WorkedLyapunov,
        WorkedPolynomial,
        WorkedRouth,
    )
    from stability.criteria.routh import RootCount
    from stability.gate.criteria import Question, Veto
    from stability.read.operands import Operands

_SIGNS = {(1,): "positive", (-1,): "negative", (0,): "zero", (0, 1): "nonnegative", (-1, 0): "nonpositive"}
_DECLARED = _SIGNS | {(-1, 1): "nonzero", (-1, 0, 1): "real"}


def _power(letter: str, exponent: int) -> Node:
    return Power((Name(letter), tree.number(exponent)))


def polynomial(coefficients: Sequence[Node], letter: str) -> Node:
    """The polynomial with these coefficients, highest power first."""
    terms: list[tuple[int, Node]] = []
    for exponent, node in zip(range(len(coefficients) - 1, -1, -1), coefficients):
        signed = tree.signed_terms(node)
        if node == tree.ZERO:
            continue
        if not exponent:
            terms += signed
            continue
        sign, size = signed[0] if len(signed) == 1 else (1, node)
        factors = [] if size == tree.ONE else tree.powered_factors(size)
        factors = [(1, size)] if any(power < 0 for power, _ in factors) else factors
        terms.append((sign, tree.multiply([*factors, (1, _power(letter, exponent) if exponent > 1 else Name(letter))])))
    return tree.add(terms)


def routh_rows(rows: Sequence[Sequence[Node]], letter: str, notes: tuple[Text, Sequence[Text]] | None = None) -> Table:
    """A Routh array. `notes` are a heading, and a remark for each row."""
    width = len(rows[0])
    lines: list[list[TextLike]] = [
        [_power(letter, len(rows) - 1 - place), *row, *[None] * (width - len(row))] for place, row in enumerate(rows)
    ]
    if notes is None:
        return table(None, lines, align="lc")
    remarked = ([*line, remark] for line, remark in zip(lines, notes[1]))
    return table([*[None] * (width + 1), notes[0]], remarked, align="l" + "c" * width + "l")


def jury_rows(rows: Sequence[Sequence[Node]], phrases: Phrases) -> Table:
    """A Jury table. Each row but the last is followed by its reverse, from which the next is formed."""
    lines = [line for row in rows for line in (row, row[::-1])][: -1 if len(rows) > 1 else None]
    numbered: list[list[TextLike]] = [[phrases("worked.row", number=k), *line] for k, line in enumerate(lines, 1)]
    return table(None, numbered, align="lc")


def assumed(result: Worked, given: Operands, option: str, phrases: Phrases) -> Text:
    """One sentence on what was assumed and how to change it. `option` spells an option's name, as "--{}" does."""

    def hinted(clause: TextLike, *options: str) -> Text:
        named = phrases.join((Code(option.format(name)) for name in options), "or")
        return phrases("worked.assumed.change", clause=clause, options=named)

    groups: dict[str, list[str]] = {}
    for name, signs in given.signs.items():
        groups.setdefault(_DECLARED[tuple(sorted(signs))], []).append(name)
    facts: list[TextLike] = [
        phrases("worked.assumed.sign", count=len(x), names=symbols(x, phrases), sign=phrases(f"worked.sign.{sign}"))
        for sign, x in groups.items()
    ]
    clauses = [hinted(separated([*facts, *given.assumptions], "; "), "real", "assume")] if facts else []
    if (defined := result.printer.condition(given.defined)) != tree.TRUE:
        clauses.append(phrases("worked.assumed.defined", condition=defined))
    if names := given.variables:
        said = phrases("worked.assumed.variable", count=len(names), names=symbols(names, phrases))
        clauses.append(hinted(said, "variable" if hasattr(result, "variable") else "variables"))
    if hasattr(result, "discrete"):
        time = phrases("worked.assumed.discrete" if result.discrete else "worked.assumed.continuous")
        clauses.append(hinted(time, "discrete" if option.startswith("-") else "time"))
    return phrases("worked.assumed.line", clauses=separated(clauses, "; ") or phrases("worked.assumed.nothing"))


def vetoed(veto: Veto, question: Question, phrases: Phrases) -> Text:
    """What stands in place of a working that the gate contradicted."""
    where = "form" if question.shape == "form" else "disc" if question.discrete else "half-plane"
    return separated(
        [
            strong(phrases("worked.veto.undecided")),
            phrases("worked.veto.why", statement=phrases(f"worked.veto.{veto.statement}")),
            phrases("worked.veto.point", values=assignments(veto.point, phrases)) if veto.point else None,
            phrases(f"worked.count.{where}", **veto.roots._asdict()),
        ]
    )


def _letter(result: Worked, *wishes: str) -> str:
    """A name of ours that none of the user's starts with."""
    taken = (*result.region.signs, *getattr(result, "variables", ()), getattr(result, "variable", ""))
    used = {name.split("_")[0].rstrip("0123456789") for name in taken}
    free = [letter for letter in wishes if letter not in used]
    return free[0] if free else next(name for k in count(2) if (name := wishes[0] * k) not in used)


def _sign(result: Worked, value: Rat, phrases: Phrases) -> Text:
    return phrases(f"worked.sign.{_SIGNS.get(tuple(sorted(result.sign(value))), 'open')}")


def _matrix(result: Worked, rows: Matrix) -> Math:
    return matrix(map(result.printer, row) for row in rows)


def _stated(result: WorkedPolynomial, phrases: Phrases) -> BlockLike:
    name = applied(Name(_letter(result, "p", "q", "P", "f")), Name(result.variable))
    written = polynomial([*map(result.printer, result.coefficients)], result.variable)
    return [
        phrases("worked.negated" if result.negated else "worked.polynomial"),
        display(chain(name, written), end="."),
    ]


def _conclusion(result: Worked, phrases: Phrases, subject: str, count: RootCount | None = None) -> Text:
    verdict = {True: "stable", False: "unstable", None: "conditional"}[result.stable]
    condition = result.printer.condition(result.condition)
    counted = phrases(f"worked.count.{subject}", **vars(count)) if count else None
    said = phrases(f"worked.{subject}.{verdict}", condition=condition)
    return separated([strong(phrases("worked.conclusion")), counted, said])


def _signed(result: Worked, rows: Sequence[tuple[TextLike, Rat]], phrases: Phrases) -> Table:
    header = [phrases(f"worked.column.{key}") for key in ("quantity", "value", "sign")]
    return table(header, ([name, result.printer(value), _sign(result, value, phrases)] for name, value in rows))


def routh_blocks(result: WorkedRouth, phrases: Phrases) -> tuple[Block, ...]:
    rows = [[*map(result.printer, row.entries)] for row in result.rows]
    signs = [_sign(result, row.entries[0], phrases) for row in result.rows]
    return blocks(
        _stated(result, phrases),
        phrases("worked.routh"),
        routh_rows(rows, result.variable, (phrases("characteristic.first-entry"), signs)),
        _special_rows(result, phrases),
        _conclusion(result, phrases, "half-plane", result.count),
    )


def _special_rows(result: WorkedRouth, phrases: Phrases) -> Iterator[Text]:
    if pivots := result.unsure_pivots:
        yield phrases("worked.unsure-pivot", entries=phrases.join(map(result.printer, pivots), "or"))
    for above, row in zip(result.rows, result.rows[1:]):
        name = _power(result.variable, row.power)
        if row.special == "zero-row":
            spread = [node for entry in above.entries for node in (result.printer(entry), tree.ZERO)]
            auxiliary = polynomial(spread[: above.power + 1], result.variable)
            yield phrases("worked.zero-row", row=name, auxiliary=auxiliary)
        elif row.special == "zero-pivot":
            shift = next(place for place, entry in enumerate(row.before) if entry)
            factor = tree.add([(1, tree.ONE), ((-1) ** shift, _power(result.variable, 2 * shift))])
            yield phrases("worked.zero-pivot", row=name, factor=factor)


def hurwitz_blocks(result: WorkedHurwitz, phrases: Phrases) -> tuple[Block, ...]:
    letter = _letter(result, "Delta", "D")
    minors = [(Name(f"{letter}_{order}"), value) for order, value in enumerate(result.determinants, 1)]
    return blocks(
        _stated(result, phrases),
        phrases("worked.hurwitz"),
        display(_matrix(result, result.matrix), end="."),
        phrases("worked.hurwitz-minors"),
        _signed(result, minors, phrases),
        _conclusion(result, phrases, "half-plane"),
    )


def jury_blocks(result: WorkedJury, phrases: Phrases) -> tuple[Block, ...]:
    found, name = result.table, Name(_letter(result, "p", "q", "P", "f"))
    odd = len(result.coefficients) % 2 == 0
    tests: list[tuple[TextLike, Rat]] = [
        (applied(name, 1), found.at_one),
        (Row(("-",) * odd + (applied(name, -1),)), found.at_minus_one),
        *((phrases("worked.margin", number=2 * place + 1), value) for place, value in enumerate(found.margins)),
    ]
    return blocks(
        _stated(result, phrases),
        phrases("worked.jury"),
        jury_rows([[*map(result.printer, row)] for row in found.rows], phrases),
        phrases("worked.jury-scaled") if found.scaled else None,
        phrases("worked.jury-tests"),
        _signed(result, tests, phrases),
        _conclusion(result, phrases, "disc", result.count),
    )


def definiteness_blocks(result: WorkedDefiniteness, phrases: Phrases) -> tuple[Block, ...]:
    name = Name(_letter(result, "M", "A", "B"))
    lead = phrases("worked.form" if result.variables else "worked.matrix")
    parts: list[BlockLike] = [lead, display(chain(name, _matrix(result, result.matrix)), end=".")]
    if [list(row) for row in result.matrix] != [list(row) for row in result.form]:
        half = tree.substitute(parse("(M + N)/2"), {"M": name, "N": marked(name.name, "T")})
        parts += [phrases("worked.symmetric"), display(chain(half, _matrix(result, result.form)), end=".")]
    return blocks(
        parts, _minors(result, phrases), separated([strong(phrases("worked.conclusion")), _kind(result, name, phrases)])
    )


def _minors(result: WorkedDefiniteness, phrases: Phrases) -> Iterator[BlockLike]:
    letter = _letter(result, "Delta", "D")
    yield phrases("worked.sylvester")
    yield _signed(result, [(Name(f"{letter}_{k}"), x) for k, x in enumerate(result.minors, 1)], phrases)
    if result.kind not in ("positive definite", "negative definite"):
        letter = _letter(result, "Sigma", "E")
        yield phrases("worked.sums")
        yield _signed(result, [(Name(f"{letter}_{k}"), x) for k, x in enumerate(result.sums, 1)], phrases)


def _kind(result: WorkedDefiniteness, name: Name, phrases: Phrases) -> Text:
    when = phrases("worked.definite-when", name=name, condition=result.printer.condition(result.condition))
    if not result.kind:
        return phrases("worked.never-definite", name=name) if result.stable is False else when
    kind = phrases("worked.kind", name=name, kind=phrases(f"definiteness.{result.kind.replace(' ', '-')}"))
    return separated([kind, when if result.kind == "positive semidefinite" and result.stable is None else None])


def lyapunov_blocks(result: WorkedLyapunov, phrases: Phrases) -> tuple[Block, ...]:
    a, p, q = (Name(_letter(result, *wishes)) for wishes in ("AJB", "PXY", "QWC"))
    written = parse("T*P*A - P == -Q" if result.discrete else "T*P + P*A == -Q")
    equation = tree.substitute(written, {"T": marked(a.name, "T"), "A": a, "P": p, "Q": q})
    given = chain(a, _matrix(result, result.system)), chain(q, _matrix(result, result.weight))
    parts: list[BlockLike] = [phrases("worked.lyapunov", equation=equation, P=p), display(*given, end=".", packed=True)]
    if (solution := result.solution) is None:
        parts.append(phrases("worked.singular-map" if result.discrete else "worked.singular"))
    else:
        parts += [phrases("worked.solution"), display(chain(p, _matrix(result, solution.matrix)), end=".")]
        solved, unique = map(result.printer.condition, (result.solved, result.unique))
        limits = [
            phrases("worked.solved-when", P=p, condition=solved) if solved != tree.TRUE else None,
            phrases("worked.unique-when", condition=unique) if unique != tree.TRUE else None,
        ]
        parts.append(separated(limits) or None)
        parts += [_minors(solution, phrases), separated([_kind(solution, p, phrases), phrases("worked.rule", P=p)])]
    return blocks(parts, _conclusion(result, phrases, "system"))
