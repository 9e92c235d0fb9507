import math

import pytest

from stability.notation import parse, substitute
from stability.notation.tree import Name
from stability.report import document as d
from stability.report import mathematics as m
from stability.report.writers.layout import Layout

both_widths = pytest.mark.parametrize("fragment", [False, True])


def staged(count):
    def entry(i, j):
        return f"-(mu + sigma_{i} + delta_{i})" if i == j else f"sigma_{j}" if i == j + 1 else 0

    return m.matrix([[entry(i, j) for j in range(count)] for i in range(count)])


@both_widths
@pytest.mark.parametrize("seed", range(2))
def test_long_formulas_never_overflow(overflow, crowded, seed, fragment):
    assert overflow(crowded(seed), fragment) <= 5


@both_widths
def test_large_matrices_tables_names_and_words_never_overflow(overflow, fragment):
    name = "Very_Long_Name" * 12
    parts = [
        [d.display(m.chain("J", staged(count))) for count in (0, 6, 10, 12, 100)],
        d.display(m.chain(m.derivative(name), f"{name}^2/(1 + {name}) + {'123456789' * 20}")),
        d.section("W" * 150, "https://" + "x" * 200, "naïve Đặng 日本語 Ж ≤ β₁ 🙂 \x00 ~^\"'` [a]"),
        d.table(range(30), [[1.2345e-9 * column for column in range(30)]] * 70, align="r", caption="Wide"),
        d.table(None, [["[a]", "W" * 90, parse(name)], ["*", "word " * 80]]),
        d.table(["If", "Then"], [[parse(" and ".join(["a*b/c < 1"] * 30)), "stable"]], caption="Conditions"),
    ]
    assert overflow(d.Document("M" * 99, d.blocks(parts)), fragment) <= 5


def test_a_fraction_that_is_long_above_and_below_fits_under_a_root(overflow):
    long = " + ".join(f"a_{index}*beta_{index}" for index in range(30))
    assert overflow(d.Document("", (d.display(f"sqrt(x*({long})/({long} + 1))"),))) <= 5


def test_named_parts_put_back_give_the_formula():
    top = " + ".join(f"A_{index}*beta_{index}" for index in range(1, 30))
    original = parse(f"({top})/(1 + sqrt({top} + 1))")
    shown, _, key = Layout(d.Document("", (d.display(original),)), 33, portable=True).blocks
    definitions = {row.parts[0].name: row.parts[1] for row in key.rows}
    assert not any(name.startswith("A_") for name in definitions)
    assert substitute(shown.rows[0], definitions) == original


@pytest.mark.parametrize("count", [6, 40])
def test_every_entry_of_a_large_matrix_can_be_read_back(count):
    shown, _, key = Layout(d.Document("", (d.display(staged(count)),)), 33, portable=True).blocks
    named = {row.parts[0]: row.parts[1] for row in key.rows}
    if isinstance(matrix := shown.rows[0], m.Matrix):
        assert tuple(tuple(named.get(entry, entry) for entry in row) for row in matrix.rows) == staged(count).rows
    else:
        assert len(named) == 2 * count - 1
        assert named[Name("a_12_11")] == Name("sigma_10")


def test_long_inline_mathematics_is_displayed_with_its_punctuation():
    long = parse(" + ".join(["a*b"] * 40))
    blocks = Layout(d.Document("", (d.paragraph("So ", long, ", and ", math.pi),)), 33, portable=True).blocks
    assert blocks == (d.paragraph("So "), d.display(long, end=","), d.paragraph("and ", math.pi))
