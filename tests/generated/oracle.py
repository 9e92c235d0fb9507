"""Equilibria, eigenvalues and R0 from the equations alone, by Newton's method and differences at 140 digits."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy
from generated.arithmetic import NOISE, Values, close, mp, number
from scipy.integrate import odeint

_STEP, _SETTLED, _NOTHING = (mp.mpf(10) ** -digits for digits in (70, 95, 80))


@dataclass(frozen=True)
class Equations:
    """A model as text. `new` are its new infections, and `healthy` is a guess at its disease-free state."""

    right_sides: dict
    infected: tuple = ()
    new: dict = field(default_factory=dict)
    definitions: dict = field(default_factory=dict)
    healthy: dict = field(default_factory=dict)
    discrete: bool = False
    total: str | None = None  # the parameter that the sum of the states keeps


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


def slopes(function, point, names):
    """The Jacobian of a function of a table, with respect to some of its names."""
    base = function(point)
    columns = [[(a - b) / _STEP for a, b in zip(function(point | {x: point[x] + _STEP}), base)] for x in names]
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
        return [y - point[x] for x, y in zip(self.states, found)] if self.equations.discrete else found

    def residual(self, point, mode="smooth"):
        """A conserved total takes the place of the first equation of a healthy state."""
        found = self.change(point, mode)
        if total := self.equations.total:
            spare = next(i for i, x in enumerate(self.states) if x in self.equations.healthy)
            found[spare] = sum(point[x] for x in self.states) - self.values({}, mode)[total]
        return found

    def is_at_rest(self, point):
        try:
            return max(map(abs, self.residual(point))) <= NOISE * max(map(abs, [*point.values(), NOISE]))
        except ArithmeticError:
            return False

    def refined(self, rough, zero=()):
        """The equilibrium next to a point, with some states held at 0; None if there is none."""
        point = {x: mp.zero if x in zero else mp.mpf(rough[x]) for x in self.states}
        if live := [x for x in self.states if x not in zero]:
            point = newton(lambda at: [y for x, y in zip(self.states, self.residual(at)) if x in live], point, live)
        return point if point and self.is_at_rest(point) else None

    @cached_property
    def disease_free(self):
        guess = self.equations.healthy
        return self.refined({x: self.values({})(guess.get(x, "1")) for x in self.states}, self.equations.infected)

    def jacobian(self, point):
        return slopes(self.right_sides, point, self.states)

    def reduced_jacobian(self, point):
        """Within the level set of a conserved total."""
        whole = self.jacobian(point)
        return [[x - row[-1] for x in row[:-1]] for row in whole[:-1]] if self.equations.total else whole

    def is_stable(self, point):
        """None on the boundary. Doubles settle the cases that are far from it."""
        matrix = self.reduced_jacobian(point)
        growth = (lambda x: abs(x) - 1) if self.equations.discrete else (lambda x: x.real)
        rough = numpy.array(matrix, dtype=float)
        top = max(map(growth, numpy.linalg.eigvals(rough)))
        if abs(top) < 1e-5 * abs(rough).max():
            with mp.workdps(80):
                top = max(map(growth, eigenvalues(matrix)))
        return None if abs(top) < 1e-28 else bool(top < 0)

    def invasion(self):
        """F - V at the disease-free state."""
        infected = self.equations.infected
        rows = dict(zip(self.states, slopes(self.change, self.disease_free, infected)))
        return [rows[x] for x in infected]

    @cached_property
    def r0(self):
        infected, terms = self.equations.infected, self.equations.new
        new = slopes(lambda at: [self.values(at)(terms.get(x, "0")) for x in infected], self.disease_free, infected)
        leaving = [[a - b for a, b in zip(*rows)] for rows in zip(new, self.invasion())]
        entries = [i for i, x in enumerate(infected) if x in terms]
        stays = [solve(leaving, [int(i == j) for i in range(len(infected))]) for j in entries]
        return max(map(abs, eigenvalues([[mp.fdot(new[i], stay) for stay in stays] for i in entries])))

    def search(self, known=(), starts=48):
        """The nonnegative equilibria, other than those known, that Newton's method reaches from many starts."""
        found, scale = [], float(max(self.disease_free.values())) or 1.0
        seen = [numpy.array([float(point[x]) for x in self.states]) for point in known]
        for rough in self._rough_roots(scale, starts):
            if len(seen) < len(known) + 8 and not any(numpy.allclose(rough, x, 1e-5, 1e-14 * scale) for x in seen):
                seen.append(rough)
                point = self.refined(dict(zip(self.states, rough)))
                if point and min(point.values()) >= 0 and not any(same(point, x) for x in (*known, *found)):
                    found.append(point)
        return found

    def _rough_roots(self, scale, starts):
        size, draw = len(self.states), numpy.random.default_rng(0)
        x = scale * 10.0 ** draw.uniform(-1, 0.3, (starts, size))
        x[starts // 4 :] *= 10.0 ** draw.uniform(-6, 1, x[starts // 4 :].shape)
        with numpy.errstate(all="ignore"):
            for _ in range(40):
                # One complex step gives the values and the derivatives at once.
                moved = x[:, :, None] + 1e-90j * numpy.eye(size)
                values = self.residual(dict(zip(self.states, moved.transpose(1, 0, 2))), "float")
                values = numpy.nan_to_num(numpy.stack(values, 1))
                matrix = values.imag * 1e90
                matrix[~(abs(numpy.linalg.det(matrix)) > 0)] = numpy.eye(size)
                step = numpy.linalg.solve(matrix, -values.real[:, :, :1])[:, :, 0]
                x = numpy.maximum(x + step, x / 100)
            return x[(abs(step) <= 1e-6 * x + 1e-15 * scale).all(1) & numpy.isfinite(x).all(1)]

    def is_backward(self, parameter, state):
        """At R0 = 1: whether the branch on which the state is just positive needs less transmission."""
        critical, small = self.parameters[parameter], max(self.disease_free.values()) * mp.mpf(10) ** -30
        start = self.disease_free | {state: small, parameter: critical}
        point = newton(self.residual, start, [parameter, *(x for x in self.states if x != state)])
        return None if point is None or close(point[parameter], critical, 1e-50) else point[parameter] < critical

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
