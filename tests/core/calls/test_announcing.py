"""Before a call's answer is written, the meter has heard of at least as many digits."""

from hypothesis import example, given, settings
from hypothesis import strategies as st

from fixdec_core.calls import CALLS
from fixdec_core.calls.rows import ResultColumn
from fixdec_core.context import Context, Settings
from fixdec_core.engine.interface import Precision
from fixdec_core.errors import CallError
from tests.support.meters import Listener

# The kernel does not announce fewer digits than this, which take microseconds.
UNMETERED_DIGITS = 4_000

# Each is a few characters, and most stand for thousands of digits.
texts = st.sampled_from(["0", "1", "-3", "0.25", "?"]) | st.builds(
    "{}e{}".format, st.sampled_from([0, 0, 1, -7]), st.sampled_from([-9000, -2500, 2500, 9000])
)
columns = st.lists(texts, min_size=3, max_size=3) | st.lists(texts, min_size=1, max_size=1)
scales = st.sampled_from([None, None, -9000, 0, 2, 2500, 9000])
formulas = st.sampled_from(
    ["a", "a * b", "a / b", "0 * a", "max(a, b)", "round(0, 2500)", "0e-9000"]
)


@st.composite
def calls(draw):
    method = draw(st.sampled_from([name for name in CALLS if name != "Compare"]))
    a, b, scale = draw(texts), draw(texts), draw(scales)
    if method == "Allocate":
        return method, {"amount": a, "weights": draw(columns), "scale": scale}
    if method == "Batch":
        operation = draw(st.integers(1, 6))
        fields = {"operation": operation, "a": draw(columns), "b": draw(columns) * (operation < 6)}
    elif method == "EvaluateBatch":
        fields = {"expression": draw(formulas), "columns": {"a": draw(columns), "b": draw(columns)}}
    elif method == "EvaluateSheet":
        sheet = f"c = {draw(formulas)}\nd = sum(c)"
        fields = {"sheet": sheet, "variables": {"b": b}, "columns": {"a": draw(columns)}}
    elif method == "Evaluate":
        fields = {"expression": draw(formulas), "variables": {"a": a, "b": b}}
    elif method == "Sum":
        fields = {"values": draw(st.lists(texts, max_size=3))}
    else:
        fields = {"a": a} if method == "Round" else {"a": a, "b": b}
    return method, {**fields, "precision": Precision(scale, 0, draw(st.booleans()))}


@settings(max_examples=500)
@given(calls())
@example(("Mul", {"a": "1e-199990", "b": "1"}))
@example(("Add", {"a": "0e-199990", "b": "0"}))
@example(("Sum", {"values": [], "precision": Precision(199_990)}))
@example(("Batch", {"operation": 3, "a": ["0e-3000"] * 50, "b": ["1"]}))
def test_a_call_announces_what_it_writes(engine, call):
    method, fields = call
    announced = [UNMETERED_DIGITS if engine.name == "kernel" else 0]
    try:
        response = CALLS[method](Context(Settings(engine), Listener(announced.append)), **fields)
    except CallError:
        return
    written = [[part] for part in response if isinstance(part, str)]
    written += [part.texts() for part in response if isinstance(part, ResultColumn)]
    if method == "EvaluateSheet":
        written += [response.values.values(), *response.columns.values()]
    assert sum(sum(map(str.isdigit, text)) for part in written for text in part) <= max(announced)
