/* What the files of the Python binding share. engine/interface.py documents what Python sees. */
#pragma once

#define PY_SSIZE_T_CLEAN
#define Py_LIMITED_API 0x030A0000
#include <Python.h>

#include "../column/column.h"

/* PyType_Slot holds functions as void pointers, which ISO C leaves to the platform. */
#define SLOT(id, function) {id, __extension__(void *)(function)}

/* A Buffers object is one too, and has no use for the limits. */
typedef struct {
    PyObject ob_base;
    int64_t max_digits;
    int64_t max_total;
    PyObject *meter; /* NULL if there is none. */
} ArithmeticObject;

/* module.c */
extern PyObject *number_type, *column_type, *engine_fault;
/* These are the names of the Python methods that the kernel calls. */
extern PyObject *announce_name, *check_cancelled_name, *chunks_name;

/* values.c: the Number and Column types. The wrappers take over the value, even on failure. */
extern PyType_Spec number_spec, column_spec;
PyObject *wrap_number(number *value);
/* A borrowed column also takes over its chunks, from PyMem_Malloc, and their `owner`. */
PyObject *wrap_column(column *value, PyObject *owner);
/* These return NULL, with TypeError set, for an object of another type. */
const number *unwrap_number(PyObject *object);
const column *unwrap_column(PyObject *object);

/* session.c: one method call's task, which speaks to the meter and lets go of the GIL. */
typedef struct {
    task under; /* First, so that a task can be cast back to its session. */
    PyObject *meter;
    PyThreadState *released; /* NULL while the GIL is held. */
    bool keeps_gil;
    bool is_long; /* The work is long enough to run without the GIL. */
    int64_t polled_at;
    column made;  /* The result, for a method that makes a column. */
    size_t index; /* The row or the operand at fault. */
} session;

session session_open(PyObject *arithmetic);
/* Lets go of the GIL for work on so many digits, if that is worth it. Announcing does this too. */
void session_release(session *self, int64_t digits);
void session_take_gil(session *self);
/* Takes the GIL back. If there was a fault, raises it and returns false. */
bool session_close(session *self, fault problem);
/* Does the same, and wraps the column that was made or clears it. */
PyObject *close_with_column(session *self, fault problem);

/* convert.c: arguments and results. Those that return bool or NULL set an exception. */
bool to_count(int64_t *out, PyObject *object);
/* Converts an integer from 1 to `last`. */
bool to_choice(int64_t *out, PyObject *object, int64_t last, const char *name);
bool to_precision(calculation *out, PyObject *scale, PyObject *mode);
bool to_calculation(calculation *out, PyObject *kind, PyObject *scale, PyObject *mode);
bool to_flag(bool *out, PyObject *object);
/* Borrows the object's bytes. */
const char *to_text(size_t *length, PyObject *object);
/* Takes over the items; NULL if any of them is. */
PyObject *tuple_of(Py_ssize_t count, PyObject *const *items);

/* A number's text, which can be written without the GIL and then made a str. */
typedef struct {
    char *heap;
    size_t length;
    char local[128];
} written;

fault written_from(written *out, const number *x, bool trim);
void written_clear(written *self);
/* Clears it too. */
PyObject *written_to_str(written *self);

/* groups.c: returns a row as a Number. */
PyObject *copy_of_row(const column *values, size_t row);

/* buffers.c: read_column for a BufferedColumn. */
PyObject *read_buffered_column(PyObject *arithmetic, PyObject *source);

/* arithmetic.c lists these methods of the other files, each with its count of arguments. */
extern PyType_Spec arithmetic_spec, buffers_spec;
#define ARITHMETIC_METHODS(EACH)                                                                   \
    EACH(arithmetic, calculate, 6)                                                                 \
    EACH(arithmetic, read, 1)                                                                      \
    EACH(arithmetic, write, 2)                                                                     \
    EACH(arithmetic, apply, 5)                                                                     \
    EACH(arithmetic, compare, 2)                                                                   \
    EACH(arithmetic, shift, 2)                                                                     \
    EACH(arithmetic, read_column, 1)                                                               \
    EACH(arithmetic, write_column, 1)                                                              \
    EACH(arithmetic, trim_column, 1)                                                               \
    EACH(arithmetic, apply_columns, 5)                                                             \
    EACH(arithmetic, number_at, 2)                                                                 \
    EACH(arithmetic, sequence, 1)                                                                  \
    EACH(arithmetic, take, 2)                                                                      \
    EACH(arithmetic, fold, 4)                                                                      \
    EACH(arithmetic, mark_largest, 3)                                                              \
    EACH(arithmetic, run_routine, 6)                                                               \
    EACH(arithmetic, run_recurrence, 4)
#define BUFFERS_METHODS(EACH)                                                                      \
    EACH(buffers, take_texts, 4)                                                                   \
    EACH(buffers, find_messages, 4)                                                                \
    EACH(buffers, encode_column, 2)                                                                \
    EACH(buffers, encode_texts, 2)                                                                 \
    EACH(buffers, measure_texts, 1)                                                                \
    EACH(buffers, number_texts, 1)                                                                 \
    EACH(buffers, write_decimals, 3)
#define DECLARE(type, name, count) PyObject *type##_##name(PyObject *self, PyObject *const *args);
ARITHMETIC_METHODS(DECLARE)
BUFFERS_METHODS(DECLARE)
