"""EvaluateSheet."""

from collections.abc import Iterable, Mapping, Sequence

from ..context import UNSET, Context
from ..engine.interface import EngineFault, Precision
from ..errors import CallError, Reason, field_of
from ..formula.program import TextUse, name_of
from ..sheet.levels import Level
from ..sheet.plan import plan_of
from ..sheet.reading import read_sheet
from ..sheet.running import Run
from ..sheet.store import Store, Stored
from . import inputs
from .faults import arithmetic_error, operand_error
from .operands import count_rows, faults_of
from .responses import SheetValues
from .rows import ResultColumn


def evaluate_sheet(
    context: Context,
    sheet: str = "",
    variables: Mapping[str, str] | None = None,
    columns: Mapping[str, Sequence[str]] | None = None,
    precision: Precision = UNSET,
) -> SheetValues:
    variables, columns = variables or {}, columns or {}
    precision = context.resolve(precision)
    rows = _count_rows(context, variables, columns)
    read = read_sheet(sheet, {*variables, *columns}, context.meter)
    store = Store(context, plan_of(read, variables, columns, context.meter), precision)
    _read_inputs(store, variables, columns)
    try:
        run = Run(store, columns, rows)
        run.work()
        return _response(store, run)
    except EngineFault as fault:
        error = arithmetic_error(fault.code, precision.scale, context.limits)
    except CallError as refusal:
        error = refusal.with_traceback(None)
    except RecursionError:
        cause = "too many totals of values that never end build on each other; round some"
        error = CallError(Reason.LIMIT_EXCEEDED, cause)
    # With no field at fault, it is a returned value that never ends.
    if error.reason is Reason.ROUNDING_NECESSARY and precision.scale is None and not error.field:
        error.cause += ", or start the step's name with _ so that it is not returned"
    raise read.locate(error, store.position, store.failed_row)


def _count_rows(
    context: Context, variables: Mapping[str, str], columns: Mapping[str, Sequence[str]]
) -> int | None:
    inputs.check_count(variables, "variables")
    fields = inputs.by_field(context, columns)
    if both := variables.keys() & columns.keys():
        cause = "a column has this name too; give it once"
        raise CallError(Reason.INVALID_REQUEST, cause, field_of("variables", min(both)))
    return count_rows(context, fields, spreads=False) if fields else None


def _read_inputs(
    store: Store, variables: Mapping[str, str], columns: Mapping[str, Sequence[str]]
) -> None:
    context, wanted = store.context, store.plan.sheet.inputs
    read = inputs.read_columns(context, [it for it in wanted if name_of(it) in columns], columns)
    for used in wanted:
        name = name_of(used)
        if name in variables:
            # This raises the error for a bad value.
            inputs.read_variable(context, used, variables)
            read[used] = context.arithmetic.read_column([inputs.as_number_text(used, variables)])
        for row, code in faults_of(read[used]):
            field = f"{field_of('columns', name)}[{row}]"
            text, is_date = columns[name][row], isinstance(used, TextUse)
            raise operand_error(code, text, field, context.limits, is_date, row=row)
        level = Level.SINGLE if name in variables else Level.ROW
        store.stored[used] = Stored(store.hold(read[used]), level)


def _response(store: Store, run: Run) -> SheetValues:
    context = store.context
    groups: dict[str, Iterable[str]] = {
        name: key if isinstance(key, list) else ResultColumn(context, key)
        for name, key in run.keys.items()
    }
    response = SheetValues({}, {}, groups, [], [])
    for name in (name for name in store.plan.sheet.steps if name in run.results):
        level = store.plan.level(name)
        column = ResultColumn(context, run.results[name], store.precision.trim)
        if level is Level.SINGLE:
            (response.values[name],) = column.texts()
        else:
            (response.groups if level is Level.GROUP else response.columns)[name] = column
        response.names.append(name)
        if 1 in run.results[name].inexact():
            response.inexact.append(name)
    return response
