"""Shorter LLVM code than numba's, with the same meaning, for a @kernel that allocates nothing."""

from typing import Any

from numba import types
from numba.core import cgutils, ir
from numba.core.compiler_machinery import register_pass
from numba.core.lowering import Lower
from numba.core.typed_passes import NativeLowering
from numba.np.arrayobj import load_item, store_item


class _Lower(Lower):
    def lower_inst(self, inst: Any) -> None:
        if isinstance(inst, ir.Del):  # there is no reference to release
            return
        if isinstance(inst, ir.SetItem | ir.StaticSetItem):
            index = inst.index if isinstance(inst, ir.SetItem) else inst.index_var
            if (pointer := self._element(inst.target, index)) is not None:
                kind = self.typeof(inst.target.name)
                value = self._cast_var(inst.value, kind.dtype)
                return store_item(self.context, self.builder, kind, value, pointer)
        super().lower_inst(inst)

    def lower_expr(self, resty: types.Type, expr: Any) -> Any:
        if expr.op in ("getitem", "static_getitem"):
            index = expr.index if expr.op == "getitem" else expr.index_var
            if (pointer := self._element(expr.value, index)) is not None:
                kind = self.typeof(expr.value.name)
                value = load_item(self.context, self.builder, kind, pointer)
                return self.context.cast(self.builder, value, kind.dtype, resty)
        return super().lower_expr(resty, expr)

    def _element(self, array: ir.Var, index: ir.Var | None) -> Any:
        """The address of one element of a C array. None for any other kind of indexing."""
        kind = self.typeof(array.name)
        if index is None or not isinstance(kind, types.Array) or kind.layout != "C":
            return None
        given: Any = self.typeof(index.name)
        kinds = list(getattr(given, "types", [given]))
        if len(kinds) != kind.ndim or not all(isinstance(k, types.Integer) for k in kinds):
            return None
        builder, value, places = self.builder, self.loadvar(array.name), self.loadvar(index.name)
        field = self.context.data_model_manager[kind].get_field_position
        places = [places] if kinds == [given] else cgutils.unpack_tuple(builder, places)
        offset = None
        for axis, (place, each) in enumerate(zip(places, kinds, strict=True)):
            place = self.context.cast(builder, place, each, types.intp)
            length = builder.extract_value(value, [field("shape"), axis])
            if each.signed:
                negative = builder.icmp_signed("<", place, place.type(0))
                place = builder.select(negative, builder.add(place, length), place)
            offset = place if offset is None else builder.add(builder.mul(offset, length), place)
        return builder.gep(builder.extract_value(value, field("data")), [offset])


@register_pass(mutates_CFG=True, analysis_only=False)
class BriefLowering(NativeLowering):
    _name = "threshreg_brief_lowering"
    lowering_class = _Lower
