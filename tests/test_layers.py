"""Imports point one way. Those inside functions and for type checkers count too."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

import ohmstrata
from ohmstrata import _outlets

ROOT = Path(ohmstrata.__file__).parent
# From the bottom up. Modules outside any folder are helpers, below them all.
LAYERS = [
    "earth instruments measurements",
    "forward inverse",
    "workflows",
    "io plot",
    "batch",
    "cli",
]
RANK = {name: k for k, names in enumerate(LAYERS, 1) for name in names.split()}
# These gather the public names, or are the way by which results reach upwards.
FACADES = {"", "__main__", "arrays", "tools", "_outlets"}


def name_of(path):
    return (
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix("__init__").strip(".")
    )


FILES = {name_of(path): path for path in ROOT.rglob("*.py")}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            pairs = [(each.name, "") for each in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            pairs = [(node.module, each.name) for each in node.names]
        else:
            continue
        for module, member in pairs:
            package, _, inner = module.partition(".")
            if package == "ohmstrata":
                whole = f"{inner}.{member}".strip(".")
                yield whole if whole in FILES or whole == "_core" else inner


IMPORTS = {name: set(imported(path)) for name, path in FILES.items() if name not in FACADES}
EDGES = [(name, other) for name, others in IMPORTS.items() for other in others]


def rank(module):
    if module == "io._columns":  # plain data, which a result hands to the writers
        return RANK["workflows"]
    return RANK["cli"] if module == "" else RANK.get(module.partition(".")[0], 0)


def test_every_folder_has_a_layer():
    assert {path.parent.name for path in ROOT.glob("*/__init__.py")} == set(RANK)


def test_imports_point_down():
    upwards = [(name, other) for name, other in EDGES if rank(other) > rank(name)]
    assert not upwards, "a result reaches io and plot through ohmstrata._outlets"


def test_no_import_runs_in_a_circle():
    assert set(TopologicalSorter(IMPORTS).static_order()) >= set(IMPORTS)


def test_only_forward_imports_the_compiled_module():
    assert {name.partition(".")[0] for name, other in EDGES if other == "_core"} == {"forward"}


def test_figures_take_plain_data():
    knowing = {name for name, other in EDGES if name.startswith("plot") and "workflows" in other}
    assert not knowing


def test_every_outlet_leads_somewhere():
    assert all(callable(getattr(_outlets, name)) for name in _outlets.__all__)
