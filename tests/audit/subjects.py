"""Small models whose answers can be worked out by hand."""

from stability import Model, check

RATES = {"b": 2, "beta": 1, "gamma": 0.5, "mu": 0.25}
SIR = Model(
    {"S": "b - beta*S*I - mu*S", "I": "beta*S*I - (gamma + mu)*I", "R": "gamma*I - mu*R"},
    infected=["I"],
    scenarios={
        "high": {"parameters": RATES, "initial": {"S": 7, "I": 1}},
        "low": {"parameters": RATES | {"beta": 0.05}},
        "edge": {"parameters": RATES | {"beta": "3/32"}},
        "immortal": {"parameters": RATES | {"b": 0, "mu": 0}, "initial": {"S": 7, "I": 1}},
        "chronic": {"parameters": RATES | {"gamma": 0}},
    },
)
CLOSED_SIS = Model(
    {"S": "gamma*I - beta*S*I/N", "I": "beta*S*I/N - gamma*I"},
    infected=["I"],
    totals={"N": "S + I"},
    scenarios={"high": {"parameters": {"beta": 2, "gamma": 1, "N": 10}, "initial": {"S": 9, "I": 1}}},
)
CLOSED_SIR = Model({"S": "-beta*S*I", "I": "beta*S*I - gamma*I", "R": "gamma*I"}, infected=["I"])
VECTOR = Model(
    {"x": "a*y*(1 - x) - r*x", "y": "c*x*(1 - y) - m*y"},
    infected=["x", "y"],
    scenarios={"high": {"parameters": {"a": 3, "c": 2, "r": 1, "m": 2}}},
)
STRAINS = Model(
    {"S": "b - p*S*I - q*S*J - m*S", "I": "p*S*I - g*I", "J": "q*S*J - h*J", "R": "I + J - m*R"},
    infected=["I", "J"],
    scenarios={"tie": {"parameters": {"b": 9, "p": 2, "q": 1, "m": 1, "g": 4, "h": 2}}},
)
# Its endemic state is irrational in the scenario.
SATURATED = Model(
    {"S": "b - beta*S*I/(1 + I^2) - S", "I": "beta*S*I/(1 + I^2) - I"},
    infected=["I"],
    scenarios={"high": {"parameters": {"b": 2, "beta": 1}}},
)
LOGISTIC_MAP = Model(
    {"x": "r*x*(1 - x)"}, time="discrete", scenarios={"calm": {"parameters": {"r": 2}, "initial": {"x": 0.25}}}
)


def line(equation, **options):
    """One state x that may take any real value."""
    return Model({"x": equation}, domain="real", **options)


def judged(model, claim):
    [result] = check(model, claim)
    repr(result)  # the evidence can always be put into words
    return result
