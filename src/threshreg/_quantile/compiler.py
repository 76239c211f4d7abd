"""How each @kernel of the simplex method is compiled, so that the first fit does not wait long.

Numba and LLVM do much that these have no use for. Above all, LLVM makes unrolled and vectorised
copies of each loop, although most loops here run only a few times or work on `lanes` already.
"""

from functools import partial
from typing import Any

import numba
from llvmlite import binding, ir
from numba.core.compiler import Compiler, Flags
from numba.core.typed_passes import NativeLowering

from threshreg._quantile.lowering import BriefLowering

# These serve closures, array expressions and the like.
_IDLE_PASSES = {
    "with_lifting",
    "inline_closure_likes",
    "inline_inlinables",
    "inline_overloads",
    "dead_branch_prune",
    "nopython_rewrites",
}
_VISIBLE = ("external", "linkonce_odr")
_NEW_PASS_MANAGER = numba.version_info.short >= (0, 62)


class _Flags(Flags):
    """Quick to compare, which numba does for every overload that it tries."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Flags) and self._values == other._values

    def __hash__(self) -> int:
        return len(self._values)


class ForPython(Compiler):
    """For a kernel that allocates nothing, and whose loops are short."""

    vectorises = False

    def define_pipelines(self) -> list[Any]:
        pipelines = super().define_pipelines()
        for pipeline in pipelines:
            pipeline.passes = [
                (BriefLowering if step is NativeLowering else step, description)
                for step, description in pipeline.passes
                if step.name() not in _IDLE_PASSES
            ]
            pipeline.finalize()
        return pipelines

    def compile_extra(self, function: Any) -> Any:
        library = self.state.targetctx.codegen().create_library(function.__qualname__)
        library.enable_object_caching()
        self._adapt(library)
        self.state.library, self.state.flags = library, _Flags(self.state.flags)
        return super().compile_extra(function)

    def _adapt(self, library: Any) -> None:
        add_module = library.add_ir_module
        if not self.vectorises:
            library.add_ir_module = lambda module: add_module(_with_plain_loops(module))
        if _NEW_PASS_MANAGER:
            library._optimize_functions = partial(_tidy, library.codegen)
            library._optimize_final_module = partial(_optimise_once, library)


class ForCallersOnly(ForPython):
    """Leaves a kernel that Python never calls as LLVM code, to be optimised within its callers."""

    def _adapt(self, library: Any) -> None:
        super()._adapt(library)
        library._optimize_final_module = partial(_emit_nothing, library)


class Vectorised(ForCallersOnly):
    """The same for a kernel whose loops are long."""

    vectorises = True


def _with_plain_loops(module: ir.Module) -> ir.Module:
    """Mark each branch to an earlier block, which tells LLVM to leave that loop as it is."""
    hint = module.add_metadata([module.add_metadata(["llvm.loop.disable_nonforced"])])
    hint.operands = (hint, *hint.operands)  # a loop's node must begin with itself
    for function in module.functions:
        earlier = set()
        for block in function.blocks:
            earlier.add(block)
            if any(target in earlier for target in block.terminator.operands):
                block.terminator.set_metadata("llvm.loop", hint)
    return module


def _tidy(codegen: Any, module: binding.ModuleRef) -> None:
    """Only shrink the code, since it is optimised in full once its callees are linked in."""
    module.data_layout = codegen._data_layout
    passes = binding.create_new_module_pass_manager()
    passes.add_sroa_pass()
    passes.add_instruction_combine_pass()
    passes.add_simplify_cfg_pass()
    passes.run(module, codegen._pass_builder())


def _optimise_once(library: Any) -> None:
    """Numba's first round is for reference counts, and there are none."""
    passes, builder = library.codegen._module_pass_manager()
    passes.run(library._final_module, builder)


def _emit_nothing(library: Any) -> None:
    module = library._final_module
    library._shared_module = module.clone()
    for copy, linkage in (
        (library._shared_module, "linkonce_odr"),
        (module, "available_externally"),
    ):
        for defined in copy.functions:
            if not defined.is_declaration and defined.linkage.name in _VISIBLE:
                defined.linkage = linkage
