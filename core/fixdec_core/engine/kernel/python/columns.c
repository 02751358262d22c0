/* Arithmetic's methods on columns. */
#include "binding.h"

#include "../buffers/chunk.h"
#include "../routine/routine.h"

PyObject *close_with_column(session *call, fault problem, size_t row, column *value) {
    if (session_close(call, problem, row))
        return wrap_column(value);
    column_clear(value);
    return NULL;
}

/* Reads one item of a list. A Python exception comes back as FAULT_STOPPED. */
static fault read_row(column *out, PyObject *texts, size_t row, int64_t *pending, task *under) {
    /* Each row is fetched afresh, since the meter lets other threads change the list. */
    PyObject *item = PyList_GetItem(texts, (Py_ssize_t)row);
    size_t length;
    const char *text = item ? to_text(&length, item) : NULL;
    fault problem = text ? column_read_text(out, row, text, length, under) : FAULT_STOPPED;
    return problem ? problem : task_progress(under, pending, (int64_t)length);
}

PyObject *arithmetic_read_column(PyObject *self, PyObject *const *args, Py_ssize_t count) {
    if (!expect_arguments("read_column", count, 1))
        return NULL;
    if (!PyList_Check(args[0]))
        return read_buffered_column(self, args[0]);
    size_t rows = (size_t)PyList_Size(args[0]), row = 0;

    session call;
    session_open(&call, self);
    call.keeps_gil = true;
    column values = EMPTY_COLUMN;
    int64_t pending = 0;
    fault problem = task_admit(&call.under, (int64_t)rows);
    if (!problem)
        problem = column_reserve(&values, rows);
    while (!problem && row < rows &&
           !(problem = read_row(&values, args[0], row, &pending, &call.under)))
        row++;
    if (!problem)
        column_seal(&values, rows);
    return close_with_column(&call, problem, row, &values);
}

static fault write_row(PyObject *texts, const column *values, size_t row, int64_t *pending,
                       task *under) {
    written text;
    text.heap = NULL;
    text.length = 0;
    if (!column_fault(values, row)) {
        number x;
        column_get(&x, values, row);
        fault problem = number_written_digits(&x) > under->max_digits
                            ? FAULT_RESULT_TOO_LARGE
                            : written_from(&text, &x, false);
        if (problem)
            return problem;
    }
    PyObject *item = written_to_str(&text);
    if (!item || PyList_Append(texts, item) < 0) {
        Py_XDECREF(item);
        return FAULT_STOPPED;
    }
    Py_DECREF(item);
    return task_progress(under, pending, (int64_t)text.length);
}

PyObject *arithmetic_write_column(PyObject *self, PyObject *const *args, Py_ssize_t count) {
    const column *values;
    /* The list grows by appending, so that Python code run by the meter never finds a gap in it. */
    PyObject *texts;
    if (!expect_arguments("write_column", count, 1) || !(values = unwrap_column(args[0])) ||
        !(texts = PyList_New(0)))
        return NULL;

    session call;
    session_open(&call, self);
    call.keeps_gil = true;
    int64_t pending = 0;
    fault problem = task_admit(&call.under, values->most_written_digits);
    for (size_t row = 0; !problem && row < values->rows; row++)
        problem = write_row(texts, values, row, &pending, &call.under);
    if (!session_close(&call, problem, 0))
        Py_CLEAR(texts);
    return texts;
}

PyObject *arithmetic_trim_column(PyObject *self, PyObject *const *args, Py_ssize_t count) {
    const column *values;
    if (!expect_arguments("trim_column", count, 1) || !(values = unwrap_column(args[0])))
        return NULL;

    session call;
    session_open(&call, self);
    column trimmed = EMPTY_COLUMN;
    return close_with_column(&call, column_trim(&trimmed, values, &call.under), 0, &trimmed);
}

PyObject *arithmetic_apply_columns(PyObject *self, PyObject *const *args, Py_ssize_t count) {
    calculation how;
    const column *a, *b;
    if (!expect_arguments("apply_columns", count, 5) ||
        !to_calculation(&how, args[0], args[3], args[4]) || !(a = unwrap_column(args[1])) ||
        !(b = unwrap_column(args[2])))
        return NULL;
    if (how.kind == OPERATION_ROUND)
        b = a;
    if (a->rows != b->rows && a->rows != 1 && b->rows != 1)
        return PyErr_Format(PyExc_ValueError, "the columns are uneven");

    session call;
    session_open(&call, self);
    column results = EMPTY_COLUMN, remainders = EMPTY_COLUMN;
    size_t row = 0;
    fault problem = routine_apply(&results, &remainders, &row, &how, a, b, &call.under);
    PyObject *first = close_with_column(&call, problem, row, &results);
    if (!first) {
        column_clear(&remainders);
        return NULL;
    }
    PyObject *second =
        how.kind == OPERATION_DIV_MOD ? wrap_column(&remainders) : Py_NewRef(Py_None);
    return tuple_of(2, (PyObject *[]){first, second});
}

PyObject *arithmetic_total(PyObject *self, PyObject *const *args, Py_ssize_t count) {
    calculation how;
    const column *values;
    if (!expect_arguments("total", count, 3) || !(values = unwrap_column(args[0])) ||
        !to_precision(&how, args[1], args[2]))
        return NULL;

    session call;
    session_open(&call, self);
    answer found = EMPTY_ANSWER;
    if (!session_close(&call, column_total(&found, values, how, &call.under), 0)) {
        answer_clear(&found);
        return NULL;
    }
    return tuple_of(2, (PyObject *[]){wrap_number(&found.result), PyBool_FromLong(found.inexact)});
}
