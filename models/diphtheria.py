"""Diphtheria SIQR with vaccination and migration.

M. Nazvira (2021), Analisis Kestabilan SIQR Penyebaran Penyakit Difteri dengan Pengaruh Adanya Migrasi, UIN Suska Riau.
Model-transcribed from a scan, so a slip may be the scan's.

`model` is system (5.1) with one correction: the vaccinated newborn enter R as p*r*N, which matches (1 - p)*r*N in S
and the printed equilibria. `model_printed` has p*mu*N, and repeats the two claims that this affects. `model_closed` is
the system without migration of section 2.6, and `model_jacobian` is example 2.1.

The public copy gives no parameter values: the scenarios are ours, for illustration only.
"""

from sympy import symbols

from stability import claims as claim
from stability.model import Model
from stability.numeric.plan import Run

SOURCE = (
    "M. Nazvira (2021), Analisis Kestabilan SIQR Penyebaran Penyakit Difteri dengan Pengaruh Adanya Migrasi, "
    "UIN Suska Riau"
)

S, I, Q, R, N, x_1, x_2 = symbols("S I Q R N x_1 x_2")
p, r, beta, mu, alpha, gamma, m_1, m_2 = symbols("p r beta mu alpha gamma m_1 m_2")

SHARED_MEANINGS = {
    N: "total population",
    p: "fraction vaccinated at birth",
    beta: "transmission rate",
    mu: "natural death rate",
    alpha: "quarantine rate",
    gamma: "recovery rate in quarantine",
}
S_I_AND_Q = {
    S: (1 - p) * r * N + m_1 * S - mu * S - m_2 * S - beta * S * I / N,
    I: beta * S * I / N + m_1 * I - m_2 * I - mu * I - alpha * I,
    Q: alpha * I + m_1 * Q - mu * Q - m_2 * Q - gamma * Q,
}
# Here r + m_1 = mu + m_2, so that the total really is constant.
ILLUSTRATIVE = {N: 10000, r: 0.025, mu: 0.02, m_1: 0.01, m_2: 0.015, beta: 1.2, alpha: 0.3, gamma: 0.2}
START = {S: 4000, I: 100, Q: 0, R: 5900}

model = Model(
    {**S_I_AND_Q, R: p * r * N + m_1 * R + gamma * Q - m_2 * R - mu * R},
    name="Diphtheria SIQR with vaccination and migration",
    source=f"{SOURCE} (births into R corrected; the scenario values are not from the source)",
    infected=[I, Q],
    assume=[p < 1, m_1 < m_2 + mu],
    totals={N: "S + I + Q + R"},
    parameters={**SHARED_MEANINGS, r: "birth rate", m_1: "immigration rate", m_2: "emigration rate"},
    scenarios={
        "illustrative_disease_free": {"parameters": ILLUSTRATIVE | {p: 0.9}, "initial": START},
        "illustrative_endemic": {"parameters": ILLUSTRATIVE | {p: 0.4}, "initial": START},
    },
)

# The claims are strings because SymPy would reorder and cancel what was printed.
U = {"u": "(1 - p)*r*beta/(m_2 - m_1 + mu + alpha) + m_1 - m_2 - mu"}
PRINTED_R0 = "(beta*(1 - p)*r + m_1*(m_2 + mu - m_1))/((m_2 + mu - m_1)*(m_2 + mu + alpha))"

disease_free = claim.Equilibrium(
    {S: "(1 - p)*r*N/(m_2 + mu - m_1)", I: 0, Q: 0, R: "p*r*N/(m_2 + mu - m_1)"},
    id="disease-free",
    where="conclusion 2",
)
endemic_recovered = claim.Equilibrium(
    {I: "N*u/beta", R: "(p*r*N + gamma*a*N*u/(beta*(mu + m_2 + gamma - m_1)))/(m_2 - m_1 + mu)"},
    let=U,
    id="endemic-r",
    where="conclusion 2",
)

claims = [
    claim.R0(
        "(beta*(1 - p)*r + m_2*(m_2 + mu - m_1))/((m_2 + mu - m_1)*(m_2 + mu + alpha))",
        id="r0-conclusion-2",
        where="conclusion 2",
    ),
    claim.R0(PRINTED_R0, id="r0-conclusion-4", where="conclusion 4"),
    disease_free,
    claim.Equilibrium(
        {S: "(m_2 - m_1 + mu + alpha)*N/beta", I: "N*u/beta", Q: "alpha*N*u/(beta*(mu + m_2 + gamma - m_1))"},
        let=U,
        id="endemic-siq",
        where="conclusion 2",
    ),
    endemic_recovered,
    claim.Stable("disease-free", "R0 < 1", id="disease-free-stable-abstract", where="abstract"),
    claim.Stable(
        "disease-free",
        "printed_R0 < m_1/(m_2 + mu + alpha) < 1",
        let={"printed_R0": PRINTED_R0},
        id="disease-free-stable-conclusion",
        where="conclusion 3",
    ),
    claim.Stable("endemic", "R0 > 1", id="endemic-stable", where="conclusion 3"),
]

runs = (Run("illustrative_disease_free", 150), Run("illustrative_endemic", 300))

model_printed = model.replace(
    equations={**S_I_AND_Q, R: p * mu * N + m_1 * R + gamma * Q - m_2 * R - mu * R},
    name="Diphtheria SIQR with migration, system (5.1) as printed",
    source=SOURCE,
    scenarios={},
)

claims_printed = [disease_free, endemic_recovered]

model_closed = Model(
    {
        S: (1 - p) * mu * N - mu * S - beta * S * I / N,
        I: beta * S * I / N - mu * I - alpha * I,
        Q: alpha * I - mu * Q - gamma * Q,
        R: p * mu * N + gamma * Q - mu * R,
    },
    name="Diphtheria SIQR without migration, section 2.6",
    source=SOURCE,
    infected=[I, Q],
    assume=[p < 1],
    totals={N: "S + I + Q + R"},
    parameters={**SHARED_MEANINGS, mu: "birth and natural death rate"},
)

claims_closed = [
    claim.Stable("disease-free", iff="R0 < 1", id="disease-free-stable", where="section 2.6"),
    claim.Stable("endemic", "R0 > 1", id="endemic-stable", where="section 2.6"),
]

model_jacobian = Model(
    {x_1: x_1**2 + 3 * x_2, x_2: "x_1^2*2*x_2"},
    name="Jacobian of a planar system, example 2.1",
    source=SOURCE,
    domain="real",
)

claims_jacobian = [claim.Jacobian([["2*x_1", 3], ["2*x_1^2", "2*x_1^2"]], id="jacobian", where="example 2.1")]
