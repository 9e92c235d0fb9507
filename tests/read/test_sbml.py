from fractions import Fraction

import pytest

from stability.notation import text
from stability.read import load, to_toml

libsbml = pytest.importorskip("libsbml")


def fill(item, math=None, **attributes):
    for key, value in attributes.items():
        getattr(item, f"set{key}")(value)
    if math:
        item.setMath(libsbml.parseL3Formula(math))
    return item


class Epidemic:
    """S + I -> 2 I in a town, to which a test adds what it is about."""

    def __init__(self, rate="town*beta*S*I", size=1, level=(3, 2)):
        self.document = libsbml.SBMLDocument(*level)
        self.model = self.document.createModel()
        fill(self.model.createCompartment(), Id="town", Size=size, Constant=True)
        self.species("S", 9)
        self.species("I", 1)
        self.parameter("beta", 0.3)
        reaction = fill(self.model.createReaction(), Id="infection", Reversible=False)
        for species in "SI":
            fill(reaction.createReactant(), Species=species, Stoichiometry=1, Constant=True)
        fill(reaction.createProduct(), Species="I", Stoichiometry=2, Constant=True)
        self.law = fill(reaction.createKineticLaw(), rate)

    def species(self, name, amount, boundary=False):
        flags = {"HasOnlySubstanceUnits": False, "BoundaryCondition": boundary, "Constant": False}
        fill(self.model.createSpecies(), Id=name, Compartment="town", InitialAmount=amount, **flags)

    def parameter(self, name, value):
        fill(self.model.createParameter(), Id=name, Value=value, Constant=False)

    def rule(self, name, math):
        fill(self.model.createAssignmentRule(), math, Variable=name)

    def event(self, name, trigger, variable, math):
        event = fill(self.model.createEvent(), Id=name, UseValuesFromTriggerTime=True)
        fill(event.createTrigger(), trigger, InitialValue=True, Persistent=True)
        fill(event.createEventAssignment(), math, Variable=variable)

    @property
    def xml(self):
        return libsbml.writeSBMLToString(self.document)


@pytest.mark.parametrize("level", [(2, 4), (3, 2)])
def test_reactions_become_equations_and_values_a_scenario(write, equations, level):
    xml = Epidemic(level=level).xml
    assert equations(xml, "a.xml") == {"S": "-beta*S*I", "I": "beta*S*I"}
    scenario = load(write(xml, "a.xml")).model.scenario()
    assert (scenario.parameters, scenario.initial) == ({"beta": Fraction(3, 10)}, {"S": 9, "I": 1})


def test_concentrations_are_divided_by_the_compartment(write):
    model = load(write(Epidemic("beta*S*I", size=2).xml, "a.xml")).model
    assert text(model.equations["S"]) == "-beta*S*I/town"
    assert model.scenario().initial["S"] == Fraction(9, 2)


def test_rules_functions_and_local_parameters(write):
    epidemic = Epidemic("contact(beta, S)*I/N + piecewise(shift, on == 0, 5)")
    fill(epidemic.model.createFunctionDefinition(), "lambda(S, beta, S*beta^2)", Id="contact")
    fill(epidemic.law.createLocalParameter(), Id="beta", Value=0)
    epidemic.species("N", 0, boundary=True)
    epidemic.rule("N", "S + I")
    for name, value in {"on": 0, "shift": -1, "W": 4}.items():
        epidemic.parameter(name, value)
    fill(epidemic.model.createRateRule(), "-W", Variable="W")
    fill(epidemic.model.createInitialAssignment(), "N/4", Symbol="W")
    loaded = load(write(epidemic.xml, "a.xml"))
    model = loaded.model
    assert text(model.equations["I"]) == "beta_infection*S^2*I/N + shift"
    assert {name: item.sign for name, item in model.parameters.items()} == {
        "beta_infection": "nonnegative",
        "shift": "negative",
    }
    assert model.scenario().initial["W"] == Fraction(5, 2)
    assert load(write(to_toml(model, outputs=loaded.outputs))).outputs == ("N",)


def test_time_and_events_that_change_no_equation_are_let_through(write):
    epidemic = Epidemic()
    epidemic.parameter("peak", 0)
    epidemic.parameter("day", 0)
    epidemic.rule("day", "time/24")
    epidemic.event("record", "I > 5", "peak", "time")
    assert "record" in load(write(epidemic.xml, "a.xml")).notes[0]


@pytest.mark.parametrize(("moment", "beta"), [(0, "0.3"), (4, "0.3"), ("4.5", "0.15"), (9, "1.15"), (50, "1.15")])
def test_events_are_refused_or_played_up_to_the_frozen_time(write, refusal, moment, beta):
    epidemic = Epidemic()
    epidemic.event("reopening", "time >= 9", "beta", "beta + 1")
    epidemic.event("lockdown", "2*time > 8", "beta", "beta/2")
    assert "event reopening" in refusal(epidemic.xml, "a.xml")
    assert load(write(epidemic.xml, "a.xml"), freeze_at=moment).model.scenario().parameters["beta"] == Fraction(beta)


def test_seasonal_forcing_is_refused_or_frozen(write, refusal):
    epidemic = Epidemic()
    epidemic.rule("beta", "1 + cos(time)")
    assert "rule for beta: the formula depends on time" in refusal(epidemic.xml, "a.xml")
    assert load(write(epidemic.xml, "a.xml"), freeze_at=0).model.scenario().parameters["beta"] == 2


@pytest.mark.parametrize(
    ("rate", "expected"),
    [("delay(I, 2)", "delay"), ("piecewise(1, I > 2, 0)", "state I"), ("sin(I)", "sin"), ("k*I", "k has no value")],
)
def test_what_cannot_be_analysed_is_refused_by_name(refusal, rate, expected):
    assert expected in refusal(Epidemic(rate).xml, "a.xml")


def test_functions_that_double_are_refused(refusal):
    epidemic = Epidemic("f40(I)")
    fill(epidemic.model.createFunctionDefinition(), "lambda(x, x + x)", Id="f0")
    for index in range(40):
        fill(epidemic.model.createFunctionDefinition(), f"lambda(x, f{index}(f{index}(x)))", Id=f"f{index + 1}")
    assert "more than" in refusal(epidemic.xml, "a.xml")


@pytest.mark.parametrize(
    ("content", "expected"),
    [("<sbml>", "well-formed"), ("<html/>", "SBML"), ("<!DOCTYPE a []><a/>", "DOCTYPE"), ("<a>" * 600, "nested")],
    ids=["cut", "html", "doctype", "deep"],
)
def test_other_xml_is_refused(refusal, content, expected):
    assert expected in refusal(content, "a.xml")
