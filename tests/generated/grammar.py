"""Random models, composed as authors compose them, with what their author knows and the equations do not say."""

from collections import defaultdict

from generated.arithmetic import NAME
from generated.oracle import Equations

BIRTHS = {
    "constant births": "b",
    "logistic births": "r*S*(1 - S/K)",
    "Allee effect": "r*S*(1 - S/K)*(S - L)",
    "proportional births": "b*N",
    "balanced births": None,
    "no births": None,
}
# Each with its weight in the draw, and its cost.
INCIDENCES = {
    "mass action": ("{beta}*{S}*{I}", 24, 0),
    "standard": ("{beta}*{S}*{I}/N", 9, 1),
    "saturated": ("{beta}*{S}*{I}/(1 + a*{I})", 4, 1),
    "reinforced": ("{beta}*{S}*{I}*(1 + f*{I} + a*{I}^2)", 1, 3),
    "escape": ("{S}*(1 - exp(-{beta}*{I}))", 1, 3),
    "symbolic power": ("{beta}*{S}^h*{I}", 1, 3),
    "root of S": ("{beta}*sqrt({S})*{I}", 1, 3),
    "root of I": ("{beta}*{S}*sqrt({I})", 0.5, 3),
    "capped contacts": ("{beta}*min({S}, a)*{I}", 1, 2),
    "caution": ("{beta}*{S}*{I}*max(0, 1 - a*{I})", 1, 3),
}
# The engine spends its whole budget on a costlier model and decides little, which tests nothing.
_AFFORDABLE = (1, 2, 2, 2, 3)
_MAY_VANISH = ("alpha", "omega", "nu", "eta", "c", "xi", "kappa", "rho", "j")
_COLLIDING = ("S_star", "I_star", "k_1", "k_2", "N", "N_1", "S_0", "R0", "lambda", "a_1", "a_2", "Rinv_2", "S_at_1")


def renamed(thing, names):
    if isinstance(thing, dict):
        return {renamed(key, names): renamed(value, names) for key, value in thing.items()}
    if isinstance(thing, list | tuple):
        return type(thing)(renamed(item, names) for item in thing)
    return NAME.sub(lambda found: names.get(found[0], found[0]), thing) if isinstance(thing, str) else thing


