"""Measles SIR with vaccination.

Farida, A. Sutrisno, D. Aziz, T. Ruby (2018), Pemodelan Matematika dan Analisis Kestabilan pada Penyebaran Penyakit
Campak dengan Pengaruh Vaksinasi, Prosiding SNMK II, 114-122. Model-transcribed from a scan, so a slip may be the
scan's.

`model` is system (7), in S, I and the total N, on which the analysis stands; it needs no correction. `model_printed`
is system (4), where recovery beta*I leaves R instead of entering it; `model_corrected` has that sign mended. The
lengths of the runs are our choice.
"""

from sympy import symbols

from stability import claims as claim
from stability.model import Model
from stability.numeric.plan import Run

SOURCE = (
    "Farida, A. Sutrisno, D. Aziz, T. Ruby (2018), Pemodelan Matematika dan Analisis Kestabilan pada Penyebaran "
    "Penyakit Campak dengan Pengaruh Vaksinasi, Prosiding SNMK II, 114-122"
)

S, I, R, N = symbols("S I R N")
delta, omega, gamma, mu, beta, rho = symbols("delta omega gamma mu beta rho")

MEANINGS = {
    delta: "births per unit time",
    omega: "contact rate",
    gamma: "natural death rate",
    mu: "disease death rate",
    beta: "recovery rate",
    rho: "vaccination rate",
}
S_AND_I = {
    S: delta - omega * S * I - rho * S - gamma * S,
    I: omega * S * I - gamma * I - mu * I - beta * I,
}

model = Model(
    {**S_AND_I, N: delta - gamma * N - mu * I},
    name="Measles SIR with vaccination",
    source=SOURCE,
    infected=[I],
    parameters=MEANINGS,
    scenarios={
        "disease_free": {
            "parameters": {delta: 250, omega: 0.0018, gamma: 0.005, mu: 0.006, beta: 0.92, rho: 0.8},
            "initial": {S: 450, I: 50, N: 500},
        },
        "endemic": {
            "parameters": {delta: 180, omega: 0.002, gamma: 0.007, mu: 0.002, beta: 0.81, rho: 0.4},
            "initial": {S: 450, I: 50, N: 500},
        },
    },
)

# The claims are strings because SymPy would reorder and cancel what was printed.
Z = {"z": "omega*delta/(rho + gamma)"}
CUBIC = {
    "a": "3*gamma + mu + beta + rho - z",
    "b": "3*gamma^2 + 2*gamma*mu + 2*gamma*beta + 2*rho*gamma + rho*mu + rho*beta - 2*gamma*z - rho*z",
    "c": "gamma^3 + rho*gamma^2 + mu*gamma^2 + beta*gamma^2 + rho*gamma*mu + rho*gamma*beta - rho*z*gamma - gamma^2*z",
}

claims = [
    claim.Equilibrium({S: "delta/(rho + gamma)", I: 0, N: "delta/gamma"}, id="disease-free", where="(8)"),
    claim.Equilibrium(
        {
            S: "(gamma + mu + beta)/omega",
            I: "(q - 1)*(rho + gamma)/omega",
            N: "(delta*omega - mu*(q - 1)*(rho + gamma))/(omega*gamma)",
        },
        let={"q": "delta*omega/((rho + gamma)*(gamma + mu + beta))"},
        id="endemic",
        where="(9)",
    ),
    claim.R0("omega*delta/(rho + gamma*(gamma + mu + beta))", id="r0", where="after (9)"),
    claim.Jacobian(
        [
            ["-omega*I - rho - gamma", "-omega*S", 0],
            ["omega*I", "omega*S - gamma - mu - beta", 0],
            [0, "-mu", "-gamma"],
        ],
        id="jacobian",
        where="(11)",
    ),
    claim.Jacobian(
        [
            ["-(rho + gamma)", "-omega*delta/(rho + gamma)", 0],
            [0, "omega*delta/(rho + gamma) - gamma - mu - beta", 0],
            [0, "-mu", "-gamma"],
        ],
        at="disease-free",
        id="jacobian-disease-free",
        where="after (11)",
    ),
    claim.Characteristic(
        [1, *CUBIC.values()], at="disease-free", let=Z, id="characteristic-disease-free", where="(12)"
    ),
    claim.Routh([1, "a", "(a*b - c)/a", "a"], at="disease-free", let=Z | CUBIC, id="routh-disease-free", where="(13)"),
    claim.Stable("disease-free", id="disease-free-always-stable", where="after (13)"),
    claim.Characteristic(
        [
            1,
            "-omega*S + omega*I + 2*gamma + mu + beta + rho - omega*S*gamma + omega*I*gamma + 2*gamma^2 + mu*gamma"
            " + beta*gamma + rho*gamma",
            "omega*I*gamma + omega*I*mu + omega*I*beta - omega*S*rho + rho*gamma + rho*mu + rho*beta - omega*S*gamma"
            " + gamma^2 + gamma*mu + gamma*beta",
            "omega*I*gamma*(gamma + mu + beta) + rho*gamma*(-omega*S + gamma + mu + beta)"
            " + gamma^2*(-omega*S + gamma + mu + beta)",
        ],
        at="endemic",
        id="characteristic-endemic",
        where="(14)",
    ),
    claim.Stable("disease-free", "R0 < 1", id="disease-free-stable", where="conclusion 2a"),
    claim.Stable("endemic", "R0 > 1", id="endemic-stable", where="conclusion 2b"),
    claim.Eigenvalues(
        ["-0.8050", "-0.0050", "-3720"],
        at="disease-free",
        scenario="disease_free",
        id="eigenvalues-disease-free",
        where="text under figure 2",
    ),
    claim.Value("R0", "2.428", scenario="endemic", id="r0-value", where="text under figure 3"),
    claim.Eigenvalues(
        ["-0.0080", "-0.6169+0.4869i", "-0.6169-0.4869i"],
        at="endemic",
        scenario="endemic",
        id="eigenvalues-endemic",
        where="text under figure 3",
    ),
]

runs = (Run("disease_free", 30), Run("endemic", 100))

model_printed = Model(
    {**S_AND_I, R: rho * S - beta * I - gamma * R},
    name="Measles SIR with vaccination, system (4) as printed",
    source=SOURCE,
    infected=[I],
    parameters=MEANINGS,
    definitions={N: "S + I + R"},
)

claims_printed = [claim.Derivative(N, "delta - gamma*N - mu*I", id="total", where="(6)")]

model_corrected = model_printed.replace(
    equations={**S_AND_I, R: rho * S + beta * I - gamma * R},
    name="Measles SIR with vaccination, system (4) corrected",
)
