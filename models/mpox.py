"""Mpox in humans (H) and rodents (R), with vaccination of both.

Rosmaida (2025), Analisis Model Matematika Penyebaran Cacar Monyet dengan Faktor Vaksinasi, UIN Suska Riau.
Model-transcribed from a scan, so a slip may be the scan's.

`model` is the ten-state system of section 5.1, uncorrected, with the values of the appendix. The source does not say
whether its conclusions are meant for those values or for all, so both readings are listed. `model_nine` is the earlier
system (2.9) to (2.17), with one correction: (2.16) is printed as a second equation for I_R, and is that of E_R.

Parameters are described by their roles in the equations. The length of the runs is our choice.
"""

from fractions import Fraction

from sympy import symbols

from stability import claims as claim
from stability.model import Model
from stability.numeric.plan import Run

SOURCE = "Rosmaida (2025), Analisis Model Matematika Penyebaran Cacar Monyet dengan Faktor Vaksinasi, UIN Suska Riau"

S_H, E_H, I_H, Q_H, R_H, V_H, N_H = symbols("S_H E_H I_H Q_H R_H V_H N_H")
S_R, E_R, I_R, V_R, N_R = symbols("S_R E_R I_R V_R N_R")
pi_H, pi_R, mu_H, mu_R, delta_H, delta_R = symbols("pi_H pi_R mu_H mu_R delta_H delta_R")
xi_1, xi_2, xi_3, sigma_1, sigma_2, sigma_3 = symbols("xi_1:4 sigma_1:4")
vartheta_1, vartheta_2, vartheta_3, omega, omega_1, omega_2 = symbols("vartheta_1:4 omega omega_1:3")
p, psi, zeta, lambda_ = symbols("p psi zeta lambda")

SHARED_MEANINGS = {
    N_H: "total human population",
    N_R: "total rodent population",
    pi_H: "human recruitment per unit time",
    pi_R: "rodent recruitment per unit time",
    p: "fraction of human recruits who are vaccinated",
    xi_1: "transmission rate from rodents to humans",
    xi_2: "transmission rate between humans",
    xi_3: "transmission rate between rodents",
    sigma_1: "rate at which exposed humans become infectious",
    sigma_2: "rate at which exposed humans are quarantined",
    sigma_3: "rate at which exposed rodents become infectious",
    psi: "rate of release from quarantine",
    zeta: "rate at which quarantined humans become infectious",
    lambda_: "human recovery rate",
    mu_H: "natural death rate of humans",
    mu_R: "natural death rate of rodents",
    delta_H: "disease death rate of humans",
    delta_R: "disease death rate of rodents",
    vartheta_1: "vaccination rate of susceptible humans",
    vartheta_2: "vaccination rate of recovered humans",
}
INFECTED = [E_H, I_H, Q_H, E_R, I_R]

human_incidence = (xi_1 * I_R + xi_2 * I_H) * S_H / N_H
rodent_incidence = xi_3 * I_R * S_R / N_R
HUMAN_COURSE = {
    E_H: human_incidence - (mu_H + sigma_1 + sigma_2) * E_H,
    I_H: sigma_1 * E_H + zeta * Q_H - (mu_H + delta_H + lambda_) * I_H,
    Q_H: sigma_2 * E_H - (psi + zeta + mu_H + delta_H) * Q_H,
    R_H: lambda_ * I_H - (vartheta_2 + mu_H) * R_H,
}
RODENT_COURSE = {
    E_R: rodent_incidence - sigma_3 * E_R - mu_R * E_R,
    I_R: sigma_3 * E_R - (mu_R + delta_R) * I_R,
}

APPENDIX_VALUES = {
    N_H: 720000,
    N_R: 1800000,
    pi_H: 1160000,
    pi_R: 200000,
    p: 0.0004,
    xi_1: 0.0025,
    xi_2: 0.000063,
    xi_3: 0.0027,
    sigma_1: 0.2,
    sigma_2: 2,
    sigma_3: 3,
    psi: 2,
    zeta: 0.52,
    lambda_: 0.83,
    mu_H: 1.5,
    mu_R: 0.002,
    delta_H: 0.2,
    delta_R: 0.5,
    vartheta_1: 0.1,
    vartheta_2: 0.01,
    vartheta_3: 0.1,
    omega_1: 0.003,
    omega_2: 0.003,
}
HUMANS_AT_START = {S_H: 400000, E_H: 200000, I_H: 100000, Q_H: 500000, R_H: 200000, V_H: 400000}
RODENTS_AT_START = {S_R: 800000, E_R: 500000, I_R: 300000, V_R: 200000}

model = Model(
    {
        S_H: pi_H * (1 - p) - human_incidence - (mu_H + vartheta_1) * S_H + omega_1 * V_H + psi * Q_H,
        **HUMAN_COURSE,
        V_H: vartheta_2 * R_H + pi_H * p + vartheta_1 * S_H - (omega_1 + mu_H) * V_H,
        S_R: -mu_R * S_R - rodent_incidence - vartheta_3 * S_R + omega_2 * V_R,
        **RODENT_COURSE,
        V_R: pi_R - omega_2 * V_R - mu_R * V_R + vartheta_3 * S_R,
    },
    name="Mpox with vaccination of humans and rodents",
    source=SOURCE,
    infected=INFECTED,
    assume=[p < 1],
    totals={N_H: "S_H + E_H + I_H + Q_H + R_H + V_H", N_R: "S_R + E_R + I_R + V_R"},
    parameters={
        **SHARED_MEANINGS,
        vartheta_3: "vaccination rate of susceptible rodents",
        omega_1: "rate at which vaccinated humans become susceptible",
        omega_2: "rate at which vaccinated rodents become susceptible",
    },
    scenarios={"appendix": {"parameters": APPENDIX_VALUES, "initial": HUMANS_AT_START | RODENTS_AT_START}},
)

HERE, ALWAYS = "section 5.1, read for the appendix's values", "section 5.1, read for all values"

claims = [
    claim.Absent("endemic", scenario="appendix", id="no-endemic-here", where=HERE),
    claim.Absent("endemic", id="no-endemic-ever", where=ALWAYS),
    claim.Stable("disease-free", scenario="appendix", id="disease-free-stable-here", where=HERE),
    claim.Stable("disease-free", id="disease-free-always-stable", where=ALWAYS),
    claim.Monotone("R0", vartheta_3, "down", id="vaccination-lowers-r0", where="section 5.1"),
]

runs = (
    Run("appendix", 20),
    Run("appendix", 20, vary=("vartheta_3", tuple(map(Fraction, ("0", "0.1", "0.5", "0.7", "0.9"))))),
)

model_nine = Model(
    {
        S_H: pi_H * (1 - p) - human_incidence - (mu_H + vartheta_1) * S_H + omega * V_H,
        **HUMAN_COURSE,
        V_H: vartheta_2 * R_H + pi_H * p + vartheta_1 * S_H - (omega + mu_H) * V_H,
        S_R: pi_R - mu_R * S_R - rodent_incidence,
        **RODENT_COURSE,
    },
    name="Mpox in humans and rodents, system (2.9) to (2.17)",
    source=SOURCE,
    infected=INFECTED,
    assume=[p < 1],
    totals={N_H: "S_H + E_H + I_H + Q_H + R_H + V_H", N_R: "S_R + E_R + I_R"},
    parameters={**SHARED_MEANINGS, omega: "rate at which vaccinated humans become susceptible"},
)
