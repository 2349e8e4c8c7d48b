"""Each result's module reads in the survey's order, and no name means two things."""

import ast
from collections import defaultdict
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
MODULES = sorted(p for kind in ("th", "lem", "rem") for p in ROOT.glob(f"theorems/*/{kind}_*.py"))
ORDER = (
    "id number title statement in_survey parameters assumptions claims erratum notes idea control "
    "scenarios"
)


def calls(node, *names):
    found = (each for each in ast.walk(node) if isinstance(each, ast.Call))
    return [call for call in found if ast.unparse(call.func).partition("[")[0] in names]


def parsed(path):
    return ast.parse(path.read_text("utf-8"))


@pytest.mark.parametrize("path", MODULES, ids=lambda path: path.stem)
def test_scenarios_come_last_and_name_their_sizes(path):
    tree = parsed(path)
    for theorem in calls(tree, "b.Theorem"):
        given = [each.arg for each in theorem.keywords if each.arg in ORDER.split()]
        assert given == sorted(given, key=ORDER.split().index)
    before = ast.Module([n for n in tree.body if not calls(n, "b.Theorem")], [])
    statement = [call.lineno for call in calls(before, "b.Bound", "b.Player", "b.Assumption")]
    scenarios = [call.lineno for call in calls(before, "b.Scenario", "b.Scenarios", "b.Space")]
    assert max(statement, default=0) < min(scenarios, default=10**6)
    assert all(len(call.args) <= 3 for call in calls(tree, "b.Scenario"))


@pytest.mark.parametrize("path", MODULES, ids=lambda path: path.stem)
def test_declarations_come_from_one_import(path):
    modules = {node.module for node in parsed(path).body if isinstance(node, ast.ImportFrom)}
    declaring = ("axes", "claim", "instance", "provenance", "setting", "spec", "theorem")
    declaring += ("compiled", "protocols.finite")
    assert not modules & {f"bandits.engine.{name}" for name in declaring}
    assert "bandits.environments.arms" not in modules


def test_no_class_name_is_defined_twice():
    homes = defaultdict(list)
    for package in ROOT.glob("*/__init__.py"):
        for path in package.parent.rglob("*.py"):
            for node in parsed(path).body:
                if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                    homes[node.name].append(path.relative_to(ROOT).as_posix())
    assert len(homes) > 100
    homes["Result"].remove("api/_result.py")  # A public name, so it must stay.
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}
