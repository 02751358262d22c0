/* Buffers' methods, which pass columns as buffers, with no Python object for a row. */
#include "binding.h"

#include "../buffers/buffers.h"

/* Checks that the argument is a BufferedColumn of texts with no nulls. */
static bool are_texts(const chunks *source) {
    bool are = source->owner;
    for (size_t i = 0; i < source->count; i++)
        are &= source->items[i].kind == CHUNK_TEXTS && !source->items[i].validity;
    return are || PyErr_Format(PyExc_TypeError, "expected texts with no nulls");
}

/* Writes a column or, given none, the session's chunks. */
static PyObject *encode(session *call, const column *values, unsigned field) {
    const chunks *texts = &call->source;
    /* A number's text has its digits, and at most a sign and a point. */
    size_t rows = values ? values->rows : texts->rows;
    size_t characters = values ? (size_t)values->most_written_digits + 2 * rows : texts->characters;
    char *start = NULL;
    fault problem = task_admit(&call->under, (int64_t)characters);
    if (!problem && !(start = memory_take(characters + FRAMING_BYTES * rows)))
        problem = FAULT_NO_MEMORY;
    char *at = start;
    if (!problem && values)
        problem = protobuf_write_column(&at, values, field, &call->under);
    for (size_t i = 0; i < texts->count && !problem; i++)
        problem = protobuf_write_texts(&at, &texts->items[i], field, &call->under);
    PyObject *encoded =
        session_close(call, problem) ? PyBytes_FromStringAndSize(start, at - start) : NULL;
    memory_release(start);
    return encoded;
}

PyObject *method_encode_column(session *call, const argument *args) {
    return encode(call, args[0].column, (unsigned)args[1].integer);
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
        at = protobuf_write_text(at, (span){text, (size_t)length}, field);
    }
    PyObject *encoded = PyBytes_FromStringAndSize(start, at - start);
    memory_release(start);
    return encoded;
}

PyObject *method_encode_texts(session *call, const argument *args) {
    unsigned field = (unsigned)args[1].integer;
    if (!call->source.owner)
        return encode_list(args[0].object, field);
    return are_texts(&call->source) ? encode(call, NULL, field) : NULL;
}

PyObject *method_measure_texts(session *call, const argument *args) {
    size_t characters = call->source.characters;
    for (Py_ssize_t row = call->source.owner ? 0 : PyList_Size(args[0].object); row--;) {
        PyObject *item = PyList_GetItem(args[0].object, row);
        if (!PyUnicode_CheckExact(item) && !PyUnicode_Check(item))
            return Py_NewRef(Py_None);
        characters += (size_t)PyUnicode_GetLength(item);
    }
    return PyLong_FromSize_t(characters);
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

PyObject *method_number_texts(session *call, const argument *Py_UNUSED(args)) {
    const chunks *texts = &call->source;
    char *at;
    PyObject *numbers = are_texts(texts) ? blank_bytes(&at, texts->rows * sizeof(int32_t)) : NULL;
    if (!numbers)
        return NULL;
    distinct_texts found = {0};
    fault problem = task_admit(&call->under, (int64_t)(texts->rows + texts->characters / 2));
    for (const chunk *it = texts->items; it < texts->items + texts->count && !problem; it++)
        problem = distinct_add(&found, (int32_t *)at + it->start, it, &call->under);
    PyObject *distinct = session_close(call, problem) ? list_of(&found) : NULL;
    memory_release(found.texts);
    return Py_BuildValue("NN", numbers, distinct);
}

/* Runs one pass of a split. Returns false if it declined or, with an exception set, failed. */
static bool split_pass(split *parts, wanted_field wanted, session *call) {
    session_release(call, (int64_t)(wanted.stop - wanted.start));
    fault problem = protobuf_split(parts, wanted, &call->under);
    return session_close(call, problem == FAULT_DECLINED ? FAULT_NONE : problem) && !problem;
}

PyObject *method_split_field(session *call, const argument *args) {
    span message = args[0].text;
    wanted_field wanted = {message.start, (size_t)args[1].integer, (size_t)args[2].integer,
                           (unsigned)args[3].integer, args[4].integer};
    if (wanted.start > wanted.stop || wanted.stop > message.length)
        return PyErr_Format(PyExc_ValueError, "the span is outside the message");
    split parts = {0};
    if (message.length > INT32_MAX || !split_pass(&parts, wanted, call))
        return PyErr_Occurred() ? NULL : Py_NewRef(Py_None);

    char *at;
    size_t offset_count = wanted.is_text ? parts.entries + 1 : 2 * parts.entries;
    PyObject *offsets = blank_bytes(&at, offset_count * sizeof(int32_t));
    PyObject *characters = blank_bytes(&parts.characters, parts.entry_bytes);
    PyObject *rest = blank_bytes(&parts.rest, parts.rest_bytes);
    parts.offsets = (int32_t *)at;
    if (rest && !split_pass(&parts, wanted, call))
        Py_CLEAR(rest);
    return Py_BuildValue("NNN", offsets, characters, rest);
}

PyObject *method_write_decimals(session *call, const argument *args) {
    const column *source = args[0].column;
    int64_t precision = args[1].integer, scale = args[2].integer;
    size_t width = precision > 38 ? 32 : 16;
    char *bits, *integers;
    PyObject *validity = blank_bytes(&bits, (source->rows + 7) / 8);
    PyObject *values = blank_bytes(&integers, source->rows * width);
    if (values) {
        session_release(call, source->most_digits);
        fault problem = column_write_decimals((uint8_t *)integers, (uint8_t *)bits, &call->index,
                                              source, width, precision, scale, &call->under);
        if (!session_close(call, problem))
            Py_CLEAR(values);
    }
    return Py_BuildValue("NN", validity, values);
}
