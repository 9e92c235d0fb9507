"""Whatever a file holds, reading it gives a model or an InputError."""

import os
from contextlib import suppress

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from stability.claims import KINDS
from stability.errors import InputError
from stability.notation import formula, parse, text
from stability.read import STARTER, load, to_toml

fuzz = settings(
    max_examples=int(os.environ.get("FUZZ_EXAMPLES", 100)),
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
WORDS = r"""\frac \beta \sqrt \left( \right) \dot \text{ \mathrm{d} \bar \\ \quad \min \over \def\a \a #1 ^* _{n+1}
    \begin{align} \end{align} \begin{cases} \[ \] (t) (0) := exp max and not true 1e9 0,5 1.000 dS/dt= inf"""
PIECES = [*"SIbetnx019+-*/^_()[]{}|,.;:=<>'\"&$#%\\ \n\tβμ₁ₙ²−·√≤é٣", *WORDS.split()]
soup = st.lists(st.sampled_from(PIECES), max_size=12).map("".join)
SAMPLES = {
    "a.toml": STARTER,
    "a.txt": "dS/dt = b − βSI/N (1)\nI' = βSI/N − (μ + γ)I\nN = S + I\nb = 0,5; β = 1; μ = 2; γ = 1/3; S(0) = 1",
    "a.tex": r"\def\k{\mu}\begin{align}\frac{dS}{dt} &= b - \frac{\beta SI}{N} \\ \dot I &= e^{-\k}I^2\end{align}$N=S$",
    "a.mpl": "sys := {diff(S(t), t) = b - mu[1]*S(t)}; b := 1: mu[1] := 2;",
    "a.xml": """<sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4"><model>
        <listOfParameters><parameter id="S" value="1" constant="false"/><parameter id="b" value="2"/></listOfParameters>
        <listOfRules><rateRule variable="S"><math xmlns="http://www.w3.org/1998/Math/MathML">{}</math></rateRule>
        </listOfRules></model></sbml>""",
}
OPERATORS = "plus minus times divide power root log ln exp abs lt eq and not xor floor factorial sin"
LEAVES = "<ci>S</ci> <ci>b</ci> <ci>c</ci> <cn>0</cn> <cn>-2.5</cn> <cn>1e308</cn> <true/> <pi/> <infinity/>"
mathml = st.recursive(
    st.sampled_from(LEAVES.split()),
    lambda inner: (
        st.builds(
            "<apply><{}/>{}</apply>".format,
            st.sampled_from(OPERATORS.split()),
            st.lists(inner, max_size=3).map("".join),
        )
        | st.builds("<piecewise><piece>{}{}</piece></piecewise>".format, inner, inner)
    ),
    max_leaves=6,
)
toml_values = st.recursive(
    st.sampled_from(["1", "-0.5", "nan", "true", '"S"', '"β I"', '"endemic"', '"p < 1"', '""', "2020-01-01", "1e400"]),
    lambda inner: (
        st.lists(inner, max_size=2).map(lambda items: f"[{', '.join(items)}]")
        | st.builds("{{ {} = {} }}".format, st.sampled_from(["S", "n", "sign", "latex", "initial", "kind"]), inner)
    ),
    max_leaves=4,
)


def mutants(sample):
    def mutate(edits):
        content = sample
        for position, length, inserted in edits:
            content = content[:position] + inserted + content[position + length :]
        return content

    return st.lists(st.tuples(st.integers(0, len(sample)), st.integers(0, 4), soup), min_size=1, max_size=2).map(mutate)


def survives(write, path, **options):
    try:
        loaded = load(path, **options)
    except InputError:
        return
    assert load(write(to_toml(loaded.model, loaded.claims), "again.toml")).model.equations == loaded.model.equations


@fuzz
@given(soup | st.text(max_size=20), st.sampled_from(["", "β", r"\,"]))
def test_formulas(source, prefix):
    try:
        node = formula(prefix + source, states=("S", "I"))
    except InputError:
        return
    assert parse(text(node)) == node


@pytest.mark.parametrize("name", SAMPLES)
@fuzz
@given(st.data())
def test_damaged_files(write, name, data):
    survives(write, write(data.draw(mutants(SAMPLES[name].replace("{}", "<ci>b</ci>"))), name))


@fuzz
@given(soup, st.sampled_from(["a.txt", "a.tex", "a.mpl"]))
def test_right_hand_sides(write, source, name):
    survives(write, write(f"I' = S;\nS' = {source}", name))


@fuzz
@given(st.binary(max_size=40), st.sampled_from(list(SAMPLES)))
def test_any_bytes(write, content, name):
    survives(write, write(content, name))


@fuzz
@given(mathml)
def test_sbml_mathematics(write, math):
    survives(write, write(SAMPLES["a.xml"].format(math), "a.xml"))


@fuzz
@given(st.data())
def test_toml_values_of_the_wrong_type(write, data):
    lines = STARTER.split("\n")
    index = data.draw(st.sampled_from([index for index, line in enumerate(lines) if " = " in line]))
    lines[index] = f"{lines[index].split(' = ')[0]} = {data.draw(toml_values)}"
    survives(write, write("\n".join(lines)))


@fuzz
@given(st.sampled_from(list(KINDS)), st.data())
def test_claim_values_of_the_wrong_type(write, kind, data):
    keys = data.draw(st.dictionaries(st.sampled_from([*KINDS[kind], "let", "id", "table"]), toml_values, max_size=3))
    pairs = "".join(f"{key.rstrip('?')} = {value}\n" for key, value in keys.items())
    survives(write, write(f'{STARTER}[[claims]]\nkind = "{kind}"\n{pairs}'))


@fuzz
@given(mutants("name;low\nb;1,5\nS(0);2"), mutants("n,S\n0,1.50\n1,2.25"))
def test_tables(write, parameters, steps):
    model = '[equations]\nS = "b - S"\n'
    survives(write, write(model), parameters=write(parameters, "values.csv"))
    write(steps, "steps.csv")
    with suppress(InputError):
        load(write(model + '[[claims]]\nkind = "trajectory"\ntable = "steps.csv"'))
