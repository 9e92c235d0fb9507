"""Measles SEIR with vaccination at birth and migration, solved by Euler's method.

S. D. Wulandari (2022), Analisis Model Vaksinasi Penyakit Campak dengan Adanya Migrasi Menggunakan Metode Euler, UIN
Suska Riau. Model-transcribed from a scan, so a slip may be the scan's.

`model` is the system of chapter III, step 4, with one correction: recovery gamma*I enters R, where `model_printed`
has it leave. `model_closed` is system (2.5), without migration, with mu*R for the bare mu that ends the equation for R
in `model_closed_printed`. `model_example` is the worked example, and `model_appendix` the system of the programs.

The programs give only lumped constants, so the scenarios of `model` are inferred. They reproduce the programs' S, E
and I exactly, but other values would too:

- N = 1, beta, delta, mu and gamma are read off the worked example; m_1, m_2 and alpha then follow from the constants.
- Only b*(1 - p) is known. We take b = mu and p = 0, and start R at the rest of the population.
- alpha comes out as 0.0833 in the first scenario, as in the example, but as 0.1 in the other two.
- The constants of `more_emigration` give m_1 = m_2, in spite of its name.
"""

from fractions import Fraction

from sympy import symbols

from stability import claims as claim
from stability.model import Model
from stability.numeric.plan import Run

SOURCE = (
    "S. D. Wulandari (2022), Analisis Model Vaksinasi Penyakit Campak dengan Adanya Migrasi Menggunakan Metode Euler, "
    "UIN Suska Riau"
)

S, E, I, R, N = symbols("S E I R N")
b, p, beta, mu, delta, sigma, gamma, alpha, m_1, m_2 = symbols("b p beta mu delta sigma gamma alpha m_1 m_2")
k_S, k_E, k_I = symbols("k_S k_E k_I")

SHARED_MEANINGS = {
    N: "total population",
    b: "birth rate",
    p: "fraction vaccinated at birth",
    beta: "transmission rate",
    mu: "natural death rate",
    gamma: "recovery rate",
}
S_E_AND_I = {
    S: b * (1 - p) * N + m_1 * S - beta * S * I / N - mu * S - m_2 * S,
    E: beta * S * I / N - delta * E - mu * E - m_2 * E,
    I: delta * E - gamma * I - mu * I - alpha * I - m_2 * I,
}
START = {S: 0.1, E: 0.1, I: 0.1}
COMMON = {N: 1, b: 0.34265, p: 0, beta: 1.6667, mu: 0.34265, delta: 1, gamma: 0.1111}

model = Model(
    {**S_E_AND_I, R: b * p * N + gamma * I - m_2 * R - mu * R},
    name="Measles SEIR with vaccination and migration",
    source=f"{SOURCE} (sign of recovery corrected; scenario values inferred from the constants in its appendices)",
    infected=[E, I],
    assume=[p < 1, m_1 < mu + m_2],
    totals={N: "S + E + I + R"},
    parameters={
        **SHARED_MEANINGS,
        delta: "rate at which the exposed become infectious",
        alpha: "rate of additional loss from I",
        m_1: "immigration rate",
        m_2: "emigration rate",
    },
    scenarios={
        name: {"parameters": COMMON | values, "initial": START | {R: 0.7}}
        for name, values in {
            "equal_migration": {m_1: 0.2, m_2: 0.2, alpha: 0.0833},
            "more_immigration": {m_1: 0.2, m_2: 0.1, alpha: 0.1},
            "more_emigration": {m_1: 0.2, m_2: 0.2, alpha: 0.1},
        }.items()
    },
)

# The public copy lacks the chapter that analyses this system, so only the worked example makes claims.
claims: list[claim.Claim] = []

runs = tuple(Run(name, 5, "euler", Fraction(step)) for name in model.scenarios for step in ("0.05", "0.01"))

model_printed = model.replace(
    equations={**S_E_AND_I, R: b * p * N - gamma * I - m_2 * R - mu * R},
    name="Measles SEIR with migration, chapter III step 4 as printed",
    source=SOURCE,
    scenarios={},
)

WITHOUT_MIGRATION = {
    S: b * (1 - p) * N - beta * S * I / N - mu * S,
    E: beta * S * I / N - (sigma + mu) * E,
    I: sigma * E - (gamma + mu + delta) * I,
}

model_closed = Model(
    {**WITHOUT_MIGRATION, R: b * p * N + gamma * I - mu * R},
    name="Measles SEIR without migration, system (2.5) corrected",
    source=SOURCE,
    infected=[E, I],
    assume=[p < 1],
    totals={N: "S + E + I + R"},
    parameters={
        **SHARED_MEANINGS,
        sigma: "rate at which the exposed become infectious",
        delta: "rate of additional loss from I",
    },
)

model_closed_printed = model_closed.replace(
    equations={**WITHOUT_MIGRATION, R: b * p * N + gamma * I - mu},
    name="Measles SEIR without migration, system (2.5) as printed",
)

# Strings, because SymPy would add the printed decimals together in floating point.
model_example = Model(
    {
        S: "0.34265 - 1.6667*S*I - 0.344265*S",
        E: "1.6667*S*I - E - 0.34265*E",
        I: "E - 0.1111*I - 0.34265*I - 0.0833*I",
    },
    name="Two Euler steps of the measles model, examples 2.5 and 2.6",
    source=SOURCE,
    infected=[E, I],
    scenarios={"example": {"initial": START}},
)

EULER = {"scenario": "example", "method": "euler", "step": "2.5"}

claims_example = [
    claim.Trajectory(
        [
            {"n": 1, "S": "0.82889125", "E": "-0.193995", "I": "0.2157375"},
            {"n": 2, "S": "0.2270102075", "E": "1.20228389398", "I": "-0.558904561"},
        ],
        id="worked-steps",
        where="example 2.5, iterations 1 and 2",
        **EULER,
    ),
    claim.Trajectory(
        [{"n": 2, "S": "0.40304530275", "E": "1.20228389398", "I": "-0.558904561"}],
        id="summary-step-2",
        where="example 2.5, last line",
        **EULER,
    ),
    claim.Trajectory(
        [{"n": 1, "E": "-0.243995", "I": "0.1657375"}],
        id="summary-step-1",
        where="example 2.6, after iteration 1",
        **EULER,
    ),
]

runs_example = (Run("example", 5, "euler", Fraction("2.5")),)

model_appendix = Model(
    {
        S: 0.34265 - k_S * S - 1.6667 * S * I,
        E: 1.6667 * S * I - k_E * E,
        I: E - k_I * I,
    },
    name="Measles SEI with migration, the programs of appendices 1 to 6",
    source=SOURCE,
    infected=[E, I],
    parameters={k_S: "net rate of loss from S", k_E: "rate of leaving E", k_I: "rate of leaving I"},
    scenarios={
        "equal_migration": {"parameters": {k_S: 0.34265, k_E: 1.54265, k_I: 0.73705}, "initial": START},
        "more_immigration": {"parameters": {k_S: 0.24265, k_E: 1.44265, k_I: 0.65375}, "initial": START},
        "more_emigration": {"parameters": {k_S: 0.34265, k_E: 1.54265, k_I: 0.75375}, "initial": START},
    },
)

runs_appendix = runs
