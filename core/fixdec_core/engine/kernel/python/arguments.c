/* Converts a method's arguments. */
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

bool to_text(span *out, PyObject *object) {
    if ((out->start = PyUnicode_AsUTF8AndSize(object, (Py_ssize_t *)&out->length)))
        return true;
    if (!PyErr_ExceptionMatches(PyExc_UnicodeEncodeError))
        return false;
    /* A lone surrogate is no more a number than the empty string is. */
    PyErr_Clear();
    *out = (span){"", 0};
    return true;
}

/* This is the start of ArrowArray in Arrow's C data interface, whose layout is fixed for good. */
typedef struct {
    int64_t length;
    int64_t null_count;
    int64_t offset;
    int64_t n_buffers;
    int64_t n_children;
    const void **buffers;
} arrow_array;

static bool point_at_buffers(chunk *out, PyObject *buffers) {
    if (PyCapsule_CheckExact(buffers)) {
        const arrow_array *array = PyCapsule_GetPointer(buffers, "arrow_array");
        if (!array)
            return false;
        out->first = (size_t)array->offset;
        out->rows = (size_t)array->length;
        out->nulls = array->null_count;
        out->validity = array->null_count ? array->buffers[0] : NULL;
        out->values = array->buffers[1];
        out->characters = out->kind == CHUNK_TEXTS ? array->buffers[2] : NULL;
        return true;
    }
    Py_ssize_t offset_bytes, character_bytes;
    if (!PyArg_ParseTuple(buffers, "y#y#", &out->values, &offset_bytes, &out->characters,
                          &character_bytes))
        return false;
    out->rows = (size_t)offset_bytes / out->width - 1;
    return true;
}

static bool add_chunk(chunks *out, PyObject *description) {
    int kind, null_is_zero;
    Py_ssize_t width;
    long long precision, scale;
    PyObject *buffers;
    if (!PyArg_ParseTuple(description, "OinLLp", &buffers, &kind, &width, &precision, &scale,
                          &null_is_zero))
        return false;
    chunk *next = &out->items[out->count++];
    *next = (chunk){.kind = (chunk_kind)kind,
                    .width = (size_t)width,
                    .precision = precision,
                    .scale = scale,
                    .start = out->rows,
                    .null_is_zero = null_is_zero};
    if (!point_at_buffers(next, buffers))
        return false;
    out->rows += next->rows;
    if (next->kind == CHUNK_TEXTS && next->rows)
        out->characters += (size_t)(load_signed(chunk_at(next, next->rows), next->width) -
                                    load_signed(chunk_at(next, 0), next->width));
    return true;
}

static bool to_chunks(chunks *out, PyObject *source) {
    out->owner = PyObject_CallMethodObjArgs(source, chunks_name, NULL);
    Py_ssize_t count = out->owner ? PyTuple_Size(out->owner) : -1;
    bool filled = count >= 0;
    if (filled && !(out->items = PyMem_Malloc((size_t)count * sizeof(chunk))))
        filled = PyErr_NoMemory();
    for (Py_ssize_t i = 0; filled && i < count; i++)
        filled = add_chunk(out, PyTuple_GetItem(out->owner, i));
    return filled;
}

bool to_argument(argument *out, char letter, PyObject *object, session *call) {
    out->object = object;
    switch (letter) {
    case 'n':
        return (out->number = unwrap_number(object));
    case 'c':
        return (out->column = unwrap_column(object));
    case 'i':
        return to_count(&out->integer, object);
    case 't':
        return to_text(&out->text, object);
    case 'b':
        return !PyBytes_AsStringAndSize(object, (char **)&out->text.start,
                                        (Py_ssize_t *)&out->text.length);
    case 'f':
        return (out->integer = PyObject_IsTrue(object)) >= 0;
    case 'T':
        return PyList_Check(object) || to_chunks(&call->source, object);
    case 'O':
        return to_choice(&out->integer, object, OPERATION_ROUND, "operation") &&
               (call->how.kind = (operation)out->integer);
    case 'S':
        call->how.has_scale = object != Py_None;
        return !call->how.has_scale || to_count(&call->how.scale, object);
    case 'R':
        return to_choice(&out->integer, object, ROUND_UNNECESSARY, "rounding") &&
               (call->how.mode = (rounding)out->integer);
    case 'F':
        return to_choice(&out->integer, object, FOLD_LCM, "fold");
    case 'P':
        return to_choice(&out->integer, object, 76, "precision");
    case 'N':
        return to_choice(&out->integer, object, 15, "field number");
    default:
        return true;
    }
}
