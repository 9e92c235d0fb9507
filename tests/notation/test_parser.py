from fractions import Fraction

import pytest
import sympy

from stability.errors import InputError
from stability.notation import formula, parse, text
from stability.notation.parser import constant
from stability.notation.sympy_bridge import to_sympy


@pytest.mark.parametrize("source", ["0.10", "-a + (b - c)", "a/(b*c)*d", "a^(b^c)", "0 < p <= 1 and (a < b or b < 1)"])
def test_text_keeps_the_authors_form(source):
    assert text(parse(source)) == source


@pytest.mark.parametrize(
    ("source", "value"), [("-2^2", -4), ("2**3**2", 512), ("8/2/2", 2), ("2^-1", "1/2"), (0.1, "1/10")]
)
def test_precedence_and_exactness(source, value):
    assert constant(source) == Fraction(value)


def test_no_name_means_anything_to_sympy():
    assert len(to_sympy(parse("E + I + S + N + pi + gamma + lambda")).free_symbols) == 7


def test_sympy_expressions_come_back_equal():
    a, b, S = sympy.symbols("a b S")
    expression = sympy.exp(-a * S) / (1 + b) ** 2 - sympy.sqrt(a) / 3
    assert to_sympy(formula(expression)) == expression


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("", "empty"),
        ("2S", "Write 2*S"),
        ("(a)(b)", "Write (...)*(...)"),
        ("beta(S + I)", "write beta*(...)"),
        ("R0 = 1", "=="),
        ("a*(b + c", "character 3: this ( is never closed"),
        ("a + b)", "character 6: this ) closes no bracket"),
        ("S(t)", "plain S"),
        ("ln(x)", "Write log(x)"),
        ("0,5*S", "decimals with a point"),
        ("[a]*b", "round brackets"),
        ("a +", "ends too early"),
        ("(a < b) + 1", "condition"),
        ("__import__('os')", "cannot read"),
    ],
)
def test_common_slips_get_their_mend(source, expected):
    with pytest.raises(InputError) as caught:
        parse(source)
    assert expected in str(caught.value)
