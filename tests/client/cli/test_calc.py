"""fixdec calc, on piped lines and in a pseudo-terminal."""

import fcntl
import os
import pty
import re
import select
import signal
import subprocess
import termios
from contextlib import contextmanager, nullcontext
from pathlib import Path

import pytest

from fixdec_core.formula.language import FUNCTIONS
from tests.client.cli.processes import linux_only, processor_seconds
from tests.support.server import running_server, wait_until

SLOW = "+".join(["mod(7^20000000, 3^20000000)"] * 100)


@pytest.mark.parametrize(
    ("lines", "flags", "answers"),
    [
        (["x = 1.075", "x * 1,5", "x * 2.5"], [], ["1.075", "1.6125", "2.6875"]),
        (["x = 1,075", "x * 2"], ["--decimal-mark=comma"], ["1.075", "2.150"]),
        (["x = 2/3", "x * 3", "ans + x"], ["--scale=2"], ["0.67", "2.01", "2.68"]),
        (["[a=b]=2", "if([a=b] = 2, ans, 0)"], [], ["2", "2"]),
        (["pi = 3", "2 * pi", "help = 1", "help"], [], ["3", "6", "1", "1"]),
        (["1/8"], ["--json"], ['{"result": "0.125", "inexact": false}']),
        (["help"], [], [" ".join(FUNCTIONS)]),
        ([], [], []),
    ],
)
def test_piped_lines(fixdec, lines, flags, answers):
    done = fixdec("calc", *flags, stdin="\n \n".join(lines))
    assert (done.status, done.out.splitlines(), done.err) == (0, answers, "")


def test_a_bad_line_gives_an_empty_one_and_changes_nothing(fixdec):
    done = fixdec(
        "calc", stdin=b"rate = 2\nrate = 1/0\nrte\nrate == 3\n\xff\nx =\n1,234\nrate + ans\n"
    )
    assert (done.status, done.out) == (1, "2\n\n\n\n\n\n\n4\n")
    assert re.findall(r"^Error: line (\d)", done.err, re.M) == list("234567")
    assert 'did you mean "rate"' in done.err


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_lines_as_windows_saves_them(fixdec, encoding):
    assert fixdec("calc", stdin="\ufeff2 × 3\r\nans\r\n".encode(encoding)) == (0, "6\n6\n", "")


def test_more_variables_than_one_call_takes(fixdec):
    done = fixdec("calc", stdin="".join(f"x{n} = {n}\n" for n in range(1100)) + "x1 + x1099\ny\n")
    assert done.out.endswith("\n1100\n\n") and "unknown name" in done.err


def test_a_piped_line_is_answered_before_the_next_comes():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "bufsize": 0}
    with subprocess.Popen(["fixdec", "calc"], **pipes) as process:
        process.stdin.write(b"1+1\n")
        wait_until(lambda: select.select([process.stdout], [], [], 0)[0])
        assert process.stdout.readline() == b"2\n"


class Terminal:
    def __init__(self, process, keyboard):
        self.process, self.keyboard, self._unread = process, keyboard, b""

    def type(self, keys, expected):
        """Types at the next prompt, and waits for that pattern."""
        # The line editor turns on bracketed paste each time that it starts to read.
        self.expect(r"\x1b\[\?2004h")
        self.press(keys)
        self.expect(expected)

    def press(self, keys):
        os.write(self.keyboard, keys.encode())

    def expect(self, pattern):
        def shown():
            while select.select([self.keyboard], [], [], 0)[0]:
                self._unread += os.read(self.keyboard, 1 << 16)
            return re.search(pattern.encode(), self._unread)

        wait_until(shown)
        self._unread = self._unread[shown().end() :]


@contextmanager
def terminal(*flags, stdout=None):
    def take_the_terminal():
        fcntl.ioctl(0, termios.TIOCSCTTY)
        # A test run in the background would pass on its own deafness to SIGINT.
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    keyboard, device = pty.openpty()
    # This terminal does not answer when it is asked where its cursor is.
    variables = {"TERM": "xterm", "PROMPT_TOOLKIT_NO_CPR": "1", "HOME": os.getcwd()}
    with subprocess.Popen(
        ["fixdec", "calc", *flags],
        stdin=device,
        stdout=stdout or device,
        stderr=device,
        env=os.environ | variables,
        start_new_session=True,
        preexec_fn=take_the_terminal,
    ) as process:
        try:
            yield Terminal(process, keyboard)
            wait_until(lambda: process.poll() is not None)
            assert process.returncode == 0
        finally:
            process.kill()
            os.close(keyboard)
            os.close(device)


def test_editing_history_completion_and_help():
    up, left = "\x1b[A", "\x1b[D"
    with terminal() as calc:
        calc.type("salary = 40 + 2\r", "42\r\n")
        calc.type(f"10{left}{left}3*\r", "30\r\n")
        calc.type("", "")
        calc.press(up)
        calc.expect(r"3\*10")
        calc.press("0\r")
        calc.expect("300\r\n")
        for start, rest, end, answer in (("2*sal", "ary", "", 84), ("sq", r"rt\(", "49)", 7)):
            calc.type(f"{start}\t", rest)
            calc.press(f"{end}\r")
            calc.expect(f"{answer}\r\n")
        calc.type("\x1b[200~55\r-33\x1b[201~\r", "55\r\n-33\r\n")
        calc.type("1/0\r", "division by zero")
        calc.type("help\r", "(?s)" + ".*".join(re.escape(f.signature) for f in FUNCTIONS.values()))
        calc.type("\x04", "")
    assert os.listdir() == []


@linux_only
@pytest.mark.parametrize("remote", [False, True])
def test_ctrl_c_stops_a_computation_and_keeps_the_variables(remote):
    with running_server() if remote else nullcontext() as server:
        flags = ["--server", server.address] if remote else []
        with terminal(*flags) as calc:
            calc.type("x = 6 * 7\r", "42\r\n")
            calc.type("x = 1\x03", "Stopped")
            worker = server.process if remote else calc.process
            calc.type(f"x = {SLOW}\r", r"\x1b\[\?2004l")
            idle = processor_seconds(worker)
            wait_until(lambda: processor_seconds(worker) > idle + 0.3)
            calc.press("\x03")
            calc.expect("Stopped")
            calc.type("x + ans\r", "84\r\n")
            calc.type("quit\r", "")


def test_a_file_gets_the_answers_alone():
    with open("answers", "w") as file, terminal(stdout=file) as calc:
        calc.type("1+2\r", "")
        calc.type("\x04", "")
    assert Path("answers").read_text() == "3\n"
