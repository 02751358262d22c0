"""Hypothesis strategies for operands that sit on the engines' edges."""

from hypothesis import strategies as st

from tests.support.oracle import MODES

# Either side of the engines' limbs (9 and 18 digits), the machine word and the inline limbs.
_EDGES = [edge + step for edge in (9, 18, 27, 36, 45, 72) for step in (-1, 0, 1, 2)]
_lengths = st.integers(1, 6) | st.sampled_from(_EDGES)


@st.composite
def _runs(draw):
    length = draw(_lengths)
    kind = draw(st.sampled_from(["random", "random", "9", "0", "half", "under half", "power"]))
    if kind == "random":
        return str(draw(st.integers(0, 10**length - 1))).zfill(length)
    if kind == "power":
        return str(draw(st.sampled_from([2, 5])) ** length)
    return {"half": "5".ljust(length, "0"), "under half": "4".ljust(length, "9")}.get(
        kind, kind * length
    )


digit_strings = st.lists(_runs(), min_size=1, max_size=3).map("".join)


@st.composite
def numbers(draw, signs=("", "", "-", "+")):
    digits = draw(digit_strings)
    if draw(st.booleans()):
        point = draw(st.integers(0, len(digits)))
        digits = f"{digits[:point]}.{digits[point:]}"
    exponent = draw(st.sampled_from(["", "", "", "e"]))
    return draw(st.sampled_from(signs)) + digits + (exponent and f"e{draw(st.integers(-40, 40))}")


amounts = st.builds("{}e-{}".format, st.integers(-2000, 2000), st.integers(0, 3))
operands = numbers() | amounts
scales = st.none() | st.integers(-3, 4) | st.integers(-45, 80)
modes = st.sampled_from(MODES)
operations = st.sampled_from(["add", "sub", "mul", "div", "divmod", "round"])
# Mostly near misses of the grammar.
junk = st.text("0123456789" + "..eE+- \t\n\v\f\r\x00\x1c\x85,_x٣\ud800", max_size=8)
