"""What a file's text says of its loops: which code may pull an arm, and how the file calls it."""

import ast
import contextlib
import inspect
import re
import textwrap
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from pathlib import Path

from bandits.engine.user_io.errors import InputError
from bandits.engine.user_io.formatting import plain
from bandits.experiments.user_code.lenient import neighbour
from bandits.experiments.user_code.loading import UserCode, UserFile
from bandits.experiments.user_code.loops import sites
from bandits.experiments.user_code.loops.names import counts_arms, is_named
from bandits.experiments.user_code.loops.other_draws import RewardDraws
from bandits.experiments.user_code.sources import parsed
from bandits.experiments.user_code.statements import in_scope, last_name, top_level

LOOPS = (ast.For, ast.While)
_CHOOSING = "argmax|argmin|max|index|choice|choices|randint|randrange|integers|multinomial"
_OF_A_SIZE = r"\w+\.(?:zeros|ones)\((\d+)\)|\[[^],]+\] \* (\d+)"
_LIBRARIES = ("np", "numpy", "random", "rng", "plt", "torch", "optimizer", "stats", "nx", "math")


class Outline:
    """The first tree is the file's, and the others are those of the neighbours that it imports."""

    def __init__(self, trees: Sequence[ast.Module], reward: str = "") -> None:
        self.tree, self.nodes = trees[0], [node for tree in trees for node in ast.walk(tree)]
        found = [RewardDraws(tree) for tree in trees]
        self.draws = {node: draw for each in found for node, draw in each.found.items()}
        self.tables = {name for each in found for name in each.tables.values()}
        self.filling, self.sweeps = found[0].tables, found[0].sweeps
        self.functions = [each for each in self.nodes if isinstance(each, ast.FunctionDef)]
        self._by_name: dict[str, list[ast.FunctionDef]] = {}
        for each in self.functions:
            self._by_name.setdefault(each.name, []).append(each)
        self._reached: dict[tuple[ast.AST, str], list[ast.AST]] = {}
        classes = [each for each in reversed(self.nodes) if isinstance(each, ast.ClassDef)]
        self.classes = {each.name: each for each in sorted(classes, key=lambda c: c.lineno)}
        self.own = {
            each.name: each
            for each in top_level(self.tree)[0]
            if isinstance(each, ast.FunctionDef | ast.ClassDef)
        }
        self.replaced: list[str] = []  # The expressions that were found by a pattern.
        for tree in trees:
            self._add_sites(tree, reward)

    def _add_sites(self, tree: ast.Module, reward: str) -> None:
        def add(pattern: ast.expr) -> None:
            for node, draw in sites.matches(pattern, tree, self.reached).items():
                if sites.changes_something(self.reached(node)):
                    raise InputError(
                        f"{plain(ast.unparse(node))} does more than draw a reward. "
                        "Give --reward the expression inside it that draws."
                    )
                self.draws[node] = draw
                self.replaced.append(ast.unparse(node))

        if reward:
            add(sites.read_pattern(reward))
        for guess in sites.guesses(tree):
            unseen = not self.draws_in(guess.value)
            if unseen and sites.only_draws(guess, tree, self.reached, set(self._by_name)):
                add(guess.pattern)

    def reward_hint(self) -> str:
        """How to say where its rewards come from."""
        likeliest = next(sites.guesses(self.tree), None)
        if likeliest and not self.draws_in(likeliest.value):
            pattern = plain(ast.unparse(likeliest.pattern), 100).replace('"', "'")
            seen = plain(ast.unparse(likeliest.value), 100)
            return f'If `{seen}` is the reward, give --reward "{pattern}".'
        return 'If one expression gives the reward, state it, as in --reward "roll(arm)".'

    @staticmethod
    def of(code: UserCode) -> "Outline":
        if isinstance(code.origin, UserFile):
            return _of_file(code.origin)
        tree = ast.Module([], [])
        with contextlib.suppress(
            OSError, TypeError, SyntaxError, InputError
        ):  # Its text may be lost.
            tree = parsed(textwrap.dedent(inspect.getsource(code.factory)))
        return Outline([tree])

    def methods(self, name: str, seen: Sequence[str] = ()) -> dict[str, ast.FunctionDef]:
        if name not in self.classes or name in seen:
            return {}
        found: dict[str, ast.FunctionDef] = {}
        for base in reversed(self.classes[name].bases):
            found |= self.methods(last_name(base), [*seen, name])
        return found | {
            f.name: f for f in self.classes[name].body if isinstance(f, ast.FunctionDef)
        }

    def reached(self, node: ast.AST, owner: str = "") -> list[ast.AST]:
        """Its nodes, and those of the functions that it may call. `self` is an `owner`."""
        if (node, owner) in self._reached:
            return self._reached[node, owner]
        found, seen, own = list(ast.walk(node)), {node}, self.methods(owner)
        for call in found:
            if isinstance(call, ast.Call) and not _of_a_library(call):
                name = last_name(call.func)
                called = self._by_name.get(name, [])
                if name in own and ast.unparse(call.func) == f"self.{name}":
                    called = [own[name]]
                elif name in self.classes:
                    called = [f for n, f in self.methods(name).items() if n == "__init__"]
                found += [each for f in called if f not in seen for each in ast.walk(f)]
                seen.update(called)
        return self._reached.setdefault((node, owner), found)

    def draws_in(self, node: ast.AST, owner: str = "") -> bool:
        return bool(self.draws) and any(each in self.draws for each in self.reached(node, owner))

    def pulls_in(self, node: ast.AST, owner: str = "") -> bool:
        return any(each in self._pulls for each in self.reached(node, owner))

    def chooses(self, node: ast.AST, owner: str = "") -> bool:
        """Something in it picks one of several."""
        return any(
            (isinstance(each, ast.Call) and re.fullmatch(_CHOOSING, last_name(each)))
            or (isinstance(each, LOOPS) and any(isinstance(n, ast.If) for n in each.body))
            for each in self.reached(node, owner)
        )

    def loops_in(self, node: ast.AST, owner: str = "") -> bool:
        for each in self.reached(node, owner):
            listed = isinstance(each, ast.ListComp | ast.GeneratorExp)
            listed = listed and any(last_name(n) == "range" for n in ast.walk(each))
            looped = isinstance(each, LOOPS) or (listed and self.chooses(each, owner))
            if looped and self.pulls_in(each, owner):
                return True
        return False

    def counters(self) -> set[str]:
        return {last_name(each.target) for each in self.nodes if isinstance(each, ast.For)}

    def runs_pulls(self, statement: ast.stmt) -> bool:
        """Running it does, where a definition only may later."""
        if isinstance(statement, ast.FunctionDef | ast.ClassDef):
            return False
        parts = (n for n in in_scope(statement) if isinstance(n, ast.Call) or n in self._pulls)
        return any(map(self.pulls_in, parts))

    @cached_property
    def paying(self) -> list[ast.Call]:
        """As in `reward = casino.gamble(arm)`, where nothing here defines that method."""
        defined = {each.name for each in self.functions} | {
            "get",
            "pop",
            "item",
            "dot",
            "max",
            "min",
        }
        return [
            value
            for name, value in self.assignments()
            if isinstance(value, ast.Call)
            and isinstance(value.func, ast.Attribute)
            and _is_paid(name, value.func)
            and not (_of_a_library(value) or value.func.attr in defined or len(value.args) > 1)
        ]

    @cached_property
    def _pulls(self) -> set[ast.AST]:
        """The draws, and whatever looks like a call to an environment or a look at a table."""
        defined = {each.name for each in self.functions} | set(self.classes)
        taken = {each.arg for each in self.nodes if isinstance(each, ast.arg)} - {"self", "cls"}
        written = {
            last_name(each)
            for each in self.nodes
            if isinstance(each, ast.Subscript) and isinstance(each.ctx, ast.Store)
        }
        found = set[ast.AST]([*self.draws, *self.paying])
        for node in self.nodes:
            if isinstance(node, ast.Call) and not _of_a_library(node):
                name, text = last_name(node.func), ast.unparse(node.func)
                own = text.partition("[")[0] in (name, f"self.{name}")
                handed = own and (
                    name in taken or (text.startswith("self.") and name not in defined)
                )
                if handed and (node.args or isinstance(node.func, ast.Subscript)):
                    if not is_named(name, "policy"):
                        found.add(node)
                elif is_named(name, "pull") and not (text == f"self.{name}" and name in defined):
                    found.add(node)
            elif isinstance(node, ast.Subscript) and isinstance(node.ctx, ast.Load):
                name, twice = last_name(node), isinstance(node.value, ast.Subscript)
                cell = twice or isinstance(node.slice, ast.Tuple)
                table = is_named(name, "table") or name in ("values", "iloc", "iat")
                if name in self.tables or (cell and table and name not in written):
                    found.add(node)
            elif isinstance(node, ast.Yield) and node.value:
                found.add(node)
        return found - {
            each.value for each in self.nodes if isinstance(each, ast.Expr) and _only_yields(each)
        }

    def answers(self, owner: str) -> ast.FunctionDef | None:
        """A method such as `step(last_arm, reward)`, which learns and returns the next arm."""
        for name, method in self.methods(owner).items():
            taken = [each.arg for each in method.args.args[1:]]
            returns = any(isinstance(n, ast.Return) and n.value for n in ast.walk(method))
            paid = any(is_named(each, "reward") for each in taken)
            if paid and returns and len(taken) <= 2 and re.fullmatch("(agent_)?(step|act)", name):
                return method
        return None

    def calls_of(self, name: str) -> list[ast.Call]:
        calls = (each for each in ast.walk(self.tree) if isinstance(each, ast.Call))
        return sorted((c for c in calls if last_name(c.func) == name), key=lambda c: c.lineno)

    def assignments(self) -> Iterator[tuple[str, ast.expr]]:
        for node in self.nodes:
            if not isinstance(node, ast.Assign):
                continue
            for target in node.targets:
                both = getattr(target, "elts", [target]), getattr(node.value, "elts", [node.value])
                pairs = (
                    zip(*both, strict=False) if hasattr(target, "elts") else [(target, node.value)]
                )
                yield from ((last_name(name), value) for name, value in pairs)

    def own_sizes(self) -> list[int]:
        """The numbers of arms that it seems to be written for."""
        sizes: dict[int, int] = {}  # With the most that each is believed at.
        for name, value in self.assignments():
            if isinstance(value, ast.Constant) and type(value.value) is int:
                if counts_arms(name) or name in ("n", "N"):
                    sizes[value.value] = max(
                        sizes.get(value.value, 50), 200 if counts_arms(name) else 0
                    )
            elif isinstance(value, ast.List) and is_named(name, "means", "true", "arms", "actions"):
                sizes.setdefault(len(value.elts), 50)
            elif found := re.fullmatch(_OF_A_SIZE, ast.unparse(value)):
                sizes.setdefault(int(found[1] or found[2]), 50)
        return sorted(size for size, most in sizes.items() if 2 <= size <= most)


