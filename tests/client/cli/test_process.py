"""What shows only in the real command: imports, signals, pipes, terminals and resources."""

import contextlib
import os
import pty
import signal
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest

from tests.client.cli.processes import linux_only, processor_seconds
from tests.support.server import WAIT_SECONDS, wait_until


def test_version_names_the_engine(shell, engine):
    done = shell("fixdec --version", FIXDEC_ENGINE=engine.name)
    assert done.out.startswith(f"fixdec {version('fixdec')}, engine {engine.name}")


@pytest.mark.parametrize("line", ["fixdec --version", "fixdec add 1 2"])
def test_a_bad_engine_is_bad_usage(shell, line):
    assert shell(line, FIXDEC_ENGINE="turbo").failed(2, "FIXDEC_ENGINE")


@pytest.mark.parametrize("line", ["fixdec div 1 3 --json", "echo a | fixdec csv - b=a"])
def test_no_server_means_no_grpc(shell, line):
    done = shell(line, PYTHONPROFILEIMPORTTIME="1")
    modules = {entry.split("|")[-1].strip() for entry in done.err.splitlines()}
    assert done.status == 0 and "click" in modules
    assert not modules & {"grpc", "google.protobuf", "asyncio", "prompt_toolkit"}
    for slow in ("fixdec_client._tables", "fixdec_core.formula"):
        assert (slow in modules) == ("csv" in line)


def test_shell_completion(shell):
    def complete(words):
        variables = {"COMP_WORDS": words, "COMP_CWORD": str(len(words.split()) - 1)}
        return shell("fixdec", _FIXDEC_COMPLETE="bash_complete", **variables).out.split()

    assert complete("fixdec div") == ["plain,div", "plain,divmod"]
    assert complete("fixdec add -1 2 --rounding half-e") == ["plain,half-even"]


@pytest.mark.parametrize(
    "line", ["fixdec div 1 3 --scale 500000", "(echo a; seq 40000) | fixdec csv - b=a"]
)
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_closed_pipe_is_quiet(shell, line, unbuffered):
    done = shell(f"{line} | head -c 1 > /dev/null", PYTHONUNBUFFERED=unbuffered)
    assert done == (141, "", "")


@linux_only
@pytest.mark.parametrize("arguments", ["add 1 2 > /dev/full", "--help > /dev/full", "add 1 2 >&-"])
def test_unwritable_output_is_one_line(shell, arguments):
    done = shell(f"fixdec {arguments}")
    assert done.failed(1, "Error: ") and done.err.count("\n") == 1


def test_closed_standard_input(shell):
    assert shell("fixdec sum <&-").failed(1, "standard input")


@linux_only
def test_running_out_of_memory(shell):
    line = "truncate -s 300M huge; ulimit -v 200000; fixdec round @huge"
    assert shell(line).failed(1, "not enough memory")


def test_a_full_disk_leaves_the_old_file(shell):
    done = shell("(echo a; seq 2000) > t.csv; ulimit -f 10; fixdec csv t.csv b=a -o t.csv")
    assert done.failed(1, "t.csv: File too large")
    assert os.listdir() == ["t.csv"] and Path("t.csv").read_text().endswith("\n1999\n2000\n")


def test_a_table_is_not_appended_to_itself(shell):
    assert shell("printf 'a\\n1\\n' > t.csv; fixdec csv t.csv b=a >> t.csv").failed(1, "-o")
    assert Path("t.csv").read_text() == "a\n1\n"


def test_pipes_and_devices_as_files(shell):
    done = shell("echo old > log; fixdec csv <(printf 'a\\n1\\n') b=a -o /dev/stdout >> log")
    assert done == (0, "", "") and Path("log").read_text() == "old\na,b\n1,1\n"


def test_a_long_table_from_a_pipe(shell):
    rows = "(echo a,note; yes '1.250,%s' | head -n 3000; echo '\"0,5\",last')" % ("x" * 500)
    done = shell(f"set +o pipefail; {rows} | fixdec csv - b=a | cut -d, -f3 | sed -n 2p")
    assert done == (0, "1250\n", "")


def test_output_is_utf_8_in_any_locale(shell):
    Path("t.csv").write_text("a,名\n1,é\n", "utf-16")
    done = shell("fixdec csv t.csv b=a", LC_ALL="C", PYTHONIOENCODING="ascii")
    assert done == (0, "a,名,b\n1,é,1\n", "")


@linux_only
def test_ctrl_c_stops_a_long_computation(engine):
    with subprocess.Popen(
        ["fixdec", "eval", "+".join(["mod(7^20000000, 3^20000000)"] * 1000)],
        env={**os.environ, "FIXDEC_ENGINE": engine.name},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        # A test run in the background would pass on its own deafness to SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            wait_until(lambda: processor_seconds(process) > 0.7)
            process.send_signal(signal.SIGINT)
            out, err = process.communicate(timeout=WAIT_SECONDS)
        finally:
            process.kill()
    assert (process.returncode, out, err.strip()) == (130, b"", b"")


@pytest.mark.parametrize("terminal", [True, False])
def test_only_a_terminal_gets_a_progress_bar(terminal):
    Path("t.csv").write_text("a\n1\n")
    script = (
        "from fixdec_client.cli import main; from fixdec_client.cli import _progress;"
        "_progress._QUIET_SECONDS = 0; main(['csv', 't.csv', 'b=a'])"
    )
    reader, writer = pty.openpty() if terminal else os.pipe()
    done = subprocess.run([sys.executable, "-c", script], stdout=subprocess.PIPE, stderr=writer)
    os.set_blocking(reader, False)
    shown = b""
    with contextlib.suppress(BlockingIOError):
        shown = os.read(reader, 4096)
    os.close(writer)
    os.close(reader)
    assert done.stdout == b"a,b\n1,1\n"
    assert (b"Computing [" in shown and shown.endswith(b" \r")) if terminal else not shown


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_a_signal_leaves_the_old_table_and_no_draft(name):
    number = signal.Signals[name]
    Path("t.csv").write_text("a\n7\n")
    slow = "b = " + "+".join(["mod(a^20000000, 3^20000000)"] * 1000)
    with subprocess.Popen(
        ["fixdec", "csv", "t.csv", slow, "-o", "t.csv"],
        preexec_fn=lambda: signal.signal(number, signal.SIG_DFL),
    ) as process:
        try:
            wait_until(lambda: len(os.listdir()) == 2)
            process.send_signal(number)
            process.wait(WAIT_SECONDS)
        finally:
            process.kill()
    assert process.returncode == (130 if name == "SIGINT" else -number)
    assert (os.listdir(), Path("t.csv").read_text()) == (["t.csv"], "a\n7\n")
