"""`help` and an editor's completion are enough to use every public name."""

import inspect
import re
from functools import cached_property

import pytest

import stability
from stability import Model, claims, testing
from stability.api import analysis, audit, criteria, experiment_results
from stability.numeric.plan import Run
from stability.read import Loaded


def defined_in(module):
    public = [item for name, item in vars(module).items() if not name.startswith("_")]
    return [x for x in public if (inspect.isclass(x) or inspect.isfunction(x)) and x.__module__ == module.__name__]


CONSTRUCTORS = [x for x in defined_in(claims) if inspect.isfunction(x) and x.__name__[0].isupper()]
RESULTS = [x for module in (analysis, audit, criteria, experiment_results) for x in defined_in(module)]
EXPORTED = [getattr(stability, name) for name in stability.__all__ if name != "claims"]
PUBLIC = [*EXPORTED, *CONSTRUCTORS, *defined_in(testing), *filter(inspect.isclass, RESULTS), claims.Claim, Loaded, Run]
each_public = pytest.mark.parametrize("item", dict.fromkeys(PUBLIC), ids=lambda x: f"{x.__module__}.{x.__name__}")


def members(item):
    """The function itself, or a class's public methods and the functions behind its properties."""
    if inspect.isfunction(item):
        yield item
    for owner in getattr(item, "__mro__", ()):
        for name, member in vars(owner).items() if owner.__module__.startswith("stability") else ():
            function = member.func if isinstance(member, cached_property) else getattr(member, "fget", member)
            if inspect.isfunction(function) and not name.startswith("_"):
                yield function


@each_public
def test_it_has_an_example_and_each_member_a_docstring(item):
    assert ">>>" in item.__doc__
    assert [member.__name__ for member in members(item) if not member.__doc__] == []


@each_public
def test_its_parameters_are_named_and_typed(item):
    constructor = [item.__init__] if inspect.isclass(item) and inspect.isfunction(item.__init__) else []
    for function in (*members(item), *constructor):
        for name, parameter in inspect.signature(function).parameters.items():
            assert parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL), function
            assert name == "self" or parameter.annotation not in (parameter.empty, "Any"), (function, name)


@pytest.mark.parametrize("item", [Model, *filter(inspect.isfunction, PUBLIC)], ids=lambda x: x.__name__)
def test_each_argument_is_described(item):
    described = re.findall(r"(?m)^    (\w+): ", inspect.getdoc(item).partition("Args:\n")[2].partition("\n\n")[0])
    assert sorted(described) == sorted(inspect.signature(item).parameters)


def test_the_constructors_take_the_keys_of_every_kind():
    taken = {x.__name__.lower(): {key.rstrip("_") for key in inspect.signature(x).parameters} for x in CONSTRUCTORS}
    shared = {"id", "where", "let", "scenario"}
    assert taken == {
        kind.replace("-", ""): shared | {x.rstrip("?") for x in keys} for kind, keys in claims.KINDS.items()
    }


def test_replace_takes_the_arguments_of_a_model():
    assert [*inspect.signature(Model.replace).parameters] == ["self", *inspect.signature(Model).parameters]


def test_simulate_and_sweep_have_the_defaults_of_a_simulation():
    from stability.numeric.simulate import Simulation

    options = {x: y.default for x, y in inspect.signature(Simulation).parameters.items() if x != "until"}
    for function in (stability.simulate, stability.sweep):
        assert {name: inspect.signature(function).parameters[name].default for name in options} == options
