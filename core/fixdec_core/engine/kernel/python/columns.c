/* Arithmetic's methods on columns. */
#include "binding.h"

#include "../buffers/buffers.h"
#include "../routine/routine.h"

/* A Python exception comes back as FAULT_STOPPED. */
static fault read_list(session *call, PyObject *texts) {
    size_t rows = (size_t)PyList_Size(texts);
    call->keeps_gil = true;
    fault problem = column_reserve(&call->made, rows, (int64_t)rows, &call->under);
    for (size_t row = 0; row < rows && !problem; row++) {
        /* Each row is fetched afresh, since the meter lets other threads change the list. */
        PyObject *item = PyList_GetItem(texts, (Py_ssize_t)(call->index = row));
        span text;
        if (!item || !to_text(&text, item))
            return FAULT_STOPPED;
        if (!(problem = column_read_text(&call->made, row, text, &call->under)))
            problem = task_progress(&call->under, 0);
    }
    return problem;
}

PyObject *method_read_column(session *call, const argument *args) {
    chunks parts = call->source;
    if (!parts.owner)
        return close_with_column(call, read_list(call, args[0].object));
    if (column_borrow(&call->made, parts.items, parts.count, call->under.max_digits)) {
        call->source = (chunks){0};
        return wrap_column(&call->made, parts.owner);
    }
    int64_t digits = (int64_t)(parts.rows + parts.characters);
    fault problem = column_reserve(&call->made, parts.rows, digits, &call->under);
    for (size_t i = 0; i < parts.count && !problem; i++)
        problem = column_read_chunk(&call->made, &parts.items[i], &call->under);
    call->index = call->made.rows;
    return close_with_column(call, problem);
}

/* Appends a row's text. Any fault is raised here, and comes back as FAULT_STOPPED. */
static fault write_row(PyObject *texts, const column *values, size_t row, session *call) {
    number x;
    column_get(&x, values, row);
    int64_t digits = number_written_digits(&x);
    fault problem = digits > call->under.max_digits ? FAULT_RESULT_TOO_LARGE : FAULT_NONE;
    PyObject *item = column_fault(values, row) ? PyUnicode_FromString("")
                                               : close_with_text(call, problem, &x, false);
    bool is_appended = item && PyList_Append(texts, item) == 0;
    Py_XDECREF(item);
    return is_appended ? task_progress(&call->under, digits) : FAULT_STOPPED;
}

PyObject *method_write_column(session *call, const argument *args) {
    const column *values = args[0].column;
    /* The list grows by appending, so that Python code run by the meter never finds a gap in it. */
    PyObject *texts = PyList_New(0);
    call->keeps_gil = true;
    fault problem = texts ? task_admit(&call->under, values->most_written_digits) : FAULT_STOPPED;
    for (size_t row = 0; !problem && row < values->rows; row++)
        problem = write_row(texts, values, row, call);
    if (!session_close(call, problem))
        Py_CLEAR(texts);
    return texts;
}

PyObject *method_trim_column(session *call, const argument *args) {
    return close_with_column(call, column_trim(&call->made, args[0].column, &call->under));
}

PyObject *method_apply_columns(session *call, const argument *args) {
    const column *a = args[1].column, *b = call->how.kind == OPERATION_ROUND ? a : args[2].column;
    if (a->rows != b->rows && a->rows != 1 && b->rows != 1)
        return PyErr_Format(PyExc_ValueError, "the columns are uneven");
    column remainders = EMPTY_COLUMN;
    fault problem =
        routine_apply(&call->made, &remainders, &call->index, &call->how, a, b, &call->under);
    PyObject *first = close_with_column(call, problem);
    if (first && call->how.kind == OPERATION_DIV_MOD)
        return Py_BuildValue("NN", first, wrap_column(&remainders, NULL));
    column_clear(&remainders);
    return Py_BuildValue("NO", first, Py_None);
}

PyObject *copy_of_row(const column *values, size_t row) {
    number x, copy = EMPTY_NUMBER;
    column_get(&x, values, row);
    return number_copy(&copy, &x) ? PyErr_NoMemory() : wrap_number(&copy);
}

PyObject *method_number_at(session *Py_UNUSED(call), const argument *args) {
    size_t row = (size_t)args[1].integer;
    if (row >= args[0].column->rows)
        return PyErr_Format(PyExc_ValueError, "there is no such row");
    return copy_of_row(args[0].column, row);
}

PyObject *method_sequence(session *call, const argument *args) {
    int64_t rows = args[0].integer;
    fault problem = column_reserve(&call->made, (size_t)rows, rows, &call->under);
    for (int64_t row = 0; !problem && row < rows; row++)
        column_set_short(&call->made, (size_t)row, row + 1, 0);
    return close_with_column(call, problem);
}

/* Borrows Indices, and checks that each is below `limit`. */
static bool to_indices(const int32_t **out, size_t *count, PyObject *object, size_t limit) {
    if (!(*out = (const int32_t *)PyBytes_AsString(object)))
        return false;
    *count = (size_t)PyBytes_Size(object) / sizeof(int32_t);
    uint32_t is_outside = 0, end = limit < INT32_MAX ? (uint32_t)limit : INT32_MAX;
    for (size_t i = 0; i < *count; i++)
        is_outside |= (uint32_t)(*out)[i] >= end;
    return !is_outside || PyErr_Format(PyExc_ValueError, "an index is out of range");
}

static bool to_grouping(grouping *out, PyObject *object, const column *values, int64_t count) {
    size_t rows = values->rows;
    *out = (grouping){NULL, (size_t)count};
    if (object != Py_None && !to_indices(&out->of_row, &rows, object, out->count))
        return false;
    return (rows == values->rows && (out->of_row ? count >= 0 : count == 1)) ||
           PyErr_Format(PyExc_ValueError, "the groups do not fit the column");
}

PyObject *method_take(session *call, const argument *args) {
    const column *values = args[0].column;
    const int32_t *rows;
    size_t count;
    if (!to_indices(&rows, &count, args[1].object, values->rows))
        return NULL;
    return close_with_column(call, column_take(&call->made, values, rows, count, &call->under));
}

PyObject *method_fold(session *call, const argument *args) {
    fold kind = (fold)args[0].integer;
    const column *values = args[1].column;
    grouping groups;
    if (!to_grouping(&groups, args[2].object, values, args[3].integer))
        return NULL;
    if ((kind == FOLD_MIN || kind == FOLD_MAX) && groups.count > values->rows)
        return PyErr_Format(PyExc_ValueError, "a group has no rows");
    return close_with_column(call, column_fold(&call->made, kind, values, groups, &call->under));
}

PyObject *method_mark_largest(session *call, const argument *args) {
    const column *values = args[0].column, *counts = args[2].column;
    grouping groups;
    if (!to_grouping(&groups, args[1].object, values, (int64_t)counts->rows))
        return NULL;
    fault problem = column_mark_largest(&call->made, values, groups, counts, &call->under);
    return close_with_column(call, problem);
}
