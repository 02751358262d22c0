/* Buffers' methods, which pass columns as buffers, with no Python object for a row. */
#include "binding.h"

#include "../buffers/buffers.h"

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

/* The chunks of a BufferedColumn. They point into what `owner` keeps alive. */
typedef struct {
    PyObject *owner;
    chunk *items;
    size_t count;
    size_t rows;
    size_t characters;
} chunks;

static void chunks_clear(chunks *self) {
    PyMem_Free(self->items);
    Py_XDECREF(self->owner);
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

/* Reads a BufferedColumn's chunks. The caller clears `out` if this succeeds. */
static bool to_chunks(chunks *out, PyObject *source) {
    *out = (chunks){.owner = PyObject_CallMethodObjArgs(source, chunks_name, NULL)};
    Py_ssize_t count = out->owner ? PyTuple_Size(out->owner) : -1;
    bool filled = count >= 0;
    if (filled && !(out->items = PyMem_Malloc((size_t)count * sizeof(chunk))))
        filled = PyErr_NoMemory();
    for (Py_ssize_t i = 0; filled && i < count; i++)
        filled = add_chunk(out, PyTuple_GetItem(out->owner, i));
    if (!filled)
        chunks_clear(out);
    return filled;
}

/* Does the same for a column that must hold texts, and no nulls. */
static bool to_texts(chunks *out, PyObject *source) {
    if (!to_chunks(out, source))
        return false;
    for (size_t i = 0; i < out->count; i++) {
        if (out->items[i].kind != CHUNK_TEXTS || out->items[i].validity) {
            chunks_clear(out);
            return PyErr_Format(PyExc_TypeError, "expected texts with no nulls");
        }
    }
    return true;
}

PyObject *read_buffered_column(PyObject *arithmetic, PyObject *source) {
    chunks parts;
    if (!to_chunks(&parts, source))
        return NULL;
    session call = session_open(arithmetic);
    if (column_borrow(&call.made, parts.items, parts.count, call.under.max_digits))
        return wrap_column(&call.made, parts.owner);
    fault problem = task_admit(&call.under, (int64_t)(parts.rows + parts.characters));
    if (!problem)
        problem = column_reserve(&call.made, parts.rows);
    for (size_t i = 0; i < parts.count && !problem; i++)
        problem = column_read_chunk(&call.made, &parts.items[i], &call.under);
    call.index = call.made.rows;
    PyObject *result = close_with_column(&call, problem);
    chunks_clear(&parts);
    return result;
}

static bool to_field(unsigned *out, PyObject *object) {
    int64_t field;
    bool is_known = to_choice(&field, object, 15, "field number");
    *out = (unsigned)field;
    return is_known;
}

static PyObject *encode(PyObject *buffers, const column *values, const chunks *texts,
                        unsigned field) {
    /* A number's text has its digits, and at most a sign and a point. */
    size_t rows = values ? values->rows : texts->rows;
    size_t characters = values ? (size_t)values->most_written_digits + 2 * rows : texts->characters;
    session call = session_open(buffers);
    char *start = NULL;
    fault problem = task_admit(&call.under, (int64_t)characters);
    if (!problem && !(start = memory_take(characters + FRAMING_BYTES * rows)))
        problem = FAULT_NO_MEMORY;
    char *at = start;
    if (!problem && values)
        problem = protobuf_write_column(&at, values, field, &call.under);
    for (size_t i = 0; i < texts->count && !problem; i++)
        problem = protobuf_write_texts(&at, &texts->items[i], field, &call.under);
    PyObject *encoded =
        session_close(&call, problem) ? PyBytes_FromStringAndSize(start, at - start) : NULL;
    memory_release(start);
    return encoded;
}

PyObject *buffers_encode_column(PyObject *self, PyObject *const *args) {
    const column *values;
    unsigned field;
    if (!(values = unwrap_column(args[0])) || !to_field(&field, args[1]))
        return NULL;
    return encode(self, values, &(chunks){0}, field);
}

/* It calls no Python code, so the list cannot change between the two passes. */
static PyObject *encode_list(PyObject *texts, unsigned field) {
    Py_ssize_t rows = PyList_Size(texts), length;
    size_t room = 0;
    for (Py_ssize_t row = 0; row < rows; row++) {
        if (!PyUnicode_AsUTF8AndSize(PyList_GetItem(texts, row), &length))
            return NULL;
        room += (size_t)length + FRAMING_BYTES;
    }
    char *start = memory_take(room), *at = start;
    if (!start)
        return PyErr_NoMemory();
    for (Py_ssize_t row = 0; row < rows; row++) {
        const char *text = PyUnicode_AsUTF8AndSize(PyList_GetItem(texts, row), &length);
        at = protobuf_write_text(at, text, (size_t)length, field);
    }
    PyObject *encoded = PyBytes_FromStringAndSize(start, at - start);
    memory_release(start);
    return encoded;
}

PyObject *buffers_measure_texts(PyObject *Py_UNUSED(self), PyObject *const *args) {
    chunks parts = {0};
    if (PyList_Check(args[0])) {
        for (Py_ssize_t row = PyList_Size(args[0]); row--;) {
            PyObject *item = PyList_GetItem(args[0], row);
            if (!PyUnicode_CheckExact(item) && !PyUnicode_Check(item))
                return Py_NewRef(Py_None);
            parts.characters += (size_t)PyUnicode_GetLength(item);
        }
    } else if (!to_chunks(&parts, args[0])) {
        return NULL;
    }
    chunks_clear(&parts);
    return PyLong_FromSize_t(parts.characters);
}

PyObject *buffers_encode_texts(PyObject *self, PyObject *const *args) {
    chunks texts;
    unsigned field;
    if (!to_field(&field, args[1]))
        return NULL;
    if (PyList_Check(args[0]))
        return encode_list(args[0], field);
    if (!to_texts(&texts, args[0]))
        return NULL;
    PyObject *encoded = encode(self, NULL, &texts, field);
    chunks_clear(&texts);
    return encoded;
}

/* Makes a bytes object, which may be filled through *start without the GIL. */
static PyObject *blank_bytes(char **start, size_t length) {
    PyObject *made = PyErr_Occurred() ? NULL : PyBytes_FromStringAndSize(NULL, (Py_ssize_t)length);
    *start = made ? PyBytes_AsString(made) : NULL;
    return made;
}

static PyObject *list_of(const distinct_texts *found) {
    PyObject *texts = PyList_New((Py_ssize_t)found->count);
    for (size_t i = 0; texts && i < found->count; i++) {
        distinct_text it = found->texts[i];
        PyObject *text = PyUnicode_DecodeUTF8(it.text, (Py_ssize_t)it.length, "replace");
        if (!text || PyList_SetItem(texts, (Py_ssize_t)i, text) < 0)
            Py_CLEAR(texts);
    }
    return texts;
}

PyObject *buffers_number_texts(PyObject *self, PyObject *const *args) {
    chunks texts;
    if (!to_texts(&texts, args[0]))
        return NULL;
    char *at;
    PyObject *items[2] = {blank_bytes(&at, texts.rows * sizeof(int32_t)), NULL};
    if (items[0]) {
        session call = session_open(self);
        distinct_texts found = {0};
        fault problem = task_admit(&call.under, (int64_t)(texts.rows + texts.characters / 2));
        for (size_t i = 0; i < texts.count && !problem; i++) {
            problem = distinct_add(&found, (int32_t *)at, &texts.items[i], &call.under);
            at += texts.items[i].rows * sizeof(int32_t);
        }
        items[1] = session_close(&call, problem) ? list_of(&found) : NULL;
        memory_release(found.texts);
    }
    chunks_clear(&texts);
    return tuple_of(2, items);
}

/* Runs one pass of a split. Returns false if it declined or, with an exception set, failed. */
static bool split_pass(split *parts, PyObject *buffers, wanted_field wanted) {
    session call = session_open(buffers);
    session_release(&call, (int64_t)(wanted.stop - wanted.start));
    fault problem = protobuf_split(parts, wanted, &call.under);
    return session_close(&call, problem == FAULT_DECLINED ? FAULT_NONE : problem) && !problem;
}

static PyObject *split_field(PyObject *self, PyObject *const *args, bool is_text) {
    char *message, *offsets;
    Py_ssize_t length;
    int64_t start, stop;
    unsigned field;
    if (PyBytes_AsStringAndSize(args[0], &message, &length) < 0 || !to_count(&start, args[1]) ||
        !to_count(&stop, args[2]) || !to_field(&field, args[3]))
        return NULL;
    if (start < 0 || start > stop || stop > length)
        return PyErr_Format(PyExc_ValueError, "the span is outside the message");
    wanted_field wanted = {message, (size_t)start, (size_t)stop, field, is_text};
    split parts = {0};
    if (length > INT32_MAX || !split_pass(&parts, self, wanted))
        return PyErr_Occurred() ? NULL : Py_NewRef(Py_None);

    PyObject *items[3];
    size_t offset_count = is_text ? parts.entries + 1 : 2 * parts.entries;
    items[0] = blank_bytes(&offsets, offset_count * sizeof(int32_t));
    items[1] = blank_bytes(&parts.characters, parts.entry_bytes);
    items[2] = blank_bytes(&parts.rest, parts.rest_bytes);
    parts.offsets = (int32_t *)offsets;
    if (items[2] && !split_pass(&parts, self, wanted))
        Py_CLEAR(items[2]);
    return tuple_of(3, items);
}

PyObject *buffers_take_texts(PyObject *self, PyObject *const *args) {
    return split_field(self, args, true);
}

PyObject *buffers_find_messages(PyObject *self, PyObject *const *args) {
    return split_field(self, args, false);
}

PyObject *buffers_write_decimals(PyObject *self, PyObject *const *args) {
    const column *source;
    int64_t precision, scale;
    if (!(source = unwrap_column(args[0])) || !to_choice(&precision, args[1], 76, "precision") ||
        !to_count(&scale, args[2]))
        return NULL;
    size_t width = precision > 38 ? 32 : 16;
    char *validity, *values;
    PyObject *items[2];
    items[0] = blank_bytes(&validity, (source->rows + 7) / 8);
    items[1] = blank_bytes(&values, source->rows * width);
    if (items[1]) {
        session call = session_open(self);
        session_release(&call, source->most_digits);
        fault problem = column_write_decimals((uint8_t *)values, (uint8_t *)validity, &call.index,
                                              source, width, precision, scale, &call.under);
        if (!session_close(&call, problem))
            Py_CLEAR(items[1]);
    }
    return tuple_of(2, items);
}
