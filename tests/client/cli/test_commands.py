"""Each command's answers, flags and refusals, computing in process."""

import json
from decimal import Context, Decimal
from pathlib import Path

import pytest
from google.protobuf import json_format

from fixdec.v1 import decimal_pb2
from fixdec_client.cli._commands import fixdec as group
from tests.support.cases import CASES, load_cases


def arguments_of(case):
    """The command for a worked case, or None where the command line differs from the wire."""
    request, error = dict(case["request"]), case["expect"].get("error")
    unscaled = error == "ROUNDING_NECESSARY" and "scale" not in request
    if "Batch" in case["rpc"] or error in ("INVALID_NUMBER", "INVALID_REQUEST") or unscaled:
        return None
    flags = ["--json", "--decimal-mark=point", *(["--trim"] if request.pop("trim", 0) else [])]
    if "scale" in request:
        flags += ["--scale", request.pop("scale")]
    if (rounding := request.pop("rounding", "ROUNDING_UNSPECIFIED")) != "ROUNDING_UNSPECIFIED":
        flags += ["--rounding", rounding.removeprefix("ROUNDING_")]
    operands = [request[field] for field in ("a", "b", "amount") if field in request]
    operands += request.get("values", []) + request.get("weights", [])
    if case["rpc"] == "Evaluate":
        bindings = [f"[{name}]={value}" for name, value in request.get("variables", {}).items()]
        return ["eval", *flags, "--", request.get("expression", ""), *bindings]
    return [case["rpc"].lower(), *operands, *flags]


def test_worked_cases_print_their_protobuf_json(fixdec):
    cases = [(case, arguments_of(case)) for case in load_cases(CASES / "contract.jsonl")]
    cases = [(case, arguments) for case, arguments in cases if arguments]
    assert len(cases) > 600
    for case, arguments in cases:
        done = fixdec(*arguments)
        if "error" in case["expect"]:
            assert done.failed(1, case["expect"]["error"]), arguments
            continue
        response = getattr(decimal_pb2, f"{case['rpc']}Response")(**case["expect"])
        expected = json_format.MessageToJson(
            response, indent=None, always_print_fields_with_no_presence=True
        )
        assert (done.status, json.loads(done.out)) == (0, json.loads(expected)), arguments


@pytest.mark.parametrize(
    ("line", "answer"),
    [
        ("sub -5 -7.5", "2.5"),
        ("sub --scale -1 -125 -1", "-120"),
        ("mul -.5 --trim -2.0", "1"),
        ("add -- -1 -2", "-3"),
        ("div 2 3 --scale=4", "0.6667"),
        ("div 1 8 --scale 2 --rounding half-up", "0.13"),
        ("divmod -7.5 2", "-3 -1.5"),
        ("compare 1.50 1.5", "0"),
        ("allocate -100.00 1 1 1", "-33.34\n-33.33\n-33.33"),
        ("allocate 50 70% 30% --scale 2", "35.00\n15.00"),
        ("eval -2^2", "-4"),
        ("eval -(1+2)", "-3"),
        ("eval --2", "2"),
        ("eval -abs(2)", "-2"),
        ("eval -x-y x=1 y=-3", "2"),
        ("eval -h h=2", "-2"),
        ("eval scale/3 --scale 1 scale=2", "0.7"),
        ("eval net*(1+vat) net=19.99 vat=19%", "23.7881"),
        ("eval [a=b]*x [a=b]=1.234,0 x=0,5", "617.00"),
        ("eval round(2.5) --rounding half-up", "3"),
        ("sqrt 2,25", "1.5"),
    ],
)
def test_answer(fixdec, line, answer):
    assert fixdec(*line.split()) == (0, f"{answer}\n", "")


def test_sqrt(fixdec):
    assert fixdec("sqrt", 2, "--scale", 50).out == f"{Context(51).sqrt(Decimal(2))}\n"
    assert fixdec("sqrt", -1).failed(1, "OUT_OF_DOMAIN")


@pytest.mark.parametrize(
    ("line", "answer"),
    [
        ("div 2 3", "0." + "6" * 19 + "7"),
        ("div 2 3 --rounding down", "0." + "6" * 20),
        ("div -1 3e30", "-0." + "0" * 30 + "3" * 10),
        ("div 1 3e30 --trim", "0." + "0" * 30 + "3" * 10),
        ("div 1 3e70", "0." + "0" * 70 + "3" * 10),
        ("eval 1+1/3e30", "1." + "0" * 30 + "3" * 10),
        ("eval 1-1/3e30", "0." + "9" * 30 + "6" * 9 + "7"),
        ("eval round(0.5)/3 --rounding half-up", "0." + "3" * 20),
        ("sqrt 2", str(Context(21).sqrt(Decimal(2)))),
        ("eval exp(-50)", f"{Context(19).exp(Decimal(-50)):f}"),
        ("eval sqrt(2)^2", "2." + "0" * 20),
        ("eval abs(sqrt(2)*sqrt(3)-sqrt(6))", "0." + "0" * 20),
    ],
)
def test_a_non_terminating_answer_gets_places_and_a_note(fixdec, line, answer):
    done = fixdec(*line.split())
    assert (done.status, done.out) == (0, f"{answer}\n")
    assert f"{len(answer.partition('.')[2])} places" in done.err and "--scale" in done.err


def test_an_answer_that_ends_is_never_cut(fixdec):
    assert fixdec("div", 1, 2**40) == (0, f"{Context(99).divide(1, 2**40):f}\n", "")


