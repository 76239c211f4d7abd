"""Many arrays behind one pointer, and calls by address.

Both save compiling. Numba passes a tuple of arrays as seven arguments for each array, and it
compiles the callees of a @kernel again inside every caller.
"""

from functools import cache
from math import prod
from typing import Any, NoReturn

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, intrinsic, models, register_model, unbox

_LINE = 64  # each array starts on a cache line, or every vector load would straddle two
_SLOTS = 4  # in the table, for each array: its offset and up to three lengths
_WORD = ir.IntType(64)


class PackedType(types.Type):
    def __init__(self, name: str, arrays: dict[str, types.Array]) -> None:
        self.arrays = arrays
        super().__init__(name)


class Layout:
    """Where each array lies in a block of memory, which starts with a table that says so."""

    def __init__(self, name: str, copies: int = 0, /, **arrays: tuple[Any, ...]) -> None:
        """Each of `arrays` is a dtype followed by a shape.

        One more array, `tail` (1 + copies, words), starts where the one named `state` does. Its
        first row spans all the arrays from there on, and its other rows have room for copies.
        """
        self.table = np.zeros((len(arrays) + 1, _SLOTS), np.int64)
        self.size, self.views = self.table.nbytes, {}
        for field, (dtype, *shape) in arrays.items():
            offset = self.size + -self.size % _LINE
            self.views[field] = shape, dtype, offset
            self.size = offset + prod(shape) * np.dtype(dtype).itemsize
        offset = self.views["state"][2]
        words = -((offset - self.size) // _LINE) * _LINE // 8
        self.views["tail"] = [1 + copies, words], np.int64, offset
        self.size = offset + 8 * words * (1 + copies)
        for row, (shape, _, offset) in zip(self.table, self.views.values(), strict=True):
            row[: 1 + len(shape)] = offset, *shape
        self.type = _type_of(name, tuple((f, v[1], len(v[0])) for f, v in self.views.items()))


@cache
def _type_of(name: str, fields: tuple[tuple[str, Any, int], ...]) -> PackedType:
    arrays = {f: types.Array(numba.from_dtype(np.dtype(d)), ndim, "C") for f, d, ndim in fields}
    return PackedType(name, arrays)


class Packed:
    """Arrays of zeros, which are attributes in Python and in kernels alike."""

    def __init__(self, layout: Layout) -> None:
        memory = np.zeros(layout.size + _LINE, np.uint8)
        start = memory.ctypes.data
        self._memory, self._address = memory[-start % _LINE :], start + -start % _LINE
        self._views, self._numba_type_ = layout.views, layout.type
        np.ndarray(layout.table.shape, np.int64, self._memory)[:] = layout.table

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name not in self._views:
            raise AttributeError(name)
        shape, dtype, offset = self._views[name]
        return self.__dict__.setdefault(name, np.ndarray(shape, dtype, self._memory, offset))

    def __reduce__(self) -> NoReturn:
        raise TypeError("a copy would point into the original's memory")


register_model(PackedType)(models.OpaqueModel)


@unbox(PackedType)
def _unbox(_: PackedType, instance: Any, c: Any) -> NativeValue:
    address = c.pyapi.object_getattr_string(instance, "_address")
    pointer = c.pyapi.long_as_voidptr(address)
    c.pyapi.decref(address)
    return NativeValue(pointer)


@infer_getattr
class _Attributes(AttributeTemplate):
    key = PackedType

    def generic_resolve(self, packed: PackedType, name: str) -> types.Array | None:  # type: ignore[override]
        return packed.arrays.get(name)


@lower_getattr_generic(PackedType)
def _array(context: Any, builder: Any, packed: PackedType, base: Any, name: str) -> Any:
    kind, first = packed.arrays[name], _SLOTS * list(packed.arrays).index(name)
    table = builder.bitcast(base, _WORD.as_pointer())
    entries = [builder.load(builder.gep(table, [_WORD(first + j)])) for j in range(kind.ndim + 1)]
    for entry in entries:  # no store changes the table, so loops need not read it again
        entry.set_metadata("invariant.load", builder.module.add_metadata([]))
    offset, *shape = entries
    item = context.get_data_type(kind.dtype)
    strides, count = [_WORD(context.get_abi_sizeof(item))], shape[0]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
        count = builder.mul(count, length)
    members = {
        "nitems": count,
        "itemsize": strides[-1],
        "data": builder.bitcast(builder.gep(base, [offset]), item.as_pointer()),
        "shape": cgutils.pack_array(builder, shape),
        "strides": cgutils.pack_array(builder, strides),
    }
    model, array = context.data_model_manager[kind], context.get_constant_null(kind)
    for member, value in members.items():
        array = builder.insert_value(array, value, model.get_field_position(member))
    return array


def address_of(function: Any, *arguments: Any) -> int:
    """Where the machine code of a kernel starts, for arguments like these. It returns a float."""
    signature = tuple(map(numba.typeof, arguments))
    function.compile(signature)
    compiled = function.overloads[signature]
    assert compiled.signature.return_type == types.float64
    return compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)


def _call_at(_: Any, address: types.Type, arguments: Any) -> Any:
    """`call_at(address, arguments)`. Their types must be those that `address_of` was given."""

    def generate(context: Any, builder: Any, _: Any, values: Any) -> Any:
        convention, kinds = context.call_conv, list(arguments)
        prototype = convention.get_function_type(types.float64, kinds)
        function = builder.inttoptr(values[0], prototype.as_pointer())
        passed = cgutils.unpack_tuple(builder, values[1])
        return convention.call_function(builder, function, types.float64, kinds, passed)[1]

    return types.float64(address, arguments), generate


call_at: Any = intrinsic(_call_at)