class Draft:
    """A model being written. Its `roles` tell how to draw a parameter that is no plain rate."""

    def __init__(self, draw):
        self.draw, self.features = draw, set()
        self.terms, self.new, self.counters = defaultdict(list), defaultdict(list), {}
        self.people, self.infected, self.landmarks, self.closed = [], [], [{}], []
        self.definitions, self.totals, self.signs, self.assume, self.initial, self.roles = {}, {}, {}, [], {}, {}
        self.size, self.lead, self.growth = "size", "I", None

    def has(self, *features):
        return not self.features.isdisjoint(features)

    def pick(self, weights):
        [chosen] = self.draw.choices(list(weights), list(weights.values()))
        self.features.add(chosen)
        return chosen

    def maybe(self, feature, chance):
        if taken := self.draw.random() < chance:
            self.features.add(feature)
        return taken

    def flow(self, source, target, amount):
        for state, sign in ((source, "-"), (target, "+")):
            if state:
                self.terms[state].append(f"{sign} {amount}")

    def infect(self, source, target, amount):
        self.flow(source, target, amount)
        self.new[target].append(amount)

    def contact(self, beta, susceptible, spreader):
        [form] = (form for name, (form, *_) in INCIDENCES.items() if self.has(name))
        return form.format(beta=beta, S=susceptible, I=spreader)

    def patients(self, state, recovery=None, into="S"):
        self.people.append(state)
        self.infected.append(state)
        if recovery:
            self.flow(state, None if self.has("removed") else "R" if "R" in self.people else into, recovery)

    def share(self, name):
        if self.draw.random() < 0.3:
            self.features.add("share without its bound")
            self.roles[name] = "unbounded share"
        else:
            self.features.add("share with its bound")
            self.assume.append(f"{name} {(order := self.draw.choice(['<', '<=']))} 1")
            self.roles[name] = "share" if order == "<" else "share up to 1"
        return name

    def everywhere(self, **coordinates):
        self.landmarks = [landmark | coordinates for landmark in self.landmarks]

    @property
    def entry(self):
        return "E" if self.has("latency") else "I"

    @property
    def right_sides(self):
        kept = "{} " if self.has("map") and self.infected else ""
        return {x: (kept.format(x) + " ".join(terms)).removeprefix("+ ") for x, terms in self.terms.items()}

    @property
    def parameters(self):
        texts = [*self.right_sides.values(), *self.counters.values(), *self.definitions.values(), *self.totals]
        others = {*self.terms, *self.counters, *self.definitions}
        return [name for name in dict.fromkeys(NAME.findall(" ".join(texts))) if name not in others]

    @property
    def equations(self):
        # Where a gain needs no contact, more than one split is right.
        disputed = self.has("infected births", "growing reservoir", "real parameter")
        return Equations(
            self.right_sides,
            tuple(self.infected),
            None if disputed else {state: " + ".join(terms) for state, terms in self.new.items()},
            self.definitions,
            tuple(dict.fromkeys(self.terms, "0") | landmark for landmark in self.landmarks),
            discrete=self.has("map"),
            real=self.has("real domain"),
            closed=tuple(self.closed),
            size=self.size,
            growth=self.growth,
        )

    @property
    def is_neutral(self):
        """Whether a counter, or a class that nobody leaves, puts the equilibria in a continuum."""
        stuck = self.has("no births") and self.has("lasting immunity", "removed", "deaths", "no recovery")
        return bool(self.counters) or stuck or self.has("proportional births")


def _latency(model):
    model.patients("E")
    model.flow("E", "I", "sigma*E")


def _stages(model):
    model.patients("J", "gamma_2*J")
    model.flow("I", "J", "kappa*I")
    model.infect("S", model.entry, model.contact("eta*beta", "S", "J"))


def _carriers(model):
    model.patients("A", "gamma_3*A")
    if model.maybe("assumed equality", 0.5):
        model.assume.append("p + q == 1")
        model.roles |= {"p": "share", "q": "complement"}
    rest = "q" if "q" in model.roles else f"(1 - {model.share('p')})"
    model.flow("I", "A", f"{rest}*zeta*I")
    model.flow("I", "R" if "R" in model.people else "S", "p*zeta*I")
    if model.draw.random() < 0.5:
        model.infect("S", model.entry, model.contact("beta", "S", "A"))


def _testing(model):
    model.patients("Q", "gamma_4*Q")
    model.flow("I", "Q", model.draw.choice(["rho*S*I", "rho*I/(1 + S)", "rho*I/(S + I)"]))
    if model.draw.random() < 0.6:
        model.infect("S", model.entry, model.contact("eta*beta", "S", "Q"))


def _vaccination(model):
    model.people.append("V")
    model.flow("S", "V", "nu*S")
    if model.draw.random() < 0.5:
        model.flow("V", "S", "psi*V")


def _leaky_vaccine(model):
    _vaccination(model)
    model.infect("V", model.entry, model.contact(f"(1 - {model.share('e')})*beta", "V", "I"))


def _vectors(model):
    model.infected.append("Y")
    if model.draw.random() < 0.4:
        model.infect(None, "Y", "theta*I*(1 - Y)")
    else:
        model.flow(None, "X", "Lambda - m*X")
        model.infect("X", "Y", "theta*X*I")
        model.everywhere(X="Lambda/m")
        model.initial["X"] = 70
    model.flow("Y", None, "m*Y")


def _reservoir(model):
    model.infected.append("W")
    model.infect("S", model.entry, "eta*beta*S*W")
    model.flow(None, "W", "xi*I")
    model.flow("W", None, "delta*W")
    model.initial["W"] = 500
    if model.maybe("growing reservoir", 0.35):
        model.flow(None, "W", model.draw.choice(["g*W", "g*W*(1 - W/M)"]))