@pytest.mark.parametrize("line", ["div 1 3", "eval 1/3", "sqrt 2"])
def test_unnecessary_refuses_a_non_terminating_answer(fixdec, line):
    assert fixdec(*line.split(), "--rounding", "unnecessary").failed(1, "ROUNDING_NECESSARY")


@pytest.mark.parametrize(
    ("formula", "shown", "caret"),
    [
        ("1 + * 2", "  1 + * 2", 6),
        ("价格 / 0", "  价格 / 0", 7),
        ("1 +\n\t\x1b", "  1 +  \\x1b", 7),
        ("1+" * 100 + "?" + "+1" * 100, "  ..." + "1+" * 30 + "?" + "+1" * 29 + "+...", 65),
    ],
)
def test_a_caret_points_at_the_fault(fixdec, formula, shown, caret):
    done = fixdec("eval", formula, "价格=1")
    assert done.failed(1) and done.err.splitlines()[1:] == [shown, " " * caret + "^"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "Commands:"),
        ("plus 1 2", "plus"),
        ("add 1", "'B'"),
        ("add 1 2 3", "extra"),
        ("add 1 2 --scael 2", "--scale"),
        ("add 1 -s", "-s"),
        ("add 1 2 --scale", "requires"),
        ("add 1 2 --scale two", "--scale"),
        ("add 1 2 --rounding nearest", "half-even"),
        ("add 1 2 --decimal-mark ;", "comma"),
        ("add - -", "standard input"),
        ("add 1 2 --timeout 5", "--server"),
        ("add 1 2 --server=", "HOST:PORT"),
        ("compare 1 2 --scale 1", "--scale"),
        ("allocate 100", "WEIGHT"),
        ("eval --trin 1", "--trim"),
        ("eval 1/3 -scale 2", "-s"),
        ("eval 1 + 2", "quotes"),
        ("eval x x=1 x=2", "twice"),
        ("csv - qty*price", "NAME = FORMULA"),
        ("csv - \udcff=1", "encoding"),
        ("csv - a=b --encoding base64", "--encoding"),
        ("csv - a=b --separator ab", "--separator"),
        ("total - a -o out.csv", "-o"),
    ],
    ids=ascii,
)
def test_bad_usage(fixdec, line, cause):
    assert fixdec(*line.split(), stdin="1").failed(2, cause)


@pytest.mark.parametrize(
    "arguments",
    [
        ["add", 1, "{}"],
        ["add", 1, 2, "{}"],
        ["add", 1, "@{}"],
        ["eval", "{}"],
        ["csv", "{}", "a=1"],
    ],
)
def test_messages_escape_control_characters(fixdec, arguments):
    done = fixdec(*(str(argument).format("\x1b[2J\rx\u202e") for argument in arguments))
    assert done.status and "\\x1b" in done.err and done.err.replace("\n", "").isprintable()


def test_arithmetic_flags_have_no_variables(fixdec, monkeypatch):
    for name in ("FIXDEC_SCALE", "FIXDEC_ADD_SCALE", "FIXDEC_DEFAULT_SCALE"):
        monkeypatch.setenv(name, "0")
    assert fixdec("add", "0.1", "0.2").out == "0.3\n"


@pytest.mark.parametrize("command", ["", *group.commands])
def test_help_has_examples(fixdec, command):
    done = fixdec(*command.split(), "--help")
    assert done.status == 0 and f"Examples:\n    fixdec {command}" in done.out


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le"])
def test_files_and_standard_input_in_any_unicode(fixdec, encoding, mark):
    Path("a").write_bytes(f"{mark}−1 234,5 €\r\n".encode(encoding))
    lines = f"{mark}1,5\r\n\r\n \r\n1.000,0;\r2".encode(encoding)
    assert fixdec("mul", "@a", "-", stdin=f"{mark}2".encode(encoding)) == (0, "-2469.0\n", "")
    assert fixdec("sum", stdin=lines) == (0, "1003.5\n", "")
    assert fixdec("sum", "@a", "-", 1, stdin=lines) == (0, "-230.0\n", "")


def test_files_for_weights_formulas_and_variables(fixdec):
    Path("formula").write_text("x *\n  2\n")
    assert fixdec("eval", "@formula", "x=-", stdin="1,5\n").out == "3.0\n"
    assert fixdec("allocate", "10", "-", stdin="1\n4\n").out == "2\n8\n"
    assert fixdec("sum", stdin="").out == "0\n"


def test_bad_files(fixdec):
    Path("two").write_text("\n1\n\n2x\n")
    Path("empty").touch()
    assert fixdec("round", "@missing").failed(1, "missing", "No such file")
    assert fixdec("round", "@.").failed(1, "directory")
    assert fixdec("round", "@empty").failed(1, "empty")
    assert fixdec("round", "@two").failed(1, "two", "several lines")
    assert fixdec("sum", "@two").failed(1, 'line 4 of two: "2x"')
    assert fixdec("sum", "two").failed(1, "@")
    assert fixdec("sum", stdin="1,5\n" + "1\n" * 9 + "2.5\n").failed(1, "line 1 ", "line 11 ")


def test_a_lone_line_that_may_be_a_list_is_pointed_out(fixdec):
    done = fixdec("sum", stdin="100 200 300\n")
    assert done.out == "100200300\n" and "one number" in done.err


def test_a_minus_before_a_currency_code_or_a_bound_name_is_no_flag(fixdec):
    assert fixdec("add", "-CHF5", "-Fr7") == (0, "-12\n", "")
    assert fixdec("eval", "-x", "x = 5") == (0, "-5\n", "")


def test_zeros_that_outlast_the_limit_do_not_blame_a_scale_that_nobody_gave(fixdec):
    assert fixdec("eval", "exp(-1e9)").failed(1, "places are all zero; give --scale")
