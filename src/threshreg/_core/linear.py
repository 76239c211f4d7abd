"""Least squares in centred, scaled and orthonormal coordinates."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from threshreg._core.arrays import Floats, Ints
from threshreg._core.errors import InputError
from threshreg._core.jit import kernel
from threshreg._core.memory import empty

# A matrix, or its parts side by side, which saves a copy.
Columns = Floats | tuple[Floats, ...]

COLLINEAR = 1e-11
EXACT_FIT = 1e-24
_MANY_ROWS = 20_000
_NO_WEIGHTS = np.empty(0)


class CollinearError(InputError):
    """Column number `position` adds nothing to the columns before it."""

    def __init__(self, position: int, name: str) -> None:
        super().__init__(f"{name!r} is constant, or collinear with the other regressors")
        self.position, self.name = position, name

    def __reduce__(self) -> tuple[type, tuple[int, str]]:
        return type(self), (self.position, self.name)


@dataclass(frozen=True)
class Span:
    """An orthonormal `basis` (rows, p) of weighted columns: columns @ to_coefficients = basis."""

    basis: Floats
    to_coefficients: Floats

    def residuals(self, values: Floats) -> Floats:
        # `@` keeps other threads waiting for Python's lock when its result is small.
        fitted = np.matmul(self.basis, np.dot(self.basis.T, values), out=empty(*values.shape))
        return np.subtract(values, fitted, out=fitted)

    def coefficients(self, values: Floats) -> Floats:
        return self.to_coefficients @ np.dot(self.basis.T, values)


def stack(*parts: Floats) -> Floats:
    """Vectors and matrices side by side, with each column contiguous in memory."""
    rows = [part.T if part.ndim > 1 else part[None] for part in parts]
    return np.concatenate(rows, out=empty(sum(map(len, rows)), len(parts[0]))).T


def reordered(columns: Floats, order: Ints) -> Floats:
    """`columns[order]`, with each column contiguous in memory."""
    if len(order) < _MANY_ROWS:
        return columns.T.take(order, axis=1).T
    moved = empty(len(order), columns.shape[1], dtype=columns.dtype, order="F")
    for source, target in zip(columns.T, moved.T, strict=True):
        if source[0] == source[-1] and (source == source[0]).all():  # an intercept
            target[:] = source[0]
        else:
            source.take(order, out=target, mode="wrap")  # the default mode fills a copy first
    return moved


@kernel(fastmath={"reassoc", "contract"})
def _prepare(columns: Floats, root_weights: Floats, transform: Floats, lengths: Floats) -> None:
    """Centre and weight `columns` (p, rows) in place. `transform` and `lengths` start at zero."""
    width, rows = columns.shape
    constant = -1
    for j in range(width - 1, -1, -1):
        transform[j, j], same = 1.0, 0
        while same < rows and columns[j, same] == columns[j, 0]:
            same += 1
        if rows and same == rows and columns[j, 0] != 0:
            constant, lengths[j] = j, 1.0  # a mark, until its length is known
    level = columns[constant, 0] if constant >= 0 else 1.0
    for j in range(width):
        mean = square = 0.0
        if constant >= 0 and not lengths[j]:
            for row in range(rows):
                mean += columns[j, row]
            mean /= rows
            transform[constant, j] = -mean / level
        for row in range(rows):
            columns[j, row] -= mean
        for row in range(len(root_weights)):
            columns[j, row] *= root_weights[row]
        for row in range(rows):
            square += columns[j, row] * columns[j, row]
        lengths[j] = np.sqrt(square)


@kernel(fastmath={"reassoc", "contract"})
def _divide(transform: Floats, packed: Floats, lengths: Floats) -> int:
    """Multiply `transform` by the inverse of the triangle of a QR factorisation, in place.

    `packed` is LAPACK's, transposed. Returns the first collinear column, or -1.
    """
    width = len(lengths)
    for j in range(width):
        if abs(packed[j, j]) <= COLLINEAR * lengths[j]:
            return j
    for i in range(width):
        first = 0
        while transform[i, first] == 0:  # most rows start at the diagonal
            first += 1
        for j in range(first, width):
            entry = transform[i, j]
            for earlier in range(np.uint64(first), np.uint64(j)):
                entry -= transform[i, earlier] * packed[j, earlier]
            transform[i, j] = entry / packed[j, j]
    return -1


def _prepared(columns: Columns, roots: Floats, overwrite: bool) -> tuple[Floats, Floats, Floats]:
    if isinstance(columns, tuple):
        centred = stack(*columns)
    elif overwrite and columns.flags.f_contiguous and columns.dtype == float:
        centred = columns
    else:
        centred = stack(columns)
    width = centred.shape[1]
    transform, lengths = np.zeros((width, width)), np.zeros(width)
    _prepare(centred.T, roots, transform, lengths)
    return centred, transform, lengths


def centre(columns: Columns, *, overwrite: bool = False) -> tuple[Floats, Floats]:
    """Take the means out if one column is constant. Returns (centred, T): columns @ T = centred."""
    return _prepared(columns, _NO_WEIGHTS, overwrite)[:2]


def span_of(
    columns: Columns,
    names: Sequence[str] = (),
    root_weights: Floats | None = None,
    *,
    overwrite: bool = False,
) -> Span:
    """Factor `columns` (rows, p), each row times its root weight. Raises CollinearError.

    With `overwrite`, the basis may take the place of `columns` in memory.
    """
    roots = _NO_WEIGHTS if root_weights is None else np.ascontiguousarray(root_weights)
    centred, transform, lengths = _prepared(columns, roots, overwrite)
    rows, width = centred.shape
    if rows < width:
        raise InputError(f"{rows} rows are too few for {width} coefficients")
    if width == 0:
        return Span(np.empty((rows, 0), order="F"), np.empty((0, 0)))
    packed, reflectors, *_ = lapack.dgeqrf(centred, lwork=64 * width, overwrite_a=True)
    if (position := _divide(transform, packed.T, lengths)) >= 0:
        raise CollinearError(position, names[position] if names else f"column {position + 1}")
    return Span(lapack.dorgqr(packed, reflectors, lwork=64 * width, overwrite_a=True)[0], transform)


def widened(span: Span, columns: Floats) -> Span:
    """The span with more, already weighted, `columns`. Raises CollinearError."""
    loadings = span.basis.T @ columns
    basis = empty(len(columns), len(loadings) + columns.shape[1], order="F")
    basis[:, : len(loadings)], rest = span.basis, basis[:, len(loadings) :]
    np.subtract(columns, np.matmul(loadings.T, span.basis.T, out=rest.T).T, out=rest)
    added = span_of(rest, overwrite=True)
    rest[:] = added.basis
    lengths = np.sqrt(np.einsum("ij,ij->j", columns, columns))
    if (dependent := np.abs(added.to_coefficients.diagonal()) * lengths * COLLINEAR >= 1).any():
        raise CollinearError(len(loadings) + int(dependent.argmax()), "an added column")
    old, new = span.to_coefficients, added.to_coefficients
    to_coefficients = np.zeros((len(old) + len(new), len(loadings) + len(new)))
    upper, known = to_coefficients[: len(old)], len(loadings)
    upper[:, :known], upper[:, known:] = old, -old @ loadings @ new
    to_coefficients[len(old) :, known:] = new
    return Span(basis, to_coefficients)


def span_of_independent(columns: Floats, root_weights: Floats | None = None) -> Span:
    """Like `span_of`, leaving out each column that adds nothing. Only the basis is meaningful."""
    while True:
        try:
            return span_of(columns, root_weights=root_weights)
        except CollinearError as error:
            columns = np.delete(columns, error.position, axis=1)


def is_rounding(residuals: Floats, outcome: Floats) -> bool:
    """Whether a fit is exact, so that its residuals are only rounding errors."""
    return bool(residuals @ residuals <= EXACT_FIT * (outcome @ outcome))


def require_noise(outcome: Floats, residuals: Floats) -> None:
    """Refuse an outcome that the model without a threshold already fits to rounding error."""
    if is_rounding(residuals, outcome):
        raise InputError(
            "the outcome is constant, or fitted exactly without a threshold: there is none to find"
        )
