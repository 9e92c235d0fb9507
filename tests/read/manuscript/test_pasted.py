from fractions import Fraction

import pytest

from stability.notation import text
from stability.read import load

SIS = {"S": "b - beta*S*I", "I": "beta*S*I - mu_1*I"}
MANUSCRIPT = r"""\documentclass{article}
\newcommand{\ddt}[1]{\frac{\mathrm{d}#1}{\mathrm{d}t}}
\def\contact{\beta_1}
\begin{document}
\section{Introduction} It costs \$5, and in general $\frac{dx}{dt} = f(x)$. % an odd $
\section{Model}
\begin{equation}\left\{\begin{array}{lcl}
\ddt{S} &=& \Lambda - \lambda S,\\[2mm]
\ddt{I} &=& \underbrace{\lambda S}_{\text{infection}} - \mu I,
\end{array}\right.\end{equation}
where $\lambda = \contact V/N$ and $N = S + I$. The vectors obey
\[ \frac{d}{dt} V = aI(1-V) - \nu V . \]
\section{Analysis}
Adding gives $$\frac{dN}{dt} = \Lambda - \mu I.$$ At rest \[\frac{dS}{dt} = \frac{dI}{dt} = 0\]
so that $N = \Lambda/\mu$. Finally \[ \dot L = I - V \]
\end{document}"""


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.txt", "dS/dt = b − βSI\ndI/dt = β·S·I – µ₁I"),
        ("a.txt", "The model:\n1. Ṡ = b - beta S I    (1)\n2. İ = betaSI\n   - mu_1 I ... (2)\nIt is closed."),
        ("a.txt", "S'(t) = b - 𝛽𝑆(𝑡)𝐼(𝑡), I'(t) = β.S.I - μ1 I."),
        ("a.tex", r"\begin{cases} \dot{S} = b - \beta SI \\ I^{\prime} = \beta S I - \mu_1I \end{cases}"),
        (
            "a.tex",
            r"\begin{align*} \dv{S}{t} &= b - \beta SI, & \dv{I}{t} &= \beta SI \\ &\quad - \mu_{1} I\end{align*}",
        ),
        ("a.md", "# Model\n$$S' = b - \\beta SI \\tag{1}$$\n\n$$I' = \\beta SI - \\mu_1 I \\qquad (2b)$$"),
        (
            "a.mpl",
            "sys := {diff(S(t),t) = b - beta*S(t)*I(t), # new\n D(I)(t) = beta*S(t)*I(t) - mu[1]*I(t)}: plot(x);",
        ),
    ],
)
def test_every_way_of_writing_gives_the_same_system(equations, name, content):
    assert equations(content, name) == SIS


@pytest.mark.parametrize(
    "content",
    [
        "S(n+1) = b - βS(n)I(n)\nI(n+1) = βS(n)I(n) - μ_1 I(n)",
        "Sₙ₊₁ = b - βSₙIₙ\nIₙ₊₁ = βSₙIₙ - μ₁Iₙ",
        "S[k+1] = b - β S[k] I[k]\nI[k+1] = β S[k] I[k] - μ₁ I[k]",
        r"S_{t+1} = b - \beta S_tI_t \\ I^{t+1} = \beta S^t I^{t} - \mu_1 I_{t}",
    ],
)
def test_recurrences_are_discrete(write, equations, content):
    assert equations(content) == SIS
    assert load(write(content, "a.txt")).model.discrete


def test_a_manuscript_gives_its_model_and_not_its_working(write):
    loaded = load(write(MANUSCRIPT, "paper.tex"))
    assert loaded.model.states == ("S", "I", "V")
    assert {key: text(node) for key, node in loaded.model.definitions.items()} == {"N": "S + I", "lambda": "beta_1*V/N"}
    assert "I' = lambda*S - mu*I" in loaded.notes[0]
    assert "N on line 14" in loaded.notes[-1]


def test_values_beside_the_equations_become_a_scenario(write):
    scenario = load(write("dS/dt = b - μS, with μ = 0,25 and b = 1/14\nS(0) = 1.000", "a.txt")).model.scenario()
    assert scenario.parameters == {"mu": Fraction(1, 4), "b": Fraction(1, 14)}
    assert scenario.initial == {"S": 1000}


def test_conflicting_values_make_no_scenario(write):
    loaded = load(write("dS/dt = -μS\nμ = 0.1\nμ = 0.2", "a.txt"))
    assert not loaded.model.scenarios
    assert "one clear value of mu" in loaded.notes[-1]


def test_one_of_several_systems_must_be_chosen(write, refusal):
    content = "S' = -SI\nI' = SI\nWith births this becomes\nS' = b - SI\nI' = SI"
    assert ":2 for S, I from line 4" in refusal(content, "a.txt")
    assert text(load(f"{write(content, 'a.txt')}:2").model.equations["S"]) == "b - S*I"


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("S' = -S\nI' = S\nI' = 2S", "I has two equations: 'S' on line 2 and '2S' on line 3"),
        ("I' = 1\nS' = βS/N I", "line 2, at 'I': the division can be read as (beta*S)/(N*I) or as beta*S/N*I"),
        ("S' = 1,000 S", "1.000 or as 1000"),
        ("S' = 0, 5 S", "rest of the equation"),
        ("S' = b - μ\nS", "rest of the equation"),
        ("S' = -kS", "the product k*S or as one name"),
        ("S' = -S\n- S is the susceptible class", "a word of the text"),
        ("S' = β(t)S", "depends on time"),
        ("S' = t S", "depend on time"),
        ("S' = S(t-τ)", "delay"),
        ("x'' = -x\ny' = x", "left side"),
        ("S' = -S\nI(n+1) = S", "same kind of time"),
        ("S' = aS\na = 2b\nb = a S", "by way of itself"),
        ("diff(S(t), t) = mu[²]*S(t);", "cannot be a name"),
        ("Dear editor,", "no equations"),
        (r"\[ S' = \begin{cases} a & S > 1 \\ b & \text{otherwise} \end{cases} \]", "cases"),
        (r"\[ S' = a \]\[ \frac{1}{I}\frac{dI}{dt} = S \]", "left side"),
        (r"\begin{align} S' = a", "never closed"),
        (r"\def\a{\a\a} \[ S' = \a \]", "without end"),
    ],
)
def test_what_is_unclear_is_refused(refusal, content, expected):
    assert expected in refusal(content, "a.txt")
