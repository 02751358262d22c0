"""The fixdec-server command: its flags, and the checks on them."""

import math
import os
import re
import sys
from collections.abc import Callable
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar

import click

from fixdec_core.context import Settings
from fixdec_core.engine import load_engine
from fixdec_core.engine.interface import MAX_DIGITS, Rounding
from fixdec_core.limits import Limits

from ..addresses import Address
from ..capacity import machine
from ..options import Options, StartupError
from . import logs

_Function = TypeVar("_Function", bound=Callable[..., Any])

_MIB = 1 << 20
_INT32_MAX = 2**31 - 1
# gRPC keeps times as milliseconds in 32 bits.
_MAX_SECONDS = 2_000_000
_UNITS = {"": 1, "kib": 1 << 10, "mib": _MIB, "gib": 1 << 30}
_MODES = {mode.name.lower().replace("_", "-"): mode for mode in Rounding}


def _size(least: int, most: float = math.inf) -> Callable[[object], int]:
    def size(value: object) -> int:
        match = re.fullmatch(r"([0-9]{1,18}) ?([kmg]ib)?", str(value).strip().lower())
        if not match:
            raise ValueError(f"{value!r} is not a size, such as 65536, 64KiB, 512MiB or 2GiB")
        count = int(match[1]) * _UNITS[match[2] or ""]
        if not least <= count <= most:
            bound = f"at least {least:,}" if count < least else f"at most {most:,}"
            raise ValueError(f"{value} must be {bound} bytes")
        return count

    return size


def _seconds(least: float) -> Callable[[str], float]:
    def seconds(value: str) -> float:
        try:
            if least <= float(value) <= _MAX_SECONDS:
                return float(value)
        except ValueError:
            pass
        raise ValueError(f"{value!r} is not a number of seconds from {least} to {_MAX_SECONDS:,}")

    return seconds


def _rounding(value: str) -> Rounding:
    try:
        return _MODES[value.lower().replace("_", "-")]
    except KeyError:
        raise ValueError(f"{value!r} is not one of {', '.join(_MODES)}") from None