def _two_strains(model):
    model.patients("Z", "gamma_5*Z")
    model.infect("S", "Z", model.contact("beta_3", "S", "Z"))


def _patches(model):
    model.people.append("S_2")
    model.patients("I_2", "gamma*I_2", into="S_2")
    model.infect("S_2", "I_2", model.contact("beta_4", "S_2", "I_2"))
    for home, away in (("S", "S_2"), ("I", "I_2")):
        model.flow(home, away, f"m_1*{home}")
        model.flow(away, home, f"m_2*{away}")
    if model.has("no births"):
        model.everywhere(S="size*m_2/(m_1 + m_2)", S_2="size*m_1/(m_1 + m_2)")


def _second_host(model):
    model.infected.append("H")
    model.flow(None, "G", "b_2 - mu_2*G")
    model.infect("G", "H", "beta_5*G*H")
    model.flow("H", None, "mu_2*H")
    model.infect("S", model.entry, "eta*S*H")
    model.everywhere(G="b_2/mu_2")
    model.initial["G"] = 30


def _predator(model):
    model.flow("S", None, "v*S*P")
    model.flow(None, "P", "y*v*S*P - d*P")
    model.landmarks.insert(0, {"S": "d/(y*v)", "P": "r*(1 - d/(y*v*K))/v"})


def _culling(model):
    model.flow(None, "U", "j - d_2*U")
    model.flow("I", None, "z*U*I")
    model.everywhere(U="j/d_2")


def _treatment(model):
    model.flow("I", "R" if "R" in model.people else "S", model.draw.choice(["c*I/(1 + w*I)", "min(w*I, c)"]))


def _infected_births(model):
    model.flow(None, model.entry, "b_I*I")


def _pole(model):
    model.flow(None, "O", "I/(S - l)^2 - mu*O")


def _case_counter(model):
    model.counters["C"] = "sigma*E" if model.has("latency") and model.draw.random() < 0.5 else model.new[model.entry][0]
    model.initial["C"] = 50


def _death_counter(model):
    model.features.add("deaths")
    model.counters["D"] = "alpha*I"


_STEADY = ("constant births", "balanced births")
_OPEN = ("constant births", "logistic births", "Allee effect")
# Each with its cost, and the births that it goes with.
FEATURES = {
    "latency": (_latency, 1, BIRTHS),
    "stages": (_stages, 2, BIRTHS),
    "carriers": (_carriers, 2, (*_STEADY, "no births")),
    "testing": (_testing, 2, (*_STEADY, "no births")),
    "vaccination": (_vaccination, 1, _STEADY),
    "leaky vaccine": (_leaky_vaccine, 3, _STEADY),
    "vectors": (_vectors, 2, (*_STEADY, "no births")),
    "reservoir": (_reservoir, 2, (*_STEADY, "no births", "logistic births")),
    "two strains": (_two_strains, 2, (*_STEADY, "no births")),
    "patches": (_patches, 3, ("constant births", "no births")),
    "second host": (_second_host, 2, _STEADY),
    "predator": (_predator, 1, ("logistic births",)),
    "culling": (_culling, 1, ("constant births",)),
    "treatment": (_treatment, 2, (*_STEADY, "no births")),
    "infected births": (_infected_births, 1, _OPEN),
    "pole": (_pole, 1, ("constant births",)),
    "case counter": (_case_counter, 1, (*_STEADY, "no births")),
    "death counter": (_death_counter, 1, ("constant births", "no births")),
}


