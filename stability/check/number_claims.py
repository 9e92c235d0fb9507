"""Claims about printed numbers: a value, eigenvalues, or a table."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from stability.algebra.balls import bounds
from stability.algebra.convert import to_rat
from stability.algebra.rational import Rat
from stability.analysis.rest_point import Point
from stability.check.comparison import Finding
from stability.check.printed import Printed, Span, parts_of
from stability.check.setting import Setting
from stability.check.sites import Site
from stability.check.verdict import Correction, Counterexample, Remark, Repair, Verdict
from stability.claims import Path
from stability.errors import InputError, Undefined, suggestion
from stability.notation import names

_MOST_CORRECTIONS, _MOST_REPAIRS = 12, 3


def _judged(setting: Setting, cells: Sequence[tuple[Path, str, Span]]) -> Verdict:
    """The verdict on real numbers, each with its place and an enclosure of the right value."""
    fits = [_real(digits, place).fits(span) for place, digits, span in cells]
    wrong = [
        (place, Printed(digits), (low + high) / 2) for (place, digits, (low, high)), x in zip(cells, fits) if x is False
    ]
    if not wrong:
        return setting.verdict("holds", "recomputed") if all(fits) else setting.verdict("undecided", "open")
    expected = tuple(Correction(place, x.digits, x.corrected(value)) for place, x, value in wrong[:_MOST_CORRECTIONS])
    found = [next(x.repairs(value, place), None) for place, x, value in wrong[: _MOST_REPAIRS + 1]]
    return replace(setting.verdict("fails", "differs"), expected=expected, repairs=_together(found))


def _together(found: Sequence[Repair | None]) -> tuple[Repair, ...]:
    repairs = [repair for repair in found if repair]
    return (
        (replace(repairs[0], together=tuple(repairs[1:])),) if 0 < len(repairs) == len(found) <= _MOST_REPAIRS else ()
    )


def _real(digits: str, place: Path) -> Printed:
    if digits[-1] in "ij":
        raise InputError(f"{digits} is not a real number", str(place[0]), "Give a real number here.")
    return Printed(digits)


def _numerical(setting: Setting) -> Setting:
    """The setting with the scenario that a claim about numbers leaves unsaid."""
    found = Setting(setting.derivation, setting.claim, setting.belief, setting.numbers())
    found.quick = setting.quick
    return found


def value(setting: Setting) -> Finding:
    setting, cells = _numerical(setting), []
    initial = setting.numbers().scenario.initial
    if (
        "at" not in setting.keys
        and not initial
        and set(names(setting.written_out(setting.keys["of"]))) & set(setting.model.states)
    ):
        raise InputError("the expression holds a state", "of", 'Say where with at, such as at = "endemic".')
    start = Site({state: Rat.of(initial.get(state, 0)) for state in setting.model.states}, setting.system.region)
    for site in setting.sites if "at" in setting.keys else [start]:
        try:
            exact = to_rat(setting.keys["of"], setting.scope(site.values))
            span = (exact.leading, exact.leading) if exact.is_constant else bounds(site.solution.enclose(exact, 150))
        except Undefined:
            return Finding(setting.verdict("fails", "undefined"))
        cells.append((("value",), setting.keys["value"], span))
    return Finding(_judged(setting, cells))


def eigenvalues(setting: Setting) -> Finding:
    setting = _numerical(setting)
    verdicts = [_spectrum(setting, Point(setting.system, site.located)) for site in setting.sites]
    return Finding(min(verdicts, key=lambda verdict: ("fails", "undecided", "holds").index(verdict.outcome)))


def _spectrum(setting: Setting, point: Point) -> Verdict:
    if point.blocks is None:
        return setting.verdict("undecided", "open")
    printed = [parts_of(digits) for digits in setting.keys["values"]]
    true = [(_middle(x.real), _middle(x.imag)) for x in point.precise_eigenvalues]
    if len(printed) == len(setting.model.states):
        true += [(Fraction(setting.system.time.neutral), Fraction(0))] * len(setting.system.laws)
    fits = [[j for j, y in enumerate(true) if all(a.fits((b, b)) for a, b in zip(x, y))] for x in printed]
    partner = _matching(fits)
    if len(partner) == len(printed) == len(true):
        return setting.verdict("holds", "recomputed")
    example = Counterexample({}, equilibrium=point.coordinates, eigenvalues=point.eigenvalues)
    left = [y for j, y in enumerate(true) if j not in partner]
    expected, repairs = [], []
    for i in (i for i in range(len(printed)) if i not in partner.values() and left):
        real, imaginary = printed[i]
        left.remove(near := min(left, key=lambda y: abs(y[0] - real.value) + abs(y[1] - imaginary.value)))
        turning = imaginary.corrected(abs(near[1])) if abs(near[1]) > abs(near[0]) / 10**30 else ""
        right = real.corrected(near[0]) + (f"{'+' if near[1] > 0 else '-'}{turning}i" if turning else "")
        expected.append(Correction(("values", i), setting.keys["values"][i], right))
        plain = not turning and setting.keys["values"][i][-1] not in "ij"
        repairs.append(next(real.repairs(near[0], ("values", i)), None) if plain else None)
    same = len(printed) == len(true)
    verdict = setting.verdict("fails", "differs" if same else "shape")
    return replace(
        verdict, expected=tuple(expected), counterexamples=(example,), repairs=_together(repairs) if same else ()
    )


def _middle(part: object) -> Fraction:
    return sum(bounds(part), Fraction(0)) / 2


def _matching(fits: list[list[int]]) -> dict[int, int]:
    """As many true eigenvalues as possible, each to a printed one that it fits, by augmenting paths."""
    partner: dict[int, int] = {}

    def place(i: int, seen: set[int]) -> bool:
        for j in fits[i]:
            if j not in seen:
                seen.add(j)
                if j not in partner or place(partner[j], seen):
                    partner[j] = i
                    return True
        return False

    for i in range(len(fits)):
        place(i, set())
    return partner


def trajectory(setting: Setting) -> Finding:
    from stability.numeric.precise import iterate

    model, rows = setting.model, setting.keys["rows"]
    for state in (key for row in rows for key in row if key not in (*model.states, "n")):
        raise InputError(f"{state} is not a state", "rows", suggestion(state, model.states))
    method = setting.keys.get("method", "euler" if "step" in setting.keys and not model.discrete else None)
    steps = iterate(model, setting.numbers().scenario, [row["n"] for row in rows], method, setting.keys.get("step"))
    cells = [
        (("rows", i, x), row[x], steps[row["n"]][x]) for i, row in enumerate(rows) for x in model.states if x in row
    ]
    if not cells:
        raise InputError("the table holds no state", "rows", f"Add a column such as {model.states[0]}.")
    negative = {x: n for n in sorted(steps, reverse=True) for x, span in steps[n].items() if span[1] < 0}
    remarks = (Remark("turns-negative", state, n) for state, n in sorted(negative.items(), key=lambda pair: pair[1]))
    return Finding(replace(_judged(setting, cells), remarks=tuple(remarks) if model.domain != "real" else ()))
