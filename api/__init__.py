"""Run the theorems of Bubeck and Cesa-Bianchi's bandit survey, and judge them.

The stable interface is the `bandits` command, its JSON record and the names in `__all__`,
here and in `bandits.authoring`. Every other module is internal, and may change in any release.
"""

# setup_editors.py links the subpackages from a second directory. Jedi looks there only if these
# first lines mention `extend_path(__path__, __name__)`. Python itself needs no such call.

TYPE_CHECKING = False  # Importing `typing` would delay the handling of Ctrl-C.

if TYPE_CHECKING:
    from bandits._functions import check, compare, hunt, load, proof, sweep, verify
    from bandits._result import Result
    from bandits.engine.user_io.errors import InputError

__all__ = [
    "InputError",
    "Result",
    "__version__",
    "check",
    "compare",
    "hunt",
    "load",
    "proof",
    "sweep",
    "verify",
]

__version__ = "0.2.0"

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        """They load on first use, so that `bandits --help` does not wait for NumPy."""
        if name not in __all__:
            raise AttributeError(f"module 'bandits' has no attribute {name!r}")
        import importlib

        return getattr(importlib.import_module("bandits._functions"), name)

    def __dir__() -> list[str]:
        return __all__