def _is_paid(name: str, method: ast.Attribute) -> bool:
    """A vague name, such as `x`, counts only for what an environment gives."""
    if re.fullmatch("(r|rew|rwd|reward|payoff)_?[it]?", name.lower()):
        return True
    asks = re.search("mean|prob|value|regret|opt|best|true|expect|gap", method.attr.lower())
    return is_named(name, "outcome") and is_named(last_name(method.value), "env") and not asks


def _only_yields(node: ast.Expr) -> bool:
    return isinstance(node.value, ast.Yield)


def _of_a_library(call: ast.Call) -> bool:
    return any(each in _LIBRARIES for each in ast.unparse(call.func).split(".")[:-1])


def neighbours(file: UserFile) -> list[UserFile]:
    """It, and the files beside it that it imports, directly or not."""
    files = [file]
    for each in files:
        for node in ast.walk(each.tree()):
            names = [alias.name for alias in node.names] if isinstance(node, ast.Import) else []
            names += [node.module or ""] if isinstance(node, ast.ImportFrom) else []
            for name in names:
                path = neighbour(each.path, name, getattr(node, "level", 0))
                if path and all(Path(known.path) != path for known in files):
                    with contextlib.suppress(InputError):  # The import will say what is wrong.
                        (found := UserFile.read(path)).tree()
                        files.append(found)
    return files


@lru_cache(maxsize=16)
def _of_file(file: UserFile) -> Outline:
    return Outline([each.tree() for each in neighbours(file)], file.reward)
