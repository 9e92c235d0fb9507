"""Models of five to ten states, in forms that are often published."""

from stability import Model

STANDARD = {
    "waning and quarantine": Model(
        {
            "S": "Lambda - beta*S*I - mu*S + omega*R",
            "E": "beta*S*I - (sigma + mu)*E",
            "I": "sigma*E - (q + gamma + d + mu)*I",
            "Q": "q*I - (theta + d + mu)*Q",
            "R": "gamma*I + theta*Q - (omega + mu)*R",
        },
        infected=["E", "I", "Q"],
    ),
    "leaky vaccine that wanes": Model(
        {
            "S": "Lambda - beta*S*I - (phi + mu)*S + theta*V + omega*R",
            "V": "phi*S - epsilon*beta*V*I - (theta + mu)*V",
            "E": "beta*(S + epsilon*V)*I - (sigma + mu)*E",
            "I": "sigma*E - (gamma + d + mu)*I",
            "R": "gamma*I - (omega + mu)*R",
        },
        infected=["E", "I"],
        assume=["epsilon < 1"],
    ),
    "standard incidence, hospital": Model(
        {
            "S": "Lambda - force*S - mu*S",
            "E": "force*S - (sigma + mu)*E",
            "A": "(1 - p)*sigma*E - (gamma_a + mu)*A",
            "I": "p*sigma*E - (h + gamma_i + d + mu)*I",
            "H": "h*I - (gamma_h + d + mu)*H",
            "R": "gamma_a*A + gamma_i*I + gamma_h*H - mu*R",
        },
        infected=["E", "A", "I", "H"],
        definitions={"force": "beta*(I + eta*A)/(S + E + A + I + H + R)"},
        assume=["p < 1"],
    ),
    "saturated reservoir": Model(
        {
            "S": "Lambda - force*S - (phi + mu)*S + omega*R + theta*V",
            "V": "phi*S - (theta + mu)*V",
            "I": "force*S - (gamma + d + mu)*I",
            "R": "gamma*I - (omega + mu)*R",
            "B": "xi*I - delta*B",
        },
        infected=["I", "B"],
        definitions={"force": "beta_h*I + beta_e*B/(K + B)"},
    ),
    "carriers and a reservoir": Model(
        {
            "S": "Lambda - force*S - mu*S + omega*R",
            "E": "force*S - (sigma + mu)*E",
            "I": "sigma*E - (gamma + c + d + mu)*I",
            "C": "c*I - (tau + mu)*C",
            "R": "gamma*I + tau*C - (omega + mu)*R",
            "W": "xi_i*I + xi_c*C - delta*W",
        },
        infected=["E", "I", "C", "W"],
        definitions={"force": "beta_i*I + beta_c*C + beta_w*W"},
    ),
    "exogenous reinfection": Model(
        {
            "S": "Lambda - beta*S*I - mu*S",
            "L": "(1 - p)*beta*S*I - q*beta*L*I - (k + r + mu)*L",
            "I": "p*beta*S*I + q*beta*L*I + k*L + rho*R - (tau + d + mu)*I",
            "T": "tau*I - (gamma + mu)*T",
            "R": "r*L + gamma*T - (rho + mu)*R",
        },
        infected=["L", "I", "T", "R"],
        assume=["p < 1"],
    ),
    "vectors, standard incidence": Model(
        {
            "S_h": "Lambda_h - b*beta_h*S_h*I_v/N_h - mu_h*S_h + omega*R_h",
            "E_h": "b*beta_h*S_h*I_v/N_h - (nu_h + mu_h)*E_h",
            "I_h": "nu_h*E_h - (gamma + d + mu_h)*I_h",
            "R_h": "gamma*I_h - (omega + mu_h)*R_h",
            "S_v": "Lambda_v - b*beta_v*S_v*I_h/N_h - mu_v*S_v",
            "E_v": "b*beta_v*S_v*I_h/N_h - (nu_v + mu_v)*E_v",
            "I_v": "nu_v*E_v - mu_v*I_v",
        },
        infected=["E_h", "I_h", "E_v", "I_v"],
        definitions={"N_h": "S_h + E_h + I_h + R_h"},
    ),
    "vectors and direct contact": Model(
        {
            "S_h": "Lambda_h - force*S_h - mu_h*S_h",
            "E_h": "force*S_h - (nu_h + mu_h)*E_h",
            "A_h": "(1 - p)*nu_h*E_h - (gamma_a + mu_h)*A_h",
            "I_h": "p*nu_h*E_h - (gamma + mu_h)*I_h",
            "R_h": "gamma_a*A_h + gamma*I_h - mu_h*R_h",
            "S_v": "Lambda_v - beta_v*S_v*(I_h + eta*A_h) - mu_v*S_v",
            "E_v": "beta_v*S_v*(I_h + eta*A_h) - (nu_v + mu_v)*E_v",
            "I_v": "nu_v*E_v - mu_v*I_v",
        },
        infected=["E_h", "A_h", "I_h", "E_v", "I_v"],
        definitions={"force": "beta_h*I_v + beta_s*I_h"},
        assume=["p < 1"],
    ),
    "two groups with waning": Model(
        {
            state.replace("#", group): equation.replace("#", group)
            for group in "12"
            for state, equation in {
                "S_#": "Lambda_# - (beta_#1*I_1 + beta_#2*I_2)*S_# - mu*S_# + omega*R_#",
                "E_#": "(beta_#1*I_1 + beta_#2*I_2)*S_# - (sigma_# + mu)*E_#",
                "I_#": "sigma_#*E_# - (gamma_# + mu)*I_#",
                "R_#": "gamma_#*I_# - (omega + mu)*R_#",
            }.items()
        },
        infected=["E_1", "I_1", "E_2", "I_2"],
    ),
    "two strains": Model(
        {
            "S": "Lambda - beta_1*S*I_1 - beta_2*S*I_2 - (phi + mu)*S",
            "V": "phi*S - beta_v*V*I_2 - mu*V",
            "E_1": "beta_1*S*I_1 - (sigma_1 + mu)*E_1",
            "I_1": "sigma_1*E_1 - (gamma_1 + mu)*I_1",
            "E_2": "(beta_2*S + beta_v*V)*I_2 - (sigma_2 + mu)*E_2",
            "I_2": "sigma_2*E_2 - (gamma_2 + mu)*I_2",
            "R": "gamma_1*I_1 + gamma_2*I_2 - mu*R",
        },
        infected=["E_1", "I_1", "E_2", "I_2"],
    ),
    "animal reservoir": Model(
        {
            "S_h": "Lambda_h - force*S_h - mu_h*S_h",
            "E_h": "force*S_h - (nu_h + mu_h)*E_h",
            "I_h": "nu_h*E_h - (q + gamma + d + mu_h)*I_h",
            "Q_h": "q*I_h - (tau + d + mu_h)*Q_h",
            "R_h": "gamma*I_h + tau*Q_h - mu_h*R_h",
            "S_a": "Lambda_a - beta_a*S_a*I_a/N_a - mu_a*S_a",
            "E_a": "beta_a*S_a*I_a/N_a - (nu_a + mu_a)*E_a",
            "I_a": "nu_a*E_a - (gamma_a + mu_a)*I_a",
            "R_a": "gamma_a*I_a - mu_a*R_a",
        },
        infected=["E_h", "I_h", "Q_h", "E_a", "I_a"],
        definitions={
            "N_a": "S_a + E_a + I_a + R_a",
            "force": "(beta_h*I_h + beta_s*I_a)/(S_h + E_h + I_h + Q_h + R_h)",
        },
    ),
    "two hosts and a vector": Model(
        {
            "S_h": "Lambda_h - beta_h*S_h*I_v - mu_h*S_h + omega*R_h",
            "E_h": "beta_h*S_h*I_v - (nu_h + mu_h)*E_h",
            "I_h": "nu_h*E_h - (gamma_h + d + mu_h)*I_h",
            "R_h": "gamma_h*I_h - (omega + mu_h)*R_h",
            "S_a": "Lambda_a - beta_a*S_a*I_v - mu_a*S_a",
            "I_a": "beta_a*S_a*I_v - (gamma_a + mu_a)*I_a",
            "R_a": "gamma_a*I_a - mu_a*R_a",
            "S_v": "Lambda_v - (c_h*I_h + c_a*I_a)*S_v - mu_v*S_v",
            "E_v": "(c_h*I_h + c_a*I_a)*S_v - (nu_v + mu_v)*E_v",
            "I_v": "nu_v*E_v - mu_v*I_v",
        },
        infected=["E_h", "I_h", "I_a", "E_v", "I_v"],
    ),
}
