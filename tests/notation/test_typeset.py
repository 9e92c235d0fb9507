import pytest

from stability.errors import InputError
from stability.notation import formula, text

STATES = ("S", "I", "E", "S_h", "I_v")


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        (r"\frac{\beta SI}{1 + \alpha I^2}", "beta*S*I/(1 + alpha*I^2)"),
        (r"\frac12 \beta_{hv}S_hI_v", "1/2*beta_hv*S_h*I_v"),
        (r"\left[1 - p\right]rN", "(1 - p)*r*N"),
        (r"e^{-\mu\tau} \exp(-aI) \ln S", "exp(-mu*tau)*exp(-a*I)*log(S)"),
        (r"\sqrt[3]{S}\sqrt{I}", "S^(1/3)*sqrt(I)"),
        (r"0{,}5\cdot\min\{S, I\}", "0.5*min(S, I)"),
        (r"\mathit{birth} - \mu_{\text{nat}}\bar{x}", "birth - mu_nat*x_bar"),
        (r"p \leq 1 \land \vartheta > 0", "p <= 1 and vartheta > 0"),
        ("β₁SI² − 1.5×10⁻³", "beta_1*S*I^2 - 1.5*10^(-3)"),
        ("β_hS_hI_v", "beta_h*S_h*I_v"),
        ("μ_{hS} |S − I| √(2γ)", "mu_hS*abs(S - I)*sqrt(2*gamma)"),
        ("𝜗𝑆(1 − 𝑆/𝐾)", "vartheta*S*(1 - S/K)"),
    ],
)
def test_typeset_formulas(source, expected):
    assert text(formula(source, STATES)) == expected


@pytest.mark.parametrize(
    "source",
    [
        "β/2S",
        "βhS",
        "β_hS",
        "βS2",
        "β x S",
        "βf(S)",
        "βe^-μτ",
        "β*muS",
        "β - 2E-3",
        "max(0,1-β)",
        r"\beta^23",
        r"\ln S I",
        r"{a+b}\mu",
    ],
)
def test_two_readings_are_refused_with_both(source):
    with pytest.raises(InputError, match=r"character \d+: .* can be read as .* or as "):
        formula(source, STATES)
