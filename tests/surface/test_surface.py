"""The Python and command-line surface, one fact a line, against what has been released."""

import dataclasses
import inspect
from pathlib import Path

import click

import fixdec_client
from fixdec_client.cli._commands import fixdec
from fixdec_server.process.command import _command as fixdec_server

RELEASED = set(Path(__file__).with_name("released.txt").read_text().splitlines())
PROTOCOLS = ("init", "enter", "exit", "aenter", "aexit", "str", "format", "len", "iter", "getitem")


def function_facts(name, function):
    yield f"{name}() is async" if inspect.iscoroutinefunction(function) else f"{name}()"
    for place, parameter in enumerate(list(inspect.signature(function).parameters.values())[1:], 1):
        if parameter.kind is not parameter.VAR_POSITIONAL:
            where = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else f"argument {place}"
            default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
            yield f"{name}() {where} {parameter.name}{default}"


def class_facts(kind):
    base, members = kind.__base__, dict(vars(kind))
    # What a private base class gives counts as the class's own.
    while base.__module__.startswith("fixdec_client._"):
        base, members = base.__base__, {**vars(base), **members}
    yield f"{kind.__name__} is a {base.__name__}"
    if dataclasses.is_dataclass(kind):
        # Results are made by the client alone.
        del members["__init__"]
        members.update(kind.__dataclass_fields__)
    for name, member in members.items():
        if name.startswith("_") and name.strip("_") not in PROTOCOLS:
            continue
        if inspect.isfunction(member):
            yield from function_facts(f"{kind.__name__}.{name}", member)
        else:
            yield f"{kind.__name__}.{name}" + (f" = {member}" if isinstance(member, str) else "")


def command_facts(name, command):
    yield name
    arguments = [param for param in command.params if isinstance(param, click.Argument)]
    for place, argument in enumerate(arguments, 1):
        need = "required" if argument.required else "optional"
        yield f"{name} argument {place} is {need}, {'many' if argument.nargs < 0 else 'one'}"
    for option in (param for param in command.params if isinstance(param, click.Option)):
        for flag in option.opts:
            yield f"{name} {flag}" + ("" if option.is_flag else " VALUE")
        if option.envvar:
            yield f"{name} {option.opts[-1]} reads {option.envvar}"
        for choice in getattr(option.type, "choices", ()):
            yield f"{name} {option.opts[-1]} takes {choice}"
    for subname, subcommand in getattr(command, "commands", {}).items():
        yield from command_facts(f"{name} {subname}", subcommand)


def surface():
    facts = {*command_facts("fixdec", fixdec), *command_facts("fixdec-server", fixdec_server)}
    for name in fixdec_client.__all__:
        facts.update(class_facts(getattr(fixdec_client, name)))
    return facts


def test_nothing_released_is_gone_or_changed():
    assert sorted(RELEASED - surface()) == []


def test_nothing_becomes_public_by_accident():
    assert sorted(surface() - RELEASED) == [], "to keep these for good, add them to released.txt"
