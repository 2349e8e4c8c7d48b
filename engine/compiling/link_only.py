"""Keeps Numba from optimising and assembling separately each function that a loop calls.

Numba makes machine code for every function, with all that it calls, so a game whose parts nest
five deep is built ten times over. Only the loop is ever entered, and it inlines the rest.
"""

# Numba's compiler classes are untyped.
# mypy: allow-untyped-defs, allow-untyped-calls, allow-subclassing-any

from numba.core import codegen, compiler


class _LinkOnlyLibrary(codegen.JITCodeLibrary):
    def _optimize_final_module(self):
        pass

    def _finalize_final_module(self):
        # Numba stores each function's environment in a global, which must have an address.
        whole = self._final_module  # type: ignore[has-type]
        slots = [str(slot) for slot in whole.global_variables if "NumbaEnv" in slot.name]
        self._finalize_dynamic_globals()
        self._final_module = codegen.ll.parse_assembly("\n".join(slots))
        super()._finalize_final_module()
        self._slots, self._final_module = self._final_module, whole


class LinkOnlyCompiler(compiler.Compiler):
    def compile_extra(self, function):
        generator = self.state.targetctx.codegen()
        self.state.library = _LinkOnlyLibrary(generator, function.__qualname__)
        return super().compile_extra(function)
