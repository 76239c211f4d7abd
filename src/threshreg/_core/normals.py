"""Standard normal draws in bulk.

Drawing normals is the largest cost of a bootstrap, and NumPy makes them one call at a time. This
runs two of its own algorithms, the SFC64 generator and Marsaglia and Tsang's exact ziggurat, in
parallel streams that vector instructions can advance together. The caller's generator seeds the
streams, and settles the rare draws that fall outside a layer's rectangle.
"""

import math

import numpy as np
from numpy.typing import NDArray

from threshreg._core.arrays import Floats
from threshreg._core.jit import kernel

_STREAMS = 64
_LAYERS = 1024
# The start of the tail for which 1,024 layers of equal area end exactly at the mode.
_TAIL = 4.038849846109505


def _layer_edges() -> Floats:
    """The right edge of each layer, from the base, which has the area of the tail too, up."""
    height = np.exp(-0.5 * _TAIL**2)
    area = _TAIL * height + np.sqrt(np.pi / 2) * math.erfc(_TAIL / np.sqrt(2))
    edges = [area / height, _TAIL]
    while len(edges) < _LAYERS:
        height += area / edges[-1]
        edges.append(np.sqrt(-2 * np.log(height)))
    return np.array([*edges, 0.0])


_EDGES = _layer_edges()


@kernel
def _advance(state: NDArray[np.uint64], bits: NDArray[np.uint64]) -> None:
    """One SFC64 step of every stream. `state` is (4, streams)."""
    for stream in range(len(bits)):
        a, b, c, counter = state[0, stream], state[1, stream], state[2, stream], state[3, stream]
        bits[stream] = result = a + b + counter
        state[0, stream] = b ^ (b >> np.uint64(11))
        state[1, stream] = c + (c << np.uint64(3))
        state[2, stream] = ((c << np.uint64(24)) | (c >> np.uint64(40))) + result
        state[3, stream] = counter + np.uint64(1)


@kernel
def _outside(rng: np.random.Generator, value: float, layer: int) -> float:
    """Finish a draw that fell in the tail or in a layer's wedge."""
    if layer == 0:
        while True:
            excess = -np.log1p(-rng.random()) / _TAIL
            if -2 * np.log1p(-rng.random()) >= excess * excess:
                return np.copysign(_TAIL + excess, value)
    low, high = np.exp(-0.5 * _EDGES[layer] ** 2), np.exp(-0.5 * _EDGES[layer + 1] ** 2)
    if low + rng.random() * (high - low) < np.exp(-0.5 * value * value):
        return value
    return rng.standard_normal()


@kernel
def _fill(rng: np.random.Generator, state: NDArray[np.uint64], out: Floats) -> None:
    streams = state.shape[1]
    bits, mask = np.empty(streams, np.uint64), np.uint64(_LAYERS - 1)
    for step in range(len(out)):
        _advance(state, bits)
        misses = 0
        for stream in range(streams):
            layer = bits[stream] & mask
            value = ((np.int64(bits[stream]) >> 11) + 0.5) * 2.0**-52 * _EDGES[layer]
            out[step, stream] = value
            misses += abs(value) >= _EDGES[layer + np.uint64(1)]
        for stream in range(streams if misses else 0):
            missed = np.int64(bits[stream] & mask)
            if abs(out[step, stream]) >= _EDGES[missed + 1]:
                out[step, stream] = _outside(rng, out[step, stream], missed)


def normals(rng: np.random.Generator, *shape: int) -> Floats:
    """Independent N(0, 1) draws. Below a few thousand, `rng.standard_normal` is quicker."""
    size = math.prod(shape)
    out = np.empty((-(-size // _STREAMS), _STREAMS))
    _fill(rng, rng.integers(2**64, size=(4, _STREAMS), dtype=np.uint64), out)
    return out.reshape(-1)[:size].reshape(shape)
