"""Matrices of rational functions, as lists of rows. The routines follow the pattern of zeros."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import reduce
from typing import TypeVar

from flint import fmpq_mat

from stability.algebra.budget import foresee, spend
from stability.algebra.rational import ONE, ZERO, Rat, exact, fraction, total
from stability.algebra.ring import ring_of
from stability.errors import Undefined

Matrix = Sequence[Sequence[Rat]]
T = TypeVar("T")
_MERGED = 8  # products of terms that fall together in one term of a minor, at most, as a rule
EIGENVALUE = "lambda'"  # no user's name holds a prime


def components(graph: Mapping[T, Iterable[T]]) -> list[list[T]]:
    """The strongly connected components, each after those it points to; otherwise in the graph's own order.

    Reachability is found by Warshall's algorithm, on rows of bits.
    """
    place = {node: position for position, node in enumerate(graph)}
    reach = [1 << place[node] | sum(1 << place[x] for x in set(graph[node]) if x in place) for node in graph]
    for middle in range(len(reach)):
        through = reach[middle]
        reach = [row | through if row >> middle & 1 else row for row in reach]
    groups: dict[int, list[T]] = {}
    for node, row in zip(graph, reach):
        groups.setdefault(row, []).append(node)
    return [groups[row] for row in sorted(groups, key=int.bit_count)]


def blocks(matrix: Matrix) -> list[list[int]]:
    """The index sets of the diagonal blocks of the block-triangular form."""
    return components({i: [j for j, entry in enumerate(row) if entry] for i, row in enumerate(matrix)})


def submatrix(matrix: Matrix, rows: Sequence[int], columns: Sequence[int] | None = None) -> list[list[Rat]]:
    """The entries in these rows and columns; without columns, the principal submatrix."""
    return [[matrix[i][j] for j in (rows if columns is None else columns)] for i in rows]


def mapped(matrix: Matrix, change: Callable[[Rat], Rat]) -> list[list[Rat]]:
    """The matrix with a change, which must keep zero, applied to every entry."""
    return [[change(entry) if entry else ZERO for entry in row] for row in matrix]


def identity(size: int) -> list[list[Rat]]:
    """The identity matrix."""
    return [[ONE if i == j else ZERO for j in range(size)] for i in range(size)]


def transpose(matrix: Matrix) -> list[list[Rat]]:
    """The transpose."""
    return [list(column) for column in zip(*matrix)]


def subtract(left: Matrix, right: Matrix) -> list[list[Rat]]:
    """The difference of two matrices."""
    return [[a - b if b else a for a, b in zip(*rows)] for rows in zip(left, right)]


def dot(left: Iterable[Rat], right: Iterable[Rat]) -> Rat:
    """The scalar product of two vectors."""
    return total(a * b for a, b in zip(left, right) if a and b)


def multiply(left: Matrix, right: Matrix) -> list[list[Rat]]:
    """The product of two matrices."""
    if is_numeric(left) and is_numeric(right) and left and right:
        return _from_numbers(to_numbers(left) * to_numbers(right))
    columns = transpose(right)
    return [[dot(row, column) for column in columns] for row in left]


def is_numeric(matrix: Matrix) -> bool:
    """Whether every entry is a rational number."""
    return all(entry.is_constant for row in matrix for entry in row)


def to_numbers(matrix: Matrix) -> fmpq_mat:
    """A matrix of rational numbers as FLINT's own."""
    return fmpq_mat([[exact(entry.leading) for entry in row] for row in matrix])


def _from_numbers(matrix: fmpq_mat) -> list[list[Rat]]:
    return [[Rat.of(fraction(entry)) if entry else ZERO for entry in row] for row in matrix.tolist()]


def _echelon(matrix: Matrix, width: int, is_zero: Callable[[Rat], bool]) -> dict[int, dict[int, Rat]]:
    """Gauss-Jordan on the first `width` columns: for each pivot column, its row without the pivot."""
    rows = [{j: entry for j, entry in enumerate(row) if entry} for row in matrix]
    pivots: dict[int, dict[int, Rat]] = {}
    for column in range(width):
        usable = [row for row in rows if column in row and not is_zero(row[column])]
        if not usable:
            continue
        chosen = min(usable, key=lambda row: (len(row), row[column].size))
        rows = [row for row in rows if row is not chosen]
        pivot = chosen.pop(column)
        chosen = {j: entry / pivot for j, entry in chosen.items()}
        for row in (*rows, *pivots.values()):
            if scale := row.pop(column, None):
                for j, entry in chosen.items():
                    row[j] = row.get(j, ZERO) - scale * entry
        pivots[column] = chosen
    return pivots