def _default_memory() -> int:
    # The rest is for the interpreter, gRPC's buffers and what the allocator keeps.
    return max(16, (machine.memory() // _MIB - 128) * 3 // 4) * _MIB


def _flag(
    name: str, metavar: str | None, kind: Any, default: Any, text: str, **more: Any
) -> Callable[[_Function], _Function]:
    more.setdefault("show_default", True)
    variable = "FIXDEC_" + name.removeprefix("--").replace("-", "_").upper()
    return click.option(
        name,
        metavar=metavar,
        type=kind,
        default=default,
        help=text,
        envvar=variable,
        show_envvar=True,
        **more,
    )


_FILE = click.Path(path_type=Path, readable=False)
_LIMITS = Limits()


@click.command(
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Example: fixdec-server --listen 127.0.0.1:50051 --default-scale 2",
)
@click.version_option(version("fixdec"), message="%(prog)s %(version)s")
@_flag("--listen", "HOST:PORT", Address.parse, "127.0.0.1:50051", "Port 0 takes any free port.")
@_flag("--http-listen", "HOST:PORT", Address.parse, None, "Serve the calls over HTTP as well.")
@_flag("--http-optional", None, bool, False, "If that port is taken, serve gRPC.", is_flag=True)
@_flag("--reuse-port", None, bool, False, "Let several servers share the port.", is_flag=True)
@_flag("--default-scale", "N", int, None, "The scale for requests that give none.")
@_flag("--default-rounding", "MODE", _rounding, None, "The mode that goes with --default-scale.")
@_flag(
    "--max-digits",
    "N",
    click.IntRange(1, MAX_DIGITS),
    _LIMITS.max_digits,
    "Digits of an operand or a result.",
)
@_flag("--max-rows", "N", click.IntRange(1, _INT32_MAX), _LIMITS.max_rows, "Rows of one call.")
@_flag("--max-message-bytes", "SIZE", _size(1024, _INT32_MAX), "64MiB", "A message, either way.")
@_flag("--max-seconds", "SECONDS", _seconds(0.001), "30", "Computing time of one call.")
@_flag("--max-receive-seconds", "SECONDS", _seconds(0.001), "60", "A request's time to arrive.")
@_flag(
    "--workers",
    "N",
    click.IntRange(1, 1024),
    machine.processors,
    "Heavy calls that run at once.",
    show_default="the processors available",
)
@_flag("--max-queue", "N", click.IntRange(0), 64, "Heavy calls that may wait for a worker.")
@_flag(
    "--max-memory",
    "SIZE",
    _size(_MIB),
    _default_memory,
    "Memory for all heavy calls together.",
    show_default="3/4 of the memory available beyond 128MiB",
)
@_flag("--tls-cert", "FILE", _FILE, None, "Serve TLS with this PEM certificate chain.")
@_flag("--tls-key", "FILE", _FILE, None, "The certificate's PEM private key.")
@_flag("--client-ca", "FILE", _FILE, None, "Require a client certificate from these authorities.")
@_flag("--token-file", "FILE", _FILE, None, "Require the bearer token in this file.")
@_flag("--metrics-listen", "HOST:PORT", Address.parse, None, "Serve Prometheus metrics over HTTP.")
@_flag("--log-format", None, click.Choice(["text", "json"], False), "text", "The log's form.")
@_flag(
    "--log-level",
    None,
    click.Choice(["debug", "info", "warning", "error"], False),
    "info",
    "At debug, every call is logged.",
)
@_flag("--keepalive-seconds", "SECONDS", _seconds(1), "30", "Ping a quiet connection this often.")
@_flag(
    "--max-connection-seconds",
    "SECONDS",
    _seconds(0),
    "300",
    "Ask a client to reconnect after this long, so that it finds new replicas; 0 is never.",
)
@_flag(
    "--drain-seconds",
    "SECONDS",
    _seconds(0),
    "0",
    "On SIGTERM, serve on for this long while health says not serving.",
)
@_flag("--grace-seconds", "SECONDS", _seconds(0), "30", "Then give calls this long to finish.")
def _command(
    default_scale: int | None,
    default_rounding: Rounding | None,
    max_digits: int,
    max_rows: int,
    log_format: str,
    log_level: str,
    **flags: Any,
) -> None:
    """Serve exact decimal arithmetic over gRPC, and over HTTP if asked."""
    if default_scale is None and default_rounding is not None:
        raise click.UsageError("--default-rounding applies with --default-scale; set that too")
    if default_scale is not None and abs(default_scale) > max_digits:
        raise click.UsageError(f"--default-scale is past --max-digits, which is {max_digits:,}")
    if (flags["tls_cert"] is None) != (flags["tls_key"] is None):
        raise click.UsageError("--tls-cert and --tls-key go together; give both")
    if flags["client_ca"] and not flags["tls_cert"]:
        raise click.UsageError("--client-ca needs TLS; give --tls-cert and --tls-key too")
    try:
        engine = load_engine()
    except ValueError as error:
        raise click.UsageError(str(error)) from None
    settings = Settings(engine, Limits(max_digits, max_rows), default_scale, default_rounding)

    logs.configure(log_format, log_level)
    # gRPC's core logs past our formatter, in a form of its own. It reads this on import.
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    from .server import serve

    try:
        serve(Options(settings, **flags))
    except StartupError as error:
        raise click.ClickException(str(error)) from None


def main() -> None:
    if sys.platform == "win32":
        sys.exit("fixdec-server: the server needs Unix; on Windows, run it in WSL or a container")
    try:
        _command.main(prog_name="fixdec-server", standalone_mode=False)
    except click.ClickException as error:
        click.echo(" ".join(["fixdec-server:", *error.format_message().splitlines()]), err=True)
        sys.exit(error.exit_code)
    except click.Abort:
        sys.exit(130)
