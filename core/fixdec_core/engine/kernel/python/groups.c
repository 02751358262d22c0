/* Arithmetic's methods that pick rows, or work on groups of them. */
#include "binding.h"

static bool refuse(const char *cause) {
    PyErr_SetString(PyExc_ValueError, cause);
    return false;
}

/* Borrows Indices, and checks that each is below `limit`. */
static bool to_indices(const int32_t **out, size_t *count, PyObject *object, size_t limit) {
    char *bytes;
    Py_ssize_t length;
    if (PyBytes_AsStringAndSize(object, &bytes, &length) < 0)
        return false;
    *out = (const int32_t *)bytes;
    *count = (size_t)length / sizeof(int32_t);
    uint32_t is_outside = 0, end = limit < INT32_MAX ? (uint32_t)limit : INT32_MAX;
    for (size_t i = 0; i < *count; i++)
        is_outside |= (uint32_t)(*out)[i] >= end;
    return !is_outside || refuse("an index is out of range");
}

static bool to_grouping(grouping *out, PyObject *object, const column *values, int64_t count) {
    size_t rows = values->rows;
    *out = (grouping){NULL, (size_t)count};
    if (object != Py_None && !to_indices(&out->of_row, &rows, object, out->count))
        return false;
    return (rows == values->rows && (out->of_row ? count >= 0 : count == 1)) ||
           refuse("the groups do not fit the column");
}

PyObject *arithmetic_number_at(PyObject *Py_UNUSED(self), PyObject *const *args) {
    const column *values;
    int64_t row;
    if (!(values = unwrap_column(args[0])) || !to_count(&row, args[1]) ||
        ((size_t)row >= values->rows && !refuse("there is no such row")))
        return NULL;
    return copy_of_row(values, (size_t)row);
}

PyObject *copy_of_row(const column *values, size_t row) {
    number x, copy = EMPTY_NUMBER;
    column_get(&x, values, row);
    return number_align(&copy, &x, x.places, 0) ? PyErr_NoMemory() : wrap_number(&copy);
}

PyObject *arithmetic_sequence(PyObject *self, PyObject *const *args) {
    int64_t rows;
    if (!to_count(&rows, args[0]))
        return NULL;

    session call = session_open(self);
    fault problem = task_admit(&call.under, rows);
    if (!problem && !(problem = column_reserve(&call.made, (size_t)rows))) {
        for (int64_t row = 0; row < rows; row++)
            column_set_short(&call.made, (size_t)row, row + 1, 0);
        column_seal(&call.made, (size_t)rows);
    }
    return close_with_column(&call, problem);
}

PyObject *arithmetic_take(PyObject *self, PyObject *const *args) {
    const column *values;
    const int32_t *rows;
    size_t length;
    if (!(values = unwrap_column(args[0])) || !to_indices(&rows, &length, args[1], values->rows))
        return NULL;

    session call = session_open(self);
    return close_with_column(&call, column_take(&call.made, values, rows, length, &call.under));
}

PyObject *arithmetic_fold(PyObject *self, PyObject *const *args) {
    int64_t kind, group_count;
    const column *values;
    grouping groups;
    if (!to_choice(&kind, args[0], FOLD_LCM, "fold") || !(values = unwrap_column(args[1])) ||
        !to_count(&group_count, args[3]) || !to_grouping(&groups, args[2], values, group_count))
        return NULL;
    if ((kind == FOLD_MIN || kind == FOLD_MAX) && groups.count > values->rows)
        return PyErr_Format(PyExc_ValueError, "a group has no rows");

    session call = session_open(self);
    return close_with_column(&call,
                             column_fold(&call.made, (fold)kind, values, groups, &call.under));
}

PyObject *arithmetic_mark_largest(PyObject *self, PyObject *const *args) {
    const column *values, *counts;
    grouping groups;
    if (!(values = unwrap_column(args[0])) || !(counts = unwrap_column(args[2])) ||
        !to_grouping(&groups, args[1], values, (int64_t)counts->rows))
        return NULL;

    session call = session_open(self);
    return close_with_column(&call,
                             column_mark_largest(&call.made, values, groups, counts, &call.under));
}
