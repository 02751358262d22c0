"""Imports run one way, and the arithmetic is our own."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
WIRE = ("grpc", "grpc_status", "grpc_health", "google", "fixdec")
ORACLES = ("decimal", "fractions", "gmpy2", "flint", "mpmath")
SERVING, CALLS, FORMULA = (f"fixdec_server.{name}" for name in ("serving", "calls", "formula"))
CLI = "fixdec_client.cli"

FORBIDDEN = {
    "fixdec_server": ("fixdec_client", *ORACLES),
    "fixdec_server.engine": (*WIRE, SERVING, CALLS, FORMULA, "fixdec_server.errors"),
    "fixdec_server.formula": (*WIRE, SERVING, CALLS),
    "fixdec_server.calls": (*WIRE, SERVING),
    "fixdec_client": (SERVING,),
    CLI: WIRE,
    **{f"fixdec_client.{it}": (*WIRE, CLI, "click") for it in ("_calculator", "_tables", "_typed")},
}


def within(name, package):
    return f"{name}.".startswith(f"{package}.")


def imports():
    """Each module of the source, with each name that it imports."""
    for path in (*ROOT.glob("server/**/*.py"), *ROOT.glob("client/**/*.py")):
        parts = path.relative_to(ROOT).with_suffix("").parts[1:]
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom):
                base = resolve_name("." * node.level + (node.module or ""), ".".join(parts[:-1]))
                yield from ((".".join(parts), f"{base}.{alias.name}") for alias in node.names)
            elif isinstance(node, ast.Import):
                yield from ((".".join(parts), alias.name) for alias in node.names)


@pytest.mark.parametrize("layer", FORBIDDEN)
def test_a_layer_imports_nothing_above_it(layer):
    found = [(module, name) for module, name in imports() if within(module, layer)]
    assert found
    assert not [pair for pair in found if any(within(pair[1], it) for it in FORBIDDEN[layer])]


def test_the_client_touches_the_server_in_few_places():
    users = {module for module, name in imports() if within(name, "fixdec_server")}
    allowed = {f"fixdec_client.{name}" for name in ("_local", "_engine", "_typed.language")}
    assert {user for user in users if within(user, "fixdec_client")} <= allowed
