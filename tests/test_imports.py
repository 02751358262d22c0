"""Imports run one way, and the arithmetic is our own."""

import ast
import re
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
KERNEL = ROOT / "core/fixdec_core/engine/kernel"
WIRE = ("grpc", "grpc_status", "grpc_health", "google", "fixdec")
ORACLES = ("decimal", "fractions", "gmpy2", "flint", "mpmath")

# In each package, a layer imports only from those before it.
LAYERS = {
    "fixdec_core": "engine errors limits context texts formula sheet calls",
    "fixdec_core.engine": "routine interface buffers protobuf reference",
    "fixdec_core.formula": (
        "faults program exact irrational primitives rates language syntax machine"
        " evaluator lowering prepared"
    ),
    "fixdec_server": (
        "addresses options failures security capacity wire metrics service grpc http process"
    ),
    "fixdec_core.sheet": "reading levels plan store totals allocation grouping running",
    "fixdec_client": "_transport _typed _calculator _tables cli",
}
KERNEL_LAYERS = ["natural", "decimal", "column", "buffers", "bounds", "routine", "python"]
FORBIDDEN = {
    "fixdec_core": ("fixdec_server", "fixdec_client", "aiohttp", "click", *WIRE, *ORACLES),
    "fixdec_server": ("fixdec_client", *ORACLES),
    "fixdec_client": ("fixdec_server",),
    "fixdec_client.cli": WIRE,
    **{f"fixdec_client.{it}": (*WIRE, "click") for it in ("_calculator", "_tables", "_typed")},
}


def within(name, package):
    return f"{name}.".startswith(f"{package}.")


def imports():
    """Each module of the source, with each name that it imports."""
    for path in (it for top in ("core", "server", "client") for it in ROOT.glob(f"{top}/**/*.py")):
        parts = path.relative_to(ROOT).with_suffix("").parts[1:]
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                base = resolve_name("." * node.level + (node.module or ""), ".".join(parts[:-1]))
                yield from ((".".join(parts), f"{base}.{alias.name}") for alias in node.names)
            elif isinstance(node, ast.Import):
                yield from ((".".join(parts), alias.name) for alias in node.names)


IMPORTS = list(imports())


def imported_from(package, forbidden):
    found = [(module, name) for module, name in IMPORTS if within(module, package)]
    assert found
    return [pair for pair in found if any(within(pair[1], it) for it in forbidden)]


@pytest.mark.parametrize("package", FORBIDDEN)
def test_a_package_imports_nothing_that_it_should_not_know(package):
    assert not imported_from(package, FORBIDDEN[package])


def test_one_file_alone_imports_grpcios_private_module():
    importers = {module for module, name in IMPORTS if name.startswith("grpc._")}
    assert importers == {"fixdec_server.grpc.completion_queue"}


@pytest.mark.parametrize("package", LAYERS)
def test_a_layer_imports_nothing_above_it(package):
    layers = [f"{package}.{name}" for name in LAYERS[package].split()]
    for index, layer in enumerate(layers):
        assert not imported_from(layer, layers[index + 1 :])


@pytest.mark.parametrize("layer", KERNEL_LAYERS)
def test_a_folder_of_the_kernel_includes_nothing_above_it(layer):
    included = {
        (path.parent / name).resolve().relative_to(KERNEL.resolve()).parts[0]
        for path in (KERNEL / layer).rglob("*.[ch]")
        for name in re.findall(r'#include "(.*)"', path.read_text("utf-8"))
    }
    assert layer in included
    assert included.isdisjoint(KERNEL_LAYERS[KERNEL_LAYERS.index(layer) + 1 :])
