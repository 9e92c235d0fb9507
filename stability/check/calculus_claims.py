"""Claims about single expressions: identities, rates of change, monotony and closed-form solutions."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

from stability.algebra import sampling
from stability.algebra.balls import approximate
from stability.algebra.conditions import (
    NEGATIVE,
    NONNEGATIVE,
    NULL,
    POSITIVE,
    REAL,
    TRUE,
    Relation,
    all_of,
    relations,
    substituted,
)
from stability.algebra.convert import domain, to_rat
from stability.algebra.decide import find, prove, witness
from stability.algebra.equality import evidently_equal
from stability.algebra.rational import Rat, total
from stability.algebra.reality import has_value
from stability.algebra.region import Region
from stability.analysis.critical import agrees
from stability.analysis.equilibria import within
from stability.analysis.sensitivity import slope
from stability.analysis.variation import Variation
from stability.check.comparison import Entry, Finding, Target, as_printed, compare, floats, real_where, with_definitions
from stability.check.setting import BLUR, Setting, resolved
from stability.check.sites import Site
from stability.check.verdict import Correction, Counterexample, Verdict
from stability.errors import InputError, Undefined, suggestion
from stability.model import Scenario
from stability.notation.tree import Name, Power, walk


def _with_totals(setting: Setting) -> Site:
    """All states, each declared total being the sum that it is said to be."""
    region = setting.everywhere.region
    for name, value in setting.totals.items():
        if name in region.signs:
            region = region.solved(name, value)
        elif name in setting.numerical:
            region = region.assume(Relation(value - setting.numerical[name], NULL))
    return Site({name: value for name, value in setting.totals.items() if name in region.signs}, region)


def identity(setting: Setting) -> Finding:
    """One side is taken as given, and says nothing where it has no value. The other may be a rounded number."""
    given, place = ("right", "left") if setting.scenario and as_printed(setting.keys["left"]) else ("left", "right")
    node, sites = setting.keys[given], []
    for site in setting.sites if "at" in setting.keys else [_with_totals(setting)]:
        region = site.region if site.solution.values else within(site.region, domain(node, setting.scope(site.values)))
        if not find(region).impossible:
            sites.append(replace(site, region=region))
    if not sites:
        return Finding(setting.verdict("fails", "undefined"))
    return compare(
        setting, lambda x: [Entry((place,), setting.keys[place], to_rat(node, setting.scope(x.values)))], sites
    )


def rate_along(setting: Setting, value: Rat) -> Rat:
    """The derivative along solutions or, for a map, the change in one step."""
    change = setting.system.change
    if setting.model.discrete:
        return value.subs({state: Rat.symbol(state) + step for state, step in change.items()}) - value
    return total(value.diff(state) * change[state] for state in change)


def derivative(setting: Setting) -> Finding:
    site, of = _with_totals(setting), to_rat(setting.keys["of"], setting.scope(setting.totals))
    entry = Entry(("value",), setting.keys["value"], rate_along(setting, of).subs(site.values))
    found = compare(setting, lambda _: [entry], [site])
    if found.verdict.outcome != "fails" or setting.quick or setting.model.discrete:
        return found
    gap = to_rat(entry.node, setting.scope(site.values)) - entry.truth
    needs = {x: setting.system.change[x] + gap / weight for x in setting.model.states if (weight := of.diff(x))}
    return replace(found, equation={state: list(equation_targets(setting, site, x)) for state, x in needs.items()})


def equation_targets(setting: Setting, site: Site, wanted: Rat) -> Iterator[Target]:
    for sample in site.generic:
        try:
            yield Target(floats(setting, sample), {("equation",): float(sample.number(wanted))})
        except Undefined:
            continue


def monotone(setting: Setting) -> Finding:
    parameter, side = setting.keys["in"], 1 if setting.keys["direction"] == "up" else -1
    model, general = setting.model, Setting(setting.derivation, replace(setting.claim, scenario=None))
    if parameter not in (*model.parameters, *model.states):
        raise InputError(f"{parameter} is not a parameter", "in", suggestion(parameter, model.parameters))
    region, found = general.everywhere.region, general.derivation.reproduction
    if any(x.signs == NULL and parameter in x.value.symbols for x in relations(general.system.assumptions)):
        return Finding(setting.verdict("undecided", "tied"))
    if (
        setting.uses_r0
        and found
        and (found.reference.rivals or setting.scenario and not agrees(setting.derivation, setting.scenario))
    ):
        return Finding(_between_scenarios(setting, parameter, side))
    value = to_rat(setting.keys["of"], general.scope({}))
    parts = [value]
    if setting.keys["of"] == Name("R0") and setting.means_r0 and "R0" not in setting.lets and found:
        # Roots and maxima keep the order, and the radicands are much simpler.
        parts = [general.in_parameters(x.number.radicand or x.number.value or value) for x in found.numbers]
        region = within(region, found.reference.equilibrium.exists or TRUE)
    if value.uses(model.states) and parameter not in region.expand(value).symbols:
        mend = "Write the formula out in the parameters; a state's name does not mean its value at rest here."
        raise InputError(f"the expression holds a state, and does not hold {parameter}", "of", mend)
    if numbers := {name: x for name, x in setting.numerical.items() if name != parameter and setting.scenario}:
        value, *parts = (region.expand(x).subs(numbers) for x in (value, *parts))
        region = _along(region, numbers)
    if find(region).impossible:
        return Finding(setting.verdict("vacuous", "never-met"))
    if find(region, real_where(general, setting.keys["of"], numbers)).impossible:
        return Finding(setting.verdict("fails", "undefined"))
    rates = [slope(region, part, parameter) * side for part in parts]
    if all(prove(region, Relation(x, NONNEGATIVE)) for x in rates) and _is_unbroken(region, parts, parameter):
        return Finding(setting.verdict("holds", "proved"))
    rate = slope(region, value, parameter)
    point = witness(region, all_of([Relation(rate * side, NEGATIVE), has_value([rate])])).point
    if point is None:
        return Finding(setting.verdict("undecided", "open"))
    site = Site({}, region)
    shown = {x: y for x, y in point.items() if x in region.expand(value).symbols}
    example = Counterexample(shown, actual=site.at(point).number(rate))
    expected = () if rate.size > 60 else (Correction(("direction",), None, general.style(site).formula(rate, False)),)
    verdict = replace(setting.verdict("fails", "false"), expected=expected, counterexamples=(example,))
    return Finding(with_definitions(general, verdict))


def _between_scenarios(setting: Setting, parameter: str, side: int) -> Verdict:
    """Without one formula for R0, only two nearby values that are computed afresh can refute the claim."""
    derivation, model = setting.derivation, setting.model
    drawn = (Scenario({x: point[x] for x in model.parameters}) for point in sampling.generic_points(setting.region, 8))
    for scenario in [setting.scenario.scenario] if setting.scenario else [*model.scenarios.values(), *drawn]:
        variation, start = (
            Variation(model, scenario, derivation.review),
            scenario.parameters.get(parameter, Fraction(0)),
        )
        for step in (
            x * (abs(start) or 1) for x in map(Fraction, ("1/10", "1", "-1/2")) if parameter in variation.parameters
        ):
            ends = [variation.at({parameter: x}) for x in (start, start + step) if variation.admits({parameter: x})]
            if len(ends) < 2 or not all(x and x.r0 is not None for x in ends):
                continue
            scopes = (Setting(derivation, setting.claim, scenario=x).scope({}) for x in ends)
            before, after = (to_rat(setting.keys["of"], scope) for scope in scopes)
            if not (after - before).symbols and approximate(change := (after - before) / step) * side < -(BLUR**0.5):
                example = Counterexample(scenario.parameters, actual=approximate(change))
                return replace(setting.verdict("fails", "false"), counterexamples=(example,))
    return setting.verdict("undecided", "several-states")


def _along(region: Region, numbers: Mapping[str, Rat]) -> Region:
    """The other names' range once these are fixed. A scenario's numbers need not be admissible themselves."""
    free = {name: region.signs.get(name, REAL) for name in sampling.free_names(region) if name not in numbers}
    limits = (substituted(x, region.named) for x in (*region.facts, region.proviso))
    binding = (x for x in limits if any(part.value.uses(free) for part in relations(x)))
    return within(Region().declare(free), substituted(all_of(binding), numbers))


def _is_unbroken(region: Region, parts: list[Rat], parameter: str) -> bool:
    """A sign of the derivative orders the values only along an interval without a pole."""
    limits = [region.expand(fact.value) for fact in region.facts if parameter in region.expand(fact.value).symbols]
    linear = all(x.is_polynomial_in(parameter) and x.degree(parameter) <= 1 for x in limits)
    convex = (
        linear
        and region.proviso == TRUE
        and all(len(x.signs - NULL) < 2 for x in region.facts if x.value.uses([parameter]))
    )
    return convex and all(find(region, Relation(pole, NULL)).impossible for part in parts for pole in _poles(part))


def _poles(value: Rat) -> Iterator[Rat]:
    yield value.denominator
    for atom in value.atoms:
        yield from [atom.arguments[0]] if atom.function in ("sqrt", "log", "pow") else []
        for argument in atom.arguments:
            yield from _poles(argument)


def solution(setting: Setting) -> Finding:
    system, discrete, given = setting.system, setting.model.discrete, setting.keys["value"]
    clock, *constants = setting.extra
    if taken := [x for x in setting.extra if x in system.states or (x == clock and x in setting.model.parameters)]:
        mend = f"Rename it; in a solution {clock} is the time, and the constants are names of their own."
        raise InputError(f"{taken[0]} is a name of the model", "value", mend)
    forms = resolved({state: to_rat(node, setting.scope({})) for state, node in given.items()}, "value")
    for state in forms:
        if state not in system.states:
            raise InputError(f"{state} is not a state", "value", suggestion(state, system.states))
        if missing := sorted((system.change[state].symbols | forms[state].symbols) & set(system.states) - set(forms)):
            raise InputError(
                f"the equation for {state} needs {missing[0]}", "value", f"Give {missing[0]} a closed form too."
            )
    region = system.region.declare(
        {clock: POSITIVE, **{name: REAL for name in constants if name not in system.region.signs}}
    )
    # A negative number has a power n, since n is whole.
    plain = (
        x for x in given.values() if not (discrete and any(isinstance(y, Power) for y in walk(setting.without_own(x))))
    )
    if find(region, all_of(real_where(setting, node, {}) for node in plain)).impossible:
        return Finding(setting.verdict("fails", "undefined"))
    proved, agreed = True, 0
    for state, form in forms.items():
        moves = form.subs({clock: Rat.symbol(clock) + 1}) - form if discrete else form.diff(clock)
        should = system.change[state].subs(forms)
        if evidently_equal(region, moves, should):
            continue
        proved = False
        for turn, point in enumerate([*sampling.points(region, 12), *sampling.generic_points(region, 3)]):
            try:
                sample = Site({}, region).at(point | {clock: Fraction(turn % 4)})
                if sample.solution.sign((moves - should).subs(sample.values)):
                    claimed, actual = (sample.number(side + form * discrete) for side in (moves, should))
                    example = Counterexample(sample.point, claimed, actual)
                    right = setting.style(Site({}, region)).printer(should + form * discrete)
                    expected = (Correction(("value", state), given[state], right),)
                    verdict = replace(
                        setting.verdict("fails", "not-a-solution"), expected=expected, counterexamples=(example,)
                    )
                    return Finding(with_definitions(setting, verdict))
                agreed += 1
            except Undefined:
                continue
    return Finding(setting.held() if proved else replace(setting.verdict("undecided", "open"), agreed=agreed))
