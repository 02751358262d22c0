"""Runs a formula by the kernel's tiers alone, and by the exact evaluator alone."""

from collections import Counter

from fixdec_core.engine.interface import EngineFault, FaultCode, Precision, Rounding
from fixdec_core.errors import CallError
from fixdec_core.formula.prepared import prepare

TIERS = ("words", "fractions", "bounds", "evaluator")
# The tiers never find this fault themselves, so it marks the rows that they left open.
OPEN = FaultCode.UNDECIDABLE


def by_tiers(context, formula, columns, scale, mode="half_even"):
    """Returns each row's outcome, or None if it is open; and the tiers' counts.

    An outcome is the text, the flag, the fault's name and its position in the formula.
    """
    prepared = prepare(formula, columns, context.meter)
    operands = [context.arithmetic.read_column(columns[it]) for it in prepared.program.variables]
    rows, precision = max(map(len, columns.values())), Precision(scale, Rounding[mode.upper()])
    results, counts = prepared.run(context, operands, rows, precision, lambda row: OPEN)
    texts, flags = context.arithmetic.write_column(results), results.inexact()
    positions = [*prepared.lower(context)[0].positions, 0]

    def outcome(row, code):
        fault = FaultCode(code).name if code else None
        return texts[row], bool(flags[row]), fault, positions[results.failed_instruction(row)]

    codes = enumerate(results.fault_codes())
    outcomes = [None if code == OPEN else outcome(row, code) for row, code in codes]
    return outcomes, Counter(dict(zip(TIERS, counts, strict=True)))


def by_evaluator(context, formula, variables, scale, mode):
    prepared = prepare(formula, variables, context.meter)
    evaluator = prepared.evaluator(context, Precision(scale, Rounding[mode.upper()]))
    try:
        numbers = {
            name: context.arithmetic.read(variables[name]) for name in prepared.program.variables
        }
        result, inexact = evaluator.evaluate(numbers)
    except EngineFault as fault:
        return "", False, fault.code.name, 0
    except CallError as error:
        return "", False, error.reason.name, error.details.get("position", 0)
    return context.arithmetic.write(result, False), inexact, None, 0


def assert_tiers_agree(context, formula, columns, scale, mode="half_even", step=1):
    """Holds each row that the tiers answer to the evaluator's outcome. Returns their counts."""
    found, counts = by_tiers(context, formula, columns, scale, mode)
    for row in range(0, len(found), step):
        if outcome := found[row]:
            variables = {name: values[row] for name, values in columns.items()}
            wanted = by_evaluator(context, formula, variables, scale, mode)
            assert outcome == wanted, (formula, variables, scale, mode)
    return counts
