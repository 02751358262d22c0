"""Formulas: text is parsed to a Program, which is run on one row or on whole columns."""

from .columns import evaluate_columns
from .evaluator import Evaluator
from .parser import MAX_VARIABLES, parse
from .program import Program
from .workspace import Workspace

__all__ = ["MAX_VARIABLES", "Evaluator", "Program", "Workspace", "evaluate_columns", "parse"]
