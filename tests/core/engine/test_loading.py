import sys

import pytest

import fixdec_core.engine
from fixdec_core.engine import load_engine


@pytest.fixture
def without_kernel(monkeypatch):
    monkeypatch.delenv("FIXDEC_ENGINE", raising=False)
    monkeypatch.delattr(fixdec_core.engine, "_kernel", raising=False)
    monkeypatch.setitem(sys.modules, "fixdec_core.engine._kernel", None)


def test_the_kernel_is_the_default(kernel, monkeypatch):
    monkeypatch.delenv("FIXDEC_ENGINE", raising=False)
    assert load_engine() == kernel


def test_the_variable_forces_the_reference(monkeypatch):
    monkeypatch.setenv("FIXDEC_ENGINE", "reference")
    engine = load_engine()
    assert (engine.name, engine.fallback_cause) == ("reference", None)


def test_an_unknown_name_is_refused(monkeypatch):
    monkeypatch.setenv("FIXDEC_ENGINE", "fast")
    with pytest.raises(ValueError, match="FIXDEC_ENGINE is 'fast'"):
        load_engine()


def test_a_missing_kernel_falls_back_and_says_why(without_kernel):
    engine = load_engine()
    assert engine.name == "reference"
    assert "C compiler" in engine.fallback_cause


def test_a_missing_kernel_that_was_asked_for_is_an_error(without_kernel):
    with pytest.raises(ValueError, match="not built"):
        load_engine("kernel")
