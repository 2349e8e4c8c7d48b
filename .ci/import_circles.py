"""Fails if modules import each other in a circle, inside functions too.

import-linter's `acyclic_siblings` compares folders, so it refuses two folders whose modules form
no circle. It also misses a circle through a package's `__init__.py`.
"""

import sys
from graphlib import CycleError, TopologicalSorter

import grimp

graph = grimp.build_graph(sys.argv[1], exclude_type_checking_imports=True, cache_dir=None)
importers = {name: graph.find_modules_that_directly_import(name) for name in sorted(graph.modules)}
try:
    TopologicalSorter(importers).prepare()
except CycleError as error:
    sys.exit("These imports form a circle:\n  " + "\n  imports ".join(error.args[1]))
