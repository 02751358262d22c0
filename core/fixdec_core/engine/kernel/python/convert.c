#include "binding.h"

/* Past every limit, yet small enough that sums of a few cannot overflow. */
#define COUNT_CAP (INT64_C(1) << 50)

bool to_count(int64_t *out, PyObject *object) {
    int overflow;
    long long value = PyLong_AsLongLongAndOverflow(object, &overflow);
    if (overflow)
        value = overflow * COUNT_CAP;
    *out = value > COUNT_CAP ? COUNT_CAP : larger(value, -COUNT_CAP);
    return value != -1 || !PyErr_Occurred();
}

bool to_choice(int64_t *out, PyObject *object, int64_t last, const char *name) {
    if (!to_count(out, object))
        return false;
    if (*out >= 1 && *out <= last)
        return true;
    PyErr_Format(PyExc_ValueError, "unknown %s", name);
    return false;
}

bool to_precision(calculation *out, PyObject *scale, PyObject *mode) {
    int64_t choice;
    if (!to_choice(&choice, mode, ROUND_UNNECESSARY, "rounding"))
        return false;
    *out = (calculation){.mode = (rounding)choice, .has_scale = scale != Py_None};
    return !out->has_scale || to_count(&out->scale, scale);
}

bool to_calculation(calculation *out, PyObject *kind, PyObject *scale, PyObject *mode) {
    int64_t choice;
    if (!to_choice(&choice, kind, OPERATION_ROUND, "operation") || !to_precision(out, scale, mode))
        return false;
    out->kind = (operation)choice;
    return true;
}

bool to_flag(bool *out, PyObject *object) {
    int truth = PyObject_IsTrue(object);
    *out = truth > 0;
    return truth >= 0;
}

const char *to_text(size_t *length, PyObject *object) {
    Py_ssize_t size = 0;
    const char *text = PyUnicode_AsUTF8AndSize(object, &size);
    if (!text && PyErr_ExceptionMatches(PyExc_UnicodeEncodeError)) {
        /* A lone surrogate is no more a number than the empty string is. */
        PyErr_Clear();
        text = "";
        size = 0;
    }
    *length = (size_t)size;
    return text;
}

PyObject *tuple_of(Py_ssize_t count, PyObject *const *items) {
    bool complete = true;
    for (Py_ssize_t i = 0; i < count; i++)
        complete &= items[i] != NULL;
    PyObject *tuple = complete ? PyTuple_New(count) : NULL;
    for (Py_ssize_t i = 0; i < count; i++) {
        if (tuple)
            PyTuple_SetItem(tuple, i, items[i]);
        else
            Py_XDECREF(items[i]);
    }
    return tuple;
}

fault written_from(written *out, const number *x, bool trim) {
    size_t room = text_length(x);
    out->heap = NULL;
    if (room > sizeof(out->local) && !(out->heap = memory_take(room)))
        return FAULT_NO_MEMORY;
    out->length = text_write(out->heap ? out->heap : out->local, x, trim);
    return FAULT_NONE;
}

void written_clear(written *self) {
    if (self->heap)
        memory_release(self->heap);
    self->heap = NULL;
}

PyObject *written_to_str(written *self) {
    const char *text = self->heap ? self->heap : self->local;
    PyObject *str = PyUnicode_DecodeASCII(text, (Py_ssize_t)self->length, NULL);
    written_clear(self);
    return str;
}