def solve(matrix: Matrix, right: Matrix, is_zero: Callable[[Rat], bool] = lambda x: not x) -> list[list[Rat]]:
    """X with matrix * X = right, by Gauss-Jordan elimination. Raises Undefined if the matrix is singular."""
    size = len(matrix)
    if size > 6 and is_numeric(matrix) and is_numeric(right) and to_numbers(matrix).rank() == size:
        return _from_numbers(to_numbers(matrix).solve(to_numbers(right)))
    pivots = _echelon([[*a, *b] for a, b in zip(matrix, right)], size, is_zero)
    if len(pivots) < size:
        raise Undefined("the matrix is singular")
    return [[pivots[i].get(size + j, ZERO) for j in range(len(right[0]))] for i in range(size)]


def nullspace(matrix: Matrix, is_zero: Callable[[Rat], bool] = lambda x: not x) -> list[list[Rat]]:
    """A basis of the vectors that the matrix sends to zero; each is 1 in a place where the others are 0."""
    width = len(matrix[0])
    pivots = _echelon(matrix, width, is_zero)
    return [
        [-pivots[i].get(free, ZERO) if i in pivots else ONE if i == free else ZERO for i in range(width)]
        for free in range(width)
        if free not in pivots
    ]


def determinant(matrix: Matrix) -> Rat:
    """The determinant, by Laplace expansion with each minor computed once.

    Denominators are cleared first, so that no gcd is needed.
    """
    if not matrix:
        return ONE
    if is_numeric(matrix):
        return Rat.of(fraction(to_numbers(matrix).det()))
    ring = ring_of(name for row in matrix for entry in row for name in entry.variables)
    rows, scale = [], ONE
    for row in matrix:
        entries = {j: entry.within(ring) for j, entry in enumerate(row) if entry}
        common = reduce(lambda a, b: a * (b * a).denominator, entries.values(), ONE)
        rows.append({j: entry * common for j, entry in entries.items()})
        scale *= common
    everything = (1 << len(rows)) - 1
    minors = {0: ONE}
    for position, entries in enumerate(rows):
        later = sum(1 << j for j in {j for other in rows[position + 1 :] for j in other})
        grown: dict[int, Rat] = {}
        spend(len(minors) * len(entries))
        pairs = [(x, j) for x in minors for j in entries if not x >> j & 1 and x | 1 << j | later == everything]
        foresee(_least_work([minors[used].size * entries[j].size for used, j in pairs], rows[position + 1 :]))
        for used, j in pairs:
            term = minors[used] * (-entries[j] if (used >> j).bit_count() % 2 else entries[j])
            grown[used | 1 << j] = grown.get(used | 1 << j, ZERO) + term
        minors = grown
    return minors.get(everything, ZERO) / scale


def _least_work(products: Sequence[int], rows: Sequence[Mapping[int, Rat]]) -> float:
    """A low estimate: these products of terms, and then the largest result times the shortest entry of each row."""
    shortest = (min((entry.size for entry in row.values()), default=0) for row in rows)
    return sum(products) + max(products, default=0) / _MERGED * sum(shortest)


def leading_minors(matrix: Matrix) -> list[Rat]:
    """The leading principal minors, from order 1 up."""
    return [determinant(submatrix(matrix, range(size))) for size in range(1, len(matrix) + 1)]


def characteristic(matrix: Matrix) -> list[Rat]:
    """The coefficients of det(lambda*1 - matrix), highest power first."""
    if matrix and is_numeric(matrix):
        return [Rat.of(fraction(value)) for value in reversed(to_numbers(matrix).charpoly().coeffs())]
    variable, product = Rat.symbol(EIGENVALUE), ONE
    for block in blocks(matrix):
        product *= determinant([[variable - matrix[i][j] if i == j else -matrix[i][j] for j in block] for i in block])
    return product.coefficients(EIGENVALUE)[::-1]


def monic_factors(coefficients: Sequence[Rat]) -> list[tuple[Rat, ...]]:
    """The factors of a polynomial, each monic, highest power first, and repeated as often as it divides."""
    variable = Rat.symbol(EIGENVALUE)
    whole = reduce(lambda value, coefficient: value * variable + coefficient, coefficients, ZERO)
    found = []
    for factor, power in whole.numerator.factors[1]:
        if factor.degree(EIGENVALUE):
            parts = factor.coefficients(EIGENVALUE)[::-1]
            found += [tuple(part / parts[0] for part in parts)] * power
    return sorted(found, key=len)
