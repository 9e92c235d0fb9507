"""Equilibria, eigenvalues and R0 from the equations alone, by Newton's method and differences at 140 digits."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy
from generated.arithmetic import NOISE, Values, close, mp, number
from scipy.integrate import odeint

_STEP, _SETTLED, _NOTHING = (mp.mpf(10) ** -digits for digits in (70, 95, 80))
_FAR = 1e25


@dataclass(frozen=True)
class Equations:
    """A model as text. `new` are its new infections, or None where authors differ on them.

    `landmarks` are guesses at its disease-free states or, without infected states, at its equilibria.
    """

    right_sides: dict
    infected: tuple = ()
    new: dict | None = None
    definitions: dict = field(default_factory=dict)
    landmarks: tuple = ({},)
    discrete: bool = False
    real: bool = False
    closed: tuple = ()  # the states whose sum is the parameter `size`, an uninfected one first
    size: str = "size"
    growth: str | None = None  # of the population, where the states are to be read as proportions


def _eliminated(rows):
    """Gaussian elimination in place, and the determinant of the leading square."""
    determinant = mp.one
    for k in range(len(rows)):
        best = max(range(k, len(rows)), key=lambda i: abs(rows[i][k]))
        rows[k], rows[best] = rows[best], rows[k]
        determinant *= rows[k][k] if best == k else -rows[k][k]
        if not determinant:
            break
        for row in rows[k + 1 :]:
            if ratio := row[k] / rows[k][k]:
                row[k:] = [a - ratio * b for a, b in zip(row[k:], rows[k][k:])]
    return determinant


def determinant(matrix):
    return _eliminated([list(row) for row in matrix])


def solve(matrix, right):
    rows, found = [[*row, x] for row, x in zip(matrix, right)], []
    _eliminated(rows)
    for k in reversed(range(len(rows))):
        found.insert(0, (rows[k][-1] - mp.fdot(rows[k][k + 1 : -1], found)) / rows[k][k])
    return found


def shifted(matrix, amount):
    """The amount times the identity, less the matrix."""
    return [[amount * (i == j) - x for j, x in enumerate(row)] for i, row in enumerate(matrix)]


def eigenvalues(matrix):
    return list(mp.eig(mp.matrix(matrix), right=False)) if len(matrix) > 1 else [matrix[0][0]]


def _largest(matrix, growth):
    """The greatest growth among the eigenvalues. Doubles settle the cases that are far from 0."""
    rough = numpy.array(matrix, dtype=float)
    if abs(top := max(map(growth, numpy.linalg.eigvals(rough)))) > 1e-5 * abs(rough).max() + 1e-12:
        return top
    with mp.workdps(80):
        return max(map(growth, eigenvalues(matrix)))


def slopes(function, point, names, step=_STEP):
    """The Jacobian of a function of a table, with respect to some of its names."""
    base = function(point)
    columns = [[(a - b) / step for a, b in zip(function(point | {x: point[x] + step}), base)] for x in names]
    return [list(row) for row in zip(*columns)]


def newton(function, point, names):
    """A root in these names, or None."""
    try:
        for _ in range(14):
            scale, residual = max(abs(point[x]) for x in names), function(point)
            if max(map(abs, residual)) <= _SETTLED * scale:
                return {x: mp.zero if abs(y) < _NOTHING * scale else y for x, y in point.items()}
            point = point | {x: point[x] - y for x, y in zip(names, solve(slopes(function, point, names), residual))}
    except ArithmeticError:
        pass
    return None


class Oracle:
    def __init__(self, equations, parameters):
        self.equations, self.states = equations, list(equations.right_sides)
        self.parameters = {name: number(value) for name, value in parameters.items()}

    def values(self, point, mode="smooth"):
        return Values(
            self._floats | point if mode == "float" else self.parameters | point, self.equations.definitions, mode
        )

    @cached_property
    def _floats(self):
        return {name: float(value) for name, value in self.parameters.items()}

    def right_sides(self, point, mode="smooth"):
        return list(map(self.values(point, mode), self.equations.right_sides.values()))

    def change(self, point, mode="smooth"):
        found = self.right_sides(point, mode)
        if growth := self.equations.growth:
            return [y - point[x] * self.values(point, mode)(growth) for x, y in zip(self.states, found)]
        return [y - point[x] for x, y in zip(self.states, found)] if self.equations.discrete else found

    def residual(self, point, mode="smooth"):
        """A conserved total takes the place of one equation."""
        found = self.change(point, mode)
        if closed := self.equations.closed:
            size = self.values({}, mode)[self.equations.size]
            found[self.states.index(closed[0])] = sum(point[x] for x in closed) - size
        return found

    def contains(self, point):
        return self.equations.real or min(point.values()) >= 0

    def is_equilibrium(self, point):
        try:
            return max(map(abs, self.residual(point))) <= NOISE * max(map(abs, [*point.values(), NOISE]))
        except ArithmeticError:
            return False

    def refined(self, rough, zero=()):
        """The equilibrium next to a point, with some states held at 0; None if there is none."""
        point = {x: mp.zero if x in zero else mp.mpf(rough[x]) for x in self.states}
        if not self.is_equilibrium(point) and (live := [x for x in self.states if x not in zero]):
            point = newton(lambda at: [y for x, y in zip(self.states, self.residual(at)) if x in live], point, live)
        return point if point and self.is_equilibrium(point) else None

    def landmark(self, guess):
        """The equilibrium at a guess, if it is in the domain."""
        try:
            point = {x: self.values({}, "snapped")(guess.get(x, "1")) for x in self.states}
        except ArithmeticError:
            return None
        point = self.refined(point, self.equations.infected)
        return point if point and self.contains(point) else None

    @cached_property
    def landmarks(self):
        return [point for point in map(self.landmark, self.equations.landmarks) if point]

    @property
    def disease_free(self):
        return next(iter(self.landmarks), None)

    @cached_property
    def equilibria(self):
        """Those in the domain that are known so far: `include` adds to them."""
        found = []
        for point in self.landmarks + self._search():
            if not any(same(point, other) for other in found):
                found.append(point)
        return found

    def include(self, rough):
        """The equilibrium in the domain that has these rounded coordinates, or None."""
        rough = {x: rough[x] for x in self.states}
        if known := [point for point in self.equilibria if same(point, rough, 1e-12)]:
            return known[0]
        point = self.refined(rough, zeros(rough))
        if not (point and same(point, rough, 1e-12) and self.contains(point)):
            return None
        self.equilibria.append(point)
        return point

    def is_nearly_at_rest(self, rough):
        """For a rounded point of a continuum, where Newton's method has no single root to find."""
        point = {x: mp.mpf(rough[x]) for x in self.states}
        try:
            if not any(self.change(point)):
                return self.contains(point)
            moved = self.change({x: y * (1 + mp.mpf(i + 1) ** 2 / 10**9) for i, (x, y) in enumerate(point.items())})
            return max(map(abs, self.change(point))) <= max(1e-12, *map(abs, moved)) / 100 and self.contains(point)
        except ArithmeticError:
            return False

    def is_smooth(self, point):
        """Whether the field has a derivative, from inside the domain."""
        inner = [x for x in self.states if point[x] or self.equations.real]
        try:
            forward = slopes(self.change, point, self.states)
            backward = slopes(self.change, point, inner, -_STEP)
            diagonal = slopes(lambda at: self.change({x: y + at["t"] for x, y in point.items()}), {"t": 0}, "t")
        except ArithmeticError:
            return False
        pairs = [(sum(row), x) for row, [x] in zip(forward, diagonal)]
        pairs += [(a[self.states.index(x)], y) for a, b in zip(forward, backward) for x, y in zip(inner, b)]
        return all(abs(a) < 1e30 and close(a, b, 1e-12, 1e-3) for a, b in pairs)

    def jacobian(self, point):
        return slopes(self.right_sides, point, self.states)

    def reduced_jacobian(self, point, without=()):
        """Within the level set of a conserved total."""
        closed = self.equations.closed
        kept = [x for x in self.states if x not in (*closed[:1], *without)]
        whole = {x: dict(zip(self.states, row)) for x, row in zip(self.states, self.jacobian(point))}
        return [[whole[x][y] - (whole[x][closed[0]] if y in closed else 0) for y in kept] for x in kept]

    def is_stable(self, point, without=()):
        """None on the boundary, or with no derivative."""
        if not self.is_smooth(point):
            return None
        if not (matrix := self.reduced_jacobian(point, without)):
            return True
        top = _largest(matrix, (lambda x: abs(x) - 1) if self.equations.discrete else (lambda x: x.real))
        return None if abs(top) < 1e-28 else bool(top < 0)

    def invasion(self, point):
        """F - V at a disease-free state."""
        infected = self.equations.infected
        rows = dict(zip(self.states, slopes(self.change, point, infected)))
        return [rows[x] for x in infected]

    def side(self, point):
        """The sign of the rate at which infection grows from a disease-free state."""
        rate = _largest(self.invasion(point), lambda x: x.real)
        return 0 if abs(rate) < 1e-28 else mp.sign(rate)

    def next_generation_number(self, point):
        """None unless the new infections are known and their split meets the hypotheses."""
        infected, terms = self.equations.infected, self.equations.new
        if terms is None or not self.is_smooth(point):
            return None
        new = slopes(lambda at: [self.values(at)(terms.get(x, "0")) for x in infected], point, infected)
        leaving = [[a - b for a, b in zip(*rows)] for rows in zip(new, self.invasion(point))]
        moves = [-x for i, row in enumerate(leaving) for j, x in enumerate(row) if i != j]
        minors = [determinant([row[: k + 1] for row in leaving[: k + 1]]) for k in range(len(infected))]
        if min(moves + sum(new, [])) < -NOISE or min(minors) < NOISE:
            return None
        entries = [i for i, x in enumerate(infected) if x in terms]
        stays = [solve(leaving, [int(i == j) for i in range(len(infected))]) for j in entries]
        return max(map(abs, eigenvalues([[mp.fdot(new[i], stay) for stay in stays] for i in entries])))

    def _search(self, starts=48):
        """The equilibria in the domain that Newton's method reaches from many starts."""
        seen = [numpy.array([float(point[x]) for x in self.states]) for point in self.landmarks]
        found, scale = [], max((abs(x).max() for x in seen), default=0) or 1.0
        for rough in self._rough_roots(scale, starts):
            if len(seen) < 10 and not any(numpy.allclose(rough, x, 1e-5, 1e-14 * scale) for x in seen):
                seen.append(rough)
                absent = [x for x, y in zip(self.states, rough) if abs(y) < 1e-30 * scale]
                if (point := self.refined(dict(zip(self.states, rough)), absent)) and self.contains(point):
                    # Far out, a bounded rate is lost in the size of the state.
                    found += [point] if max(map(abs, point.values())) < _FAR * scale else []
        return found

    def _rough_roots(self, scale, starts):
        size, draw = len(self.states), numpy.random.default_rng(0)
        x = scale * 10.0 ** draw.uniform(-1, 0.3, (starts, size))
        x[starts // 4 :] *= 10.0 ** draw.uniform(-6, 1, x[starts // 4 :].shape)
        x *= draw.choice([-1, 1], x.shape) if self.equations.real else 1
        with numpy.errstate(all="ignore"):
            for _ in range(40):
                # One complex step gives the values and the derivatives at once.
                moved = x[:, :, None] + 1e-90j * numpy.eye(size)
                values = self.residual(dict(zip(self.states, moved.transpose(1, 0, 2))), "float")
                values = numpy.nan_to_num(numpy.stack(values, 1))
                matrix = values.imag * 1e90
                matrix[~(abs(numpy.linalg.det(matrix)) > 0)] = numpy.eye(size)
                step = numpy.linalg.solve(matrix, -values.real[:, :, :1])[:, :, 0]
                x = x + step if self.equations.real else numpy.maximum(x + step, x / 100)
            return x[(abs(step) <= 1e-6 * abs(x) + 1e-15 * scale).all(1) & numpy.isfinite(x).all(1)]

    def is_backward(self, healthy, parameter, state):
        """At R0 = 1: whether the branch on which the state is just positive needs less transmission."""
        critical, small = self.parameters[parameter], (max(healthy.values()) or 1) * mp.mpf(10) ** -20
        start = healthy | {state: small, parameter: critical}
        point = newton(self.residual, start, [parameter, *(x for x in self.states if x != state)])
        if point is None or close(point[parameter], critical, 1e-50) or min(point[x] for x in self.states) < 0:
            return None
        return point[parameter] < critical

    def flow(self, start, duration):
        """Where a positive solution is after a time. Logarithms keep the deepest troughs positive."""

        def field(logarithms, _):
            sizes = numpy.exp(numpy.clip(logarithms, -300, 300))
            return numpy.array(self.change(dict(zip(self.states, sizes.tolist())), "float")) / sizes

        begin = numpy.log([float(start[x]) for x in self.states])
        path, report = odeint(field, begin, [0, duration], rtol=1e-7, atol=1e-7, mxstep=20_000, full_output=True)
        return dict(zip(self.states, numpy.exp(path[-1]))) if "successful" in report["message"] else None


def same(first, second, tolerance=1e-30):
    return all(close(first[x], second[x], tolerance) for x in first)


def zeros(point):
    return {state for state, value in point.items() if not value}


def side_of_one(value, tolerance=1e-28):
    return 0 if close(value, 1, tolerance) else mp.sign(value - 1)