def _choose(model):
    model.pick({"flow": 7, "map": 1})
    births = model.pick(dict(zip(BIRTHS, (8, 2.5, 1, 0.7, 3.5, 4.5))))
    incidences = {name: weight for name, (_, weight, _) in INCIDENCES.items()}
    if scaling := births == "proportional births":
        model.features = {"flow", births}
    incidence = model.pick({"standard": 1} if scaling else incidences)
    left = model.draw.choice(_AFFORDABLE) + (births == "no births") - INCIDENCES[incidence][2]
    left -= model.has("map") + model.has("Allee effect") + scaling
    fitting = [name for name, (*_, where) in FEATURES.items() if births in where]
    for name in model.draw.sample(fitting, min(len(fitting), model.draw.choice([1, 2, 3]))):
        if FEATURES[name][1] <= left:
            left -= FEATURES[name][1]
            model.features.add(name)
    # People who vanish from a closed population under standard incidence would make it a model in proportions.
    may_vanish = births == "no births" and incidence != "standard"
    if births == "no births" and not may_vanish:
        model.features.discard("death counter")
    left -= model.maybe("control", 0.3 * (left > 0))
    roomy = left > 0 or births == "no births"
    immunities = {"no immunity": 3, "lasting immunity": 3 * roomy, "waning immunity": 2 * (left > 0)}
    model.pick(immunities | {"removed": 2 * (may_vanish or births in _OPEN), "no recovery": 0.5})
    return births


def _demography(model, births):
    if BIRTHS[births]:
        model.flow(None, "S", BIRTHS[births])
        model.maybe("deaths", 0 if model.has("leaky vaccine", "patches") else 0.35)
    if model.has("deaths"):
        model.flow("I", None, "alpha*I")
    for state in model.people if births != "no births" else ():
        if state != "S" or births in ("constant births", "proportional births"):
            model.flow(state, "S" if births == "balanced births" else None, f"mu*{state}")


def _closed_total(model):
    kept = not model.has("removed", "deaths")
    ways = {"size not given": 3, "defined total": 2, "declared total": 3 * kept}
    eliminable = 2 * (kept and not model.has("patches"))
    way = model.pick(ways | {"eliminated from N": eliminable, "eliminated from 1": eliminable})
    model.closed = list(model.people)
    if way == "declared total":
        model.totals["N"], model.size = " + ".join(model.people), "N"
        model.landmarks = renamed(model.landmarks, {"size": "N"})
    elif way.startswith("eliminated"):
        whole, model.size, model.closed = way[-1], "N", []
        rest = " - ".join([whole, *model.people[1:]])
        for table in (model.terms, model.initial, *model.landmarks):
            table.pop("S", None)
        if whole == "1":
            model.initial["I"] = 0.125
        _substitute(model, {"S": f"({rest})", "N": whole})


def _open_total(model):
    plain = model.has("constant births", "proportional births") and not model.has("culling", "infected births")
    if plain and not model.has("removed") and model.maybe("total with its own equation", 0.3):
        births = "b*N" if model.growth else "b"
        model.flow(None, "N", f"{births} - mu*N" + " - alpha*I" * model.has("deaths"))
        model.everywhere(N=model.landmarks[0]["S"])
        model.initial["N"] = sum(model.initial.get(x, 0) for x in model.people)
    elif model.has("standard"):
        model.maybe("defined total", 0.7)


def _substitute(model, names):
    for table in (model.terms, model.new, model.counters):
        table.update({state: renamed(value, names) for state, value in table.items()})


