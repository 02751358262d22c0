"""The flags that commands share, and the parsing that lets an operand start with a minus."""

import re
from collections.abc import Callable
from functools import wraps
from typing import Any, NamedTuple, TypeVar

import click
from click import option
from click.core import ParameterSource

from .._calculator.precision import PrecisionArguments
from .._client import Client
from .._connection import DEFAULT_TIMEOUT
from .._operands import ROUNDINGS
from .._typed.numbers import MARK_NAMES, readings
from .._typed.problems import BadUsage

F = TypeVar("F", bound=Callable[..., Any])

_CONNECTION = ("server", "timeout", "tls", "ca_file", "cert_file", "key_file", "token_file")
_FLAG = re.compile(r"--?(?P<word>[A-Za-z]\w*)[\w-]*(?:=.*)?", re.DOTALL)


class OperandCommand(click.Command):
    """Takes -5, -CHF5 and -2^2 as operands, and -x if x=... binds it. --scael is still a flag."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        options = [param for param in self.get_params(ctx) if isinstance(param, click.Option)]
        takes_value = {name: not each.is_flag for each in options for name in each.opts}
        bound = {argument.partition("=")[0].strip() for argument in args if "=" in argument}
        flags: list[str] = []
        operands: list[str] = []
        rest = iter(args)
        for argument in rest:
            if argument == "--":
                operands.extend(rest)
            elif takes_value.get(argument):
                value = next(rest, None)
                if value is None:
                    return super().parse_args(ctx, [*flags, argument])
                flags += [argument, value]
            else:
                (flags if self.is_flag(argument, bound) else operands).append(argument)
        return super().parse_args(ctx, [*flags, "--", *operands])

    def is_flag(self, argument: str, bound: set[str]) -> bool:
        flag = _FLAG.fullmatch(argument)
        if not flag or (flag["word"] in bound and not argument.startswith("--")):
            return False
        return not readings(argument)


class _Spelling(click.Choice[str]):
    """Takes other spellings of its choices too."""

    def __init__(self, choices: list[str], standardize: Callable[[str], str]) -> None:
        super().__init__(choices)
        self._standardize = standardize

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> str:
        return super().convert(self._standardize(value.lower()), param, ctx)


def stack(*decorators: Callable[[Any], Any]) -> Callable[[F], F]:
    def apply(command: F) -> F:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def _mark_of(ctx: click.Context, param: click.Parameter, name: str | None) -> str | None:
    return next((mark for mark, known in MARK_NAMES.items() if known == name), None)


def _connection_flag(name: str, help: str, **settings: Any) -> Callable[[F], F]:
    variable = f"FIXDEC_{name.upper().replace('-', '_')}"
    return option(f"--{name}", envvar=variable, show_envvar=True, help=help, **settings)


def _file_flag(name: str, help: str) -> Callable[[F], F]:
    return _connection_flag(name, help, type=click.Path(readable=False), metavar="FILE")


def connection_flags(server_help: str) -> Callable[[F], F]:
    return stack(
        _connection_flag("server", server_help, metavar="HOST:PORT"),
        _connection_flag(
            "timeout",
            "How long each call to the server may take.",
            type=click.FloatRange(0, min_open=True),
            default=DEFAULT_TIMEOUT,
            show_default=True,
            metavar="SECONDS",
        ),
        _connection_flag("tls", "Use TLS, trusting the system's authorities.", is_flag=True),
        _file_flag("ca-file", "Use TLS, trusting this authority."),
        _file_flag("cert-file", "This client's certificate, for mutual TLS."),
        _file_flag("key-file", "That certificate's private key."),
        _file_flag("token-file", "The bearer token to send."),
    )


class Flags(NamedTuple):
    """Holds what the flags that commands share have asked for."""

    client: Client
    precision: PrecisionArguments
    decimal_mark: str | None
    as_json: bool
    on_server: bool


def _with_flags(command: Callable[..., None]) -> Callable[..., None]:
    @wraps(command)
    def run(*, decimal_mark: str | None, as_json: bool, **others: Any) -> None:
        scale, rounding, trim = (others.pop(name, None) for name in ("scale", "rounding", "trim"))
        precision = PrecisionArguments(scale=scale, rounding=rounding, trim=bool(trim))
        on_server = others["server"] is not None
        client = connect({name: others.pop(name) for name in _CONNECTION})
        try:
            command(flags=Flags(client, precision, decimal_mark, as_json, on_server), **others)
        except BadUsage as error:
            raise click.UsageError(str(error)) from None

    return run


scale_flag = option(
    "--scale", type=int, metavar="N", help="Digits after the point; -2 means hundreds."
)
common_flags = stack(
    option(
        "--decimal-mark",
        type=_Spelling(list(MARK_NAMES.values()), lambda name: MARK_NAMES.get(name, name)),
        callback=_mark_of,
        help="The decimal mark of the input. By default it is inferred.",
    ),
    option("--json", "as_json", is_flag=True, help="Print the response as protobuf JSON."),
    connection_flags("Compute on this server, not in this process."),
    _with_flags,
)
arithmetic_flags = stack(
    scale_flag,
    option(
        "--rounding",
        type=_Spelling(
            [mode.replace("_", "-") for mode in ROUNDINGS], lambda name: name.replace("_", "-")
        ),
        metavar="MODE",
        help=f"One of {', '.join(ROUNDINGS).replace('_', '-')}. The default is half-even.",
    ),
    option("--trim", is_flag=True, help="Drop trailing zeros after the point."),
    common_flags,
)


def connect(settings: dict[str, Any], default_server: str | None = None) -> Client:
    """Returns the client that the connection flags ask for. It closes when the command ends."""
    ctx = click.get_current_context()
    server = settings.pop("server")
    if server is None:
        server = default_server
    elif not server.strip():
        raise click.UsageError("--server is empty; give HOST:PORT")
    for name in settings:
        if server is None and ctx.get_parameter_source(name) is ParameterSource.COMMANDLINE:
            raise click.UsageError(f"--{name.replace('_', '-')} applies to a server; add --server")
    try:
        return ctx.with_resource(Client(server, **settings))
    except ValueError as error:
        raise click.UsageError(str(error)) from None
    except OSError as error:
        raise click.UsageError(f"{error.filename}: {error.strerror}") from None
