"""Formulas: text is parsed to a Program, which the Evaluator runs or `lower` hands to an engine."""

from .evaluator import Evaluator
from .language import CONSTANTS, FUNCTIONS
from .large_powers import EXACT_POWER_DIGITS
from .lowering import lower
from .parser import MAX_VARIABLES, MODES, parse, parse_unbound
from .program import Program
from .tokens import Token, tokenize
from .workspace import Workspace

__all__ = [
    "CONSTANTS",
    "EXACT_POWER_DIGITS",
    "FUNCTIONS",
    "MAX_VARIABLES",
    "MODES",
    "Evaluator",
    "Program",
    "Token",
    "Workspace",
    "lower",
    "parse",
    "parse_unbound",
    "tokenize",
]