def _epidemic(model):
    births = _choose(model)
    model.people, model.initial = ["S"], {"S": model.draw.randint(5, 40), "I": 2}
    model.roles = {"beta": "transmission", "h": "exponent"}
    levels = {"constant births": ["b/mu"], "logistic births": ["K", "0"], "Allee effect": ["K", "L", "0"]}
    model.landmarks = [{"S": x} for x in levels.get(births, ["1" if BIRTHS[births] else "size"])]
    beta = f"(1 - {model.share('u')})*beta" if model.has("control") else "beta"
    model.infect("S", model.entry, model.contact(beta, "S", "Y" if model.has("vectors") else "I"))
    if model.has("reinforced"):
        model.share("f")
    if model.has("lasting immunity", "waning immunity"):
        model.people.append("R")
    model.patients("I", None if model.has("no recovery") else "gamma*I")
    if model.has("waning immunity"):
        model.flow("R", "S", "omega*R")
    for name, (add, *_) in FEATURES.items():
        if model.has(name):
            add(model)
    _demography(model, births)
    everyone = " + ".join(model.people)
    if births == "proportional births":
        model.growth = "b - mu" + f" - alpha*I/({everyone})" * model.has("deaths")
    (_open_total if BIRTHS[births] else _closed_total)(model)
    if model.has("defined total"):
        model.definitions["N"] = everyone
    elif model.size != "N" and "N" not in model.terms:
        _substitute(model, {"N": f"({everyone})"})
    if model.has("map"):
        model.counters = {state: f"{state} + {rate}" for state, rate in model.counters.items()}
    # Without births a rate of 0 would change which classes people can leave.
    optional = [x for x in model.parameters if x in _MAY_VANISH and (births != "no births" or x in ("eta", "xi"))]
    if "alpha" in optional and not model.counters and not model.growth and model.maybe("real parameter", 0.15):
        model.signs["alpha"] = "real"
    elif optional and model.maybe("nonnegative parameter", 0.45):
        model.signs[model.draw.choice(optional)] = "nonnegative"


# Each with the place where it vanishes.
FACTORS = {
    "a root at 0": ("x", "0"),
    "a threshold": ("(x - a)", "a"),
    "abs": ("abs(x - c)", "c"),
    "sqrt": ("sqrt(x - d)", "d"),
    "min": ("(min(x, m) - e)", "e"),
    "a pole": ("1/(x - l)", "0"),
}
MAPS = {
    "harvest": ("max(0, r*x - H)", "H/(r - 1)"),
    "logistic map": ("r*x*(1 - x)", "1 - 1/r"),
    "Beverton-Holt": ("r*x/(1 + a*x)", "(r - 1)/a"),
    "Ricker": ("x*exp(r*(1 - x/K))", "K"),
    "tent": ("r*min(x, 1 - x)", "r/(1 + r)"),
}


def _general(model):
    model.features.add("no infected states")
    if model.pick({"flow": 3, "map": 1}) == "map":
        rule, *roots = MAPS[model.pick(dict.fromkeys(MAPS, 1))]
    else:
        model.features.update(chosen := model.draw.sample(list(FACTORS), model.draw.choice([1, 1, 2])))
        rule = "*".join(["r*(K - x)", *(FACTORS[name][0] for name in chosen)]).replace("*1/", "/")
        roots = ["K", *(FACTORS[name][1] for name in chosen)]
    model.flow(None, "x", rule)
    model.landmarks = [{"x": root} for root in dict.fromkeys([*roots, "0"])]
    if model.has("flow") and model.maybe("follower", 0.4):
        model.flow(None, "y", "s*x - k*y")
        model.landmarks = [x | {"y": f"s*{x['x']}/k"} for x in model.landmarks]
    model.maybe("real domain", 0.3)
    if model.maybe("real parameter", 0.35):
        model.signs[model.draw.choice(model.parameters)] = "real"


def _collide(model):
    taken = {*model.parameters, *model.terms, *model.definitions, *model.counters}
    names = model.draw.sample([x for x in _COLLIDING if x not in taken], 3)
    mapping = dict(zip(model.draw.sample(model.parameters, min(3, len(model.parameters))), names))
    for key in ("terms", "new", "counters", "landmarks", "definitions", "totals", "assume", "size", "growth"):
        setattr(model, key, renamed(getattr(model, key), mapping))
    model.signs, model.roles = ({mapping.get(x, x): y for x, y in z.items()} for z in (model.signs, model.roles))


def write(draw):
    model = Draft(draw)
    (_general if draw.random() < 0.13 else _epidemic)(model)
    if model.maybe("colliding names", 0.25):
        _collide(model)
    return model
