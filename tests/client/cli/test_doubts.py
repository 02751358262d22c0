"""A formula that may not mean what was intended gets one warning, and an ordinary one gets none."""

import pytest


@pytest.mark.parametrize(
    ("arguments", "answer", "warning"),
    [
        (["a + d", "a=600", "d=5 %"], "600.05", '"d" is a percentage'),
        (["a * (2 - -[d d])", "a=1", "d d=5％"], "2.05", '"d d" is a percentage'),
        (["round(x) - round", "x=1", "round=5%"], "0.95", '"round" is a percentage'),
        (["2026-03-01 + 1"], "2023", "datevalue"),
        (["31-12-2026"], "-2007", "datevalue"),
        (["2 * 3/1/2000"], "0.003", "datevalue"),
        (["2026/3/1 * 3"], "2026", "datevalue"),
        (["fv(0,12,-1,500)"], "-488", "as 1500"),
        (["pv(0,10,2,250.50)"], "-270.5", "as 2250.50"),
    ],
)
def test_one_warning(fixdec, arguments, answer, warning):
    assert fixdec("eval", *arguments).warned(f"{answer}\n", warning)


@pytest.mark.parametrize(
    "arguments",
    [
        ["a * (1 + d + e)", "a=600", "d=5%", "e=2%"],
        ["d - e", "d=5%", "e=2%"],
        ["d-1", "d=5%"],
        ["600 - d", "d=0.05"],
        ["2026 - 03 - 01"],
        ["2000-50-10"],
        ["1/2/4000"],
        ["1/2/2000.0"],
        ["[2026-03-01] + 1", "2026-03-01=5"],
        ['datevalue("2026-03-01")'],
        ["pmt(0,12,600)"],
        ["pmt(0, 10, 100, 500)"],
        ["pmt(0,10,1000,500)"],
        ["npv(0,100,200,300)"],
    ],
    ids=str,
)
def test_no_warning(fixdec, arguments):
    assert fixdec("eval", *arguments)[::2] == (0, "")


def test_a_variable_that_is_only_compared_is_a_trimmed_text(fixdec):
    formula = 'if(side = "1,5", -x, x) + datevalue(d)'
    assert fixdec(formula, "side= 1,5 ", "x=0.5", "d=1900-01-01") == (0, "1.5\n", "")
    assert fixdec('if(k = "$1,5"; $2.5; 0)', "k=$1,5") == (0, "2.5\n", "")


@pytest.mark.parametrize(
    ("lines", "scale", "warning"),
    [
        ("r = 7%/12\nr * 2\nr * 3", 2, "line 2: r is used as it was rounded, 0.01"),
        ("1/300\n* 300", 2, "line 2: ans is used"),
        ("r = 740\nr * 2", -2, "700"),
        ("r = 1/8\nr * 2", 2, None),
        ("r = 0.104\nr * 2", 2, None),
        ("r = 0.01\nr * 2", 2, None),
        ("r = 1/300\nr = 2\nr * 2", 2, None),
        ("d = 5%\n600 - d", 2, "percentage"),
        ("d = 5%\nd = 5\n600 - d", 2, None),
        ("scale=4", 2, "--scale 4"),
        ("scale = 1.5", 2, None),
    ],
)
def test_kept_answers(fixdec, lines, scale, warning):
    done = fixdec("calc", "--scale", scale, "--trim", stdin=lines)
    assert done.warned(done.out, warning) if warning else done[::2] == (0, "")


def test_comments_and_lines_that_go_on(fixdec):
    lines = '# Rent\n[a#1] = -3 # each\n^ 2\n÷ 2\n-1\nif([a#1] = "#", 1, [a#1])\n'
    assert fixdec("calc", stdin=lines) == (0, "\n-3\n9\n4.5\n-1\n-3\n", "")


def test_the_search_for_a_digit_ends_early_only_after_a_whole_part(fixdec):
    assert fixdec("1 + 1e-10300 / 3").failed(1, "10,240 places", "--scale")
    assert fixdec("1 + 1e-10200 / 3").out == f"1.{'0' * 10200}{'3' * 40}\n"
    assert fixdec("1e-10300 / 3").out == f"0.{'0' * 10300}{'3' * 10180}\n"
