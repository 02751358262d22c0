"""The fixdec command."""

import gc
import os
import sys
from collections.abc import Sequence

import click

from .._errors import FixdecError
from .._typed.problems import BadInput
from ._commands import fixdec
from ._messages import INPUT_REASONS, PipeClosed, escape, report, say

__all__ = ["main"]

_BAD_INPUT, _BAD_USAGE, _NO_SERVICE = 1, 2, 3
# A shell reports these for a program that SIGINT or SIGPIPE ended.
_INTERRUPTED, _PIPE_CLOSED = 130, 141


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs the command, by default on sys.argv, and returns its exit status."""
    if arguments is None:
        # The modules last as long as the process, so the collector need not walk them again.
        gc.freeze()
    # gRPC's core would print its own lines about a failed handshake before our message.
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    try:
        # On Windows, click would otherwise expand the * of a formula as a file pattern.
        status = fixdec.main(arguments, "fixdec", standalone_mode=False, windows_expand_args=False)
        return int(status or 0)
    except click.UsageError as error:
        _show_usage(error)
        return _BAD_USAGE
    except (click.Abort, KeyboardInterrupt):
        return _INTERRUPTED
    except PipeClosed:
        _drop_unwritable_output()
        return _PIPE_CLOSED
    except (BadInput, MemoryError) as error:
        report(error)
    except FixdecError as error:
        report(error)
        return _BAD_INPUT if error.reason in INPUT_REASONS else _NO_SERVICE
    except OSError as error:
        say(f"Error: {f'{error.filename}: ' if error.filename else ''}{error.strerror or error}")
        _drop_unwritable_output()
    return _BAD_INPUT


def _show_usage(error: click.UsageError) -> None:
    if not isinstance(error, click.exceptions.NoArgsIsHelpError):
        error = click.UsageError(escape(error.format_message()), error.ctx)
    error.show()


def _drop_unwritable_output() -> None:
    """Keeps Python from failing on the same bytes again as it exits."""
    try:
        if sys.stdout:
            sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
