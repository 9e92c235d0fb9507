import subprocess
import sys
from fractions import Fraction
from typing import get_args

import pytest

from stability.algebra.convert import to_rat
from stability.algebra.region import Region
from stability.algebra.signs import POSITIVE
from stability.analysis import worked_criteria
from stability.analysis.derivation import Derivation
from stability.analysis.structure import warnings
from stability.audit import verdict as findings
from stability.audit.verdict import Correction, Counterexample, Repair, Verdict
from stability.claims import KINDS, R0, Jacobian
from stability.model import Model
from stability.notation import parse
from stability.report import worked
from stability.report.document import Paragraph
from stability.report.language import Phrases
from stability.report.plain_text import plain
from stability.report.quantities import decimal, equals, printed, spectrum
from stability.report.sentences import repair_text, verdict_text, warning_text
from stability.report.writers import notebook

ENGLISH = Phrases("en")
SIS = Model({"I": "beta*I*(1 - I) - gamma*I"}, infected=["I"])


def test_every_finding_has_its_wording():
    remarks = findings.Remark.__annotations__["code"]
    tables = {
        "reason": get_args(findings.Reason),
        "outcome": get_args(findings.Outcome),
        "repair.edit": get_args(findings.Edit),
        "warning": get_args(warnings.Code),
        "remark": remarks.split('"')[1::2],
        "claim": [kind for kind in KINDS if kind != "monotone"],
    }
    assert [f"{table}.{x}" for table, keys in tables.items() for x in keys if f"{table}.{x}" not in ENGLISH] == []


def test_the_sentences_import_nothing_heavy():
    code = "import sys, stability.report.sentences; sys.exit(bool({'sympy', 'flint', 'numpy'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_repair_names_the_slip():
    before, after = parse("a + b*c"), parse("(a + b)*c")
    repair = Repair("brackets", "add-brackets", ("value",), before, after, after, parse("a + b"))
    expected = "Brackets are missing around a + b: a + b*c should read (a + b)*c."
    assert plain(repair_text(repair, R0(before), ENGLISH)) == expected


def test_evidence_gives_the_entry_and_hides_internal_names():
    example = Counterexample({"beta": Fraction(1, 2), "u'1": Fraction(3)}, Fraction(1), Fraction(2))
    right = Correction(("matrix", 0, 0), parse("beta"), parse("2*beta"))
    verdict = Verdict(Jacobian([["beta"]]), "fails", "differs", (right,), (example,))
    assert [plain(line) for line in verdict_text(verdict, SIS, ENGLISH)] == [
        "For the entry in row 1, column 1, the model gives 2*beta.",
        "Counterexample: beta = 1/2.",
        "The printed form then gives 1 and the model 2.",
    ]


def test_a_warning_suggests_the_missing_factor():
    model = Model({"S": "b - mu*S", "R": "gamma*S - mu"})
    [warning] = [x for x in Derivation(model).warnings if x.code == "leaves-orthant"]
    assert "the term -mu may have been meant as -mu*R" in plain(warning_text(warning, model, ENGLISH))


def test_numbers_say_whether_they_were_rounded():
    assert [plain((equals("x", value),)) for value in (0.25, 1 / 3, Fraction(1, 3))] == [
        "x = 0.25",
        "x ~ 0.3333",
        "x = 1/3",
    ]
    assert plain((decimal(Fraction(-1, 8)),)) == "-0.125"
    assert plain((printed("-0.60+0.4i"),)) == "-0.60 + 0.4*i"
    assert plain(spectrum([-1 + 2j, -1 - 2j, -3], ENGLISH)) == "-1 ± 2i, -3"


def values(*formulas):
    return [to_rat(parse(str(formula))) for formula in formulas]


def prose(blocks):
    assert notebook(blocks)
    return " ".join(plain(block.content) for block in blocks if isinstance(block, Paragraph))


@pytest.mark.parametrize(
    "coefficients, expected",
    [
        ((1, 6, 11, 6), "the polynomial is stable"),
        ((1, 1, 1, 1), "auxiliary polynomial s^2 + 1"),
        ((1, 1, 2, 2, 3), "right of it: 2"),
        ((1, 1, 1, "k"), "if and only if k < 1"),
    ],
)
def test_a_worked_routh_array_ends_in_its_conclusion(coefficients, expected):
    result = worked_criteria.worked_routh(values(*coefficients), "s", Region().declare({"k": POSITIVE}))
    assert expected in prose(worked.routh_blocks(result, ENGLISH))


def test_the_other_criteria_are_worked_too():
    region, half = Region(), values(1, "-1/2", 0, "1/8")
    assert "not stable" in prose(worked.hurwitz_blocks(worked_criteria.worked_hurwitz(half, "s", region), ENGLISH))
    assert "inside the unit circle: 3" in prose(
        worked.jury_blocks(worked_criteria.worked_jury(half, "z", region), ENGLISH)
    )
    flat = worked_criteria.worked_definiteness([values(-5, -4), values(-6, -5)], region)
    assert "M is negative semidefinite" in prose(worked.definiteness_blocks(flat, ENGLISH))
    spiral = worked_criteria.worked_lyapunov([values(0, 1), values(-2, 2)], None, True, region)
    assert "not asymptotically stable" in prose(worked.lyapunov_blocks(spiral, ENGLISH))
