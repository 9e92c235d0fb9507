"""SIR in discrete time.

S. Auliani (2021), Analisis Dinamik Kestabilan Model SIR pada Waktu Diskrit, UIN Suska Riau. Model-transcribed from a
scan, so a slip may be the scan's.

`model` is system (2.1), uncorrected. The public copy lacks the parameter tables: the scenarios' values are fitted to
appendices A and B (the CSV files beside this one), and reproduce every printed digit of both.

The worked examples are `model_sis` (2.3, with h = 1, for which its equilibria and Jacobians are given),
`model_recurrence` (2.1 and 2.2, with a state z for the forcing term 3^n) and `model_lyapunov` (2.5 to 2.7).
"""

import csv
from pathlib import Path

from sympy import symbols

from stability import claims as claim
from stability.model import Model
from stability.numeric.plan import Run

SOURCE = "S. Auliani (2021), Analisis Dinamik Kestabilan Model SIR pada Waktu Diskrit, UIN Suska Riau"

S, I, R, x, y, z, x_1, x_2 = symbols("S I R x y z x_1 x_2")
A, b, d, beta, mu, gamma, alpha = symbols("A b d beta mu gamma alpha")


def printed_table(name: str) -> list[dict[str, str]]:
    with Path(__file__).with_name(name).open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


model = Model(
    {
        S: b - beta * S * I + (1 - mu) * S,
        I: beta * S * I + (1 - A) * I,
        R: gamma * I + (1 - mu) * R,
    },
    name="Discrete-time SIR",
    source=f"{SOURCE} (scenario values fitted to its appendices)",
    time="discrete",
    infected=[I],
    definitions={A: "gamma + mu + alpha"},
    parameters={
        b: "recruitment per step",
        beta: "transmission coefficient",
        mu: "natural death rate per step",
        gamma: "recovery rate per step",
        alpha: "rate of additional loss from I per step",
    },
    scenarios={
        "disease_free": {
            "parameters": {b: 0.15, beta: 0.56, mu: 0.25, gamma: 0.77, alpha: 0.24},
            "initial": {S: 2.54, I: 0.525, R: 0},
        },
        "endemic": {
            "parameters": {b: 0.43, beta: 1.69, mu: 0.1, gamma: 0.1933, alpha: 0.8},
            "initial": {S: 0.5, I: 0.6, R: 0.4},
        },
    },
)

# The claims are strings because SymPy would reorder and cancel what was printed.
claims = [
    claim.Equilibrium({S: "b/mu", I: 0, R: 0}, id="disease-free", where="section 5.1"),
    claim.Equilibrium(
        {S: "A/beta", I: "b/A - mu/beta", R: "gamma*(b/(A*mu) - 1/beta)"}, id="endemic", where="section 5.1"
    ),
    claim.Stable("disease-free", "beta*b/(mu*(A - 1)) > 1 and mu < 1", id="disease-free-stable", where="section 5.1"),
    claim.Stable(
        "endemic",
        "mu < 1 and (beta*b + root)/(2*A) < 1 and (beta*b - root)/(2*A) < 1",
        let={"root": "sqrt(4*A^3*mu - 4*beta*b*A^2 + beta*b^2)"},
        id="endemic-stable",
        where="section 5.1",
    ),
    claim.Stable("disease-free", scenario="disease_free", id="disease-free-stable-here", where="section 5.1"),
    claim.Stable("endemic", scenario="endemic", id="endemic-stable-here", where="section 5.1"),
    claim.Trajectory(printed_table("discrete_sir_a.csv"), "disease_free", id="appendix-a", where="appendix A"),
    claim.Trajectory(printed_table("discrete_sir_b.csv"), "endemic", id="appendix-b", where="appendix B"),
]

runs = (Run("disease_free", 55), Run("endemic", 500))

model_sis = Model(
    {
        S: (S + A + gamma * I) / (1 + beta * I + d),
        I: (I + beta * S * I) / (1 + d + gamma + alpha),
    },
    name="Nonstandard discrete SIS, example 2.3",
    source=SOURCE,
    time="discrete",
    infected=[I],
    parameters={
        A: "recruitment",
        beta: "transmission coefficient",
        d: "natural death rate",
        gamma: "recovery rate",
        alpha: "rate of additional loss from I",
    },
)

claims_sis = [
    claim.Equilibrium(
        {S: "(d + gamma + alpha)/beta", I: "(beta*A - d*(d + gamma + alpha))/((d + alpha)*beta)"},
        id="endemic",
        where="example 2.3",
    ),
    claim.Jacobian(
        [
            ["1/(1 + d)", "(gamma + d*gamma - A*beta/d - A*beta)/(1 + d)^2"],
            [0, "(1 + beta*A/d)/(1 + d + gamma + alpha)"],
        ],
        at="disease-free",
        id="jacobian-disease-free",
        where="example 2.3",
    ),
    claim.Jacobian(
        [
            [1, "(gamma + d*gamma - S*beta - A*beta)/(1 + beta*I + d)^2"],
            ["beta*I/(1 + d + gamma + alpha)", 1],
        ],
        at="endemic",
        id="jacobian-endemic",
        where="example 2.3",
    ),
]

model_recurrence = Model(
    {y: "y/2 + 2", x: 2 * x + z, z: 3 * z},
    name="First-order linear recurrences, examples 2.1 and 2.2",
    source=SOURCE,
    time="discrete",
    domain="real",
)

claims_recurrence = [
    claim.Solution(
        {y: "(1/2)^n*(c + 4*(2^n - 1))", x: "3^n - 5*2^(n - 2)", z: "3^n"},
        constants=["c"],
        id="closed-forms",
        where="examples 2.1 and 2.2",
    )
]

model_lyapunov = Model(
    {x_1: x_2, x_2: -2 * x_1 + 2 * x_2},
    name="Discrete Lyapunov equation and definiteness, examples 2.5 to 2.7",
    source=SOURCE,
    time="discrete",
    domain="real",
)

ORIGIN = {x_1: 0, x_2: 0}
PRINTED_SOLUTION = [[5, 2], [2, "-3/2"]]

claims_lyapunov = [
    claim.Lyapunov(PRINTED_SOLUTION, ORIGIN, id="lyapunov-solution", where="example 2.7"),
    claim.Definite(PRINTED_SOLUTION, "positive definite", id="solution-positive-definite", where="example 2.7"),
    claim.Stable(ORIGIN, id="origin-stable", where="example 2.7"),
    claim.Definite([[-5, -5], [-5, -5]], "negative semidefinite", id="semidefinite", where="example 2.5"),
    claim.Definite([[12, 0], [0, 7]], "positive definite", id="diagonal", where="example 2.6"),
]
