/* Arithmetic's methods on columns. */
#include "binding.h"

#include "../buffers/buffers.h"
#include "../routine/routine.h"

/* Reads one item of a list. A Python exception comes back as FAULT_STOPPED. */
static fault read_row(column *out, PyObject *texts, size_t row, int64_t *pending, task *under) {
    /* Each row is fetched afresh, since the meter lets other threads change the list. */
    PyObject *item = PyList_GetItem(texts, (Py_ssize_t)row);
    size_t length;
    const char *text = item ? to_text(&length, item) : NULL;
    fault problem = text ? column_read_text(out, row, text, length, under) : FAULT_STOPPED;
    return problem ? problem : task_progress(under, pending, (int64_t)length);
}

PyObject *arithmetic_read_column(PyObject *self, PyObject *const *args) {
    if (!PyList_Check(args[0]))
        return read_buffered_column(self, args[0]);
    size_t rows = (size_t)PyList_Size(args[0]);

    session call = session_open(self);
    call.keeps_gil = true;
    int64_t pending = 0;
    fault problem = task_admit(&call.under, (int64_t)rows);
    if (!problem)
        problem = column_reserve(&call.made, rows);
    while (!problem && call.index < rows &&
           !(problem = read_row(&call.made, args[0], call.index, &pending, &call.under)))
        call.index++;
    if (!problem)
        column_seal(&call.made, rows);
    return close_with_column(&call, problem);
}

static fault write_row(PyObject *texts, const column *values, size_t row, int64_t *pending,
                       task *under) {
    number x;
    column_get(&x, values, row);
    written text;
    fault problem = number_written_digits(&x) > under->max_digits ? FAULT_RESULT_TOO_LARGE
                                                                  : written_from(&text, &x, false);
    if (problem)
        return problem;
    text.length = column_fault(values, row) ? 0 : text.length;
    PyObject *item = written_to_str(&text);
    bool is_appended = item && PyList_Append(texts, item) == 0;
    Py_XDECREF(item);
    return is_appended ? task_progress(under, pending, (int64_t)text.length) : FAULT_STOPPED;
}

PyObject *arithmetic_write_column(PyObject *self, PyObject *const *args) {
    const column *values;
    /* The list grows by appending, so that Python code run by the meter never finds a gap in it. */
    PyObject *texts;
    if (!(values = unwrap_column(args[0])) || !(texts = PyList_New(0)))
        return NULL;

    session call = session_open(self);
    call.keeps_gil = true;
    int64_t pending = 0;
    fault problem = task_admit(&call.under, values->most_written_digits);
    for (size_t row = 0; !problem && row < values->rows; row++)
        problem = write_row(texts, values, row, &pending, &call.under);
    if (!session_close(&call, problem))
        Py_CLEAR(texts);
    return texts;
}

PyObject *arithmetic_trim_column(PyObject *self, PyObject *const *args) {
    const column *values;
    if (!(values = unwrap_column(args[0])))
        return NULL;

    session call = session_open(self);
    return close_with_column(&call, column_trim(&call.made, values, &call.under));
}

PyObject *arithmetic_apply_columns(PyObject *self, PyObject *const *args) {
    calculation how;
    const column *a, *b;
    if (!to_calculation(&how, args[0], args[3], args[4]) || !(a = unwrap_column(args[1])) ||
        !(b = unwrap_column(args[2])))
        return NULL;
    if (how.kind == OPERATION_ROUND)
        b = a;
    if (a->rows != b->rows && a->rows != 1 && b->rows != 1)
        return PyErr_Format(PyExc_ValueError, "the columns are uneven");

    session call = session_open(self);
    column remainders = EMPTY_COLUMN;
    fault problem = routine_apply(&call.made, &remainders, &call.index, &how, a, b, &call.under);
    PyObject *first = close_with_column(&call, problem);
    if (!first) {
        column_clear(&remainders);
        return NULL;
    }
    PyObject *second =
        how.kind == OPERATION_DIV_MOD ? wrap_column(&remainders, NULL) : Py_NewRef(Py_None);
    return tuple_of(2, (PyObject *[]){first, second});
}
