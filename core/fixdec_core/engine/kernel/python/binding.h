/* What the files of the Python binding share. engine/interface.py documents what Python sees. */
#pragma once

#define PY_SSIZE_T_CLEAN
#define Py_LIMITED_API 0x030A0000
#include <Python.h>

#include "../column/column.h"

/* PyType_Slot holds functions as void pointers, which ISO C leaves to the platform. */
#define SLOT(id, function) {id, __extension__(void *)(function)}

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

/* The chunks of a BufferedColumn. They point into what `owner` keeps alive. */
typedef struct {
    PyObject *owner;
    chunk *items;
    size_t count;
    size_t rows;
    size_t characters;
} chunks;

/* session.c: one method call's task, which speaks to the meter and lets go of the GIL. */
typedef struct {
    task under; /* First, so that a task can be cast back to its session. */
    PyObject *meter;
    PyObject *fallback;      /* A method that runs routines sets this. */
    PyThreadState *released; /* NULL while the GIL is held. */
    bool keeps_gil;
    bool is_long; /* The work is long enough to run without the GIL. */
    int64_t polled_at;
    calculation how; /* Arguments fill in this and the next. */
    chunks source;
    column made;  /* The result, for a method that makes a column. */
    size_t index; /* The row or the operand at fault. */
} session;

/* These are the two functions of its task. */
bool session_admit(task *under, int64_t digits);
bool session_should_stop(cancellation *cancel);
/* Lets go of the GIL for work on so many digits, if that is worth it. Announcing does this too. */
void session_release(session *self, int64_t digits);
void session_take_gil(session *self);
/* Takes the GIL back. If there was a fault, raises it and returns false. */
bool session_close(session *self, fault problem);
/* These do the same, and return NULL or a result. The second seals and wraps `made`. */
PyObject *close_with_number(session *self, fault problem, number *value);
PyObject *close_with_column(session *self, fault problem);
PyObject *close_with_text(session *self, fault problem, const number *x, bool trim);

/* arguments.c converts each argument as a letter of its method's signature says.
 *
 *   n  a Number    c  a Column    i  an integer     o  any object
 *   t  a str       b  bytes       f  a flag, as 1 or 0
 *   T  a list, or a BufferedColumn, whose chunks go into the session's `source`
 *   O  an Operation, S a scale or None, and R a Rounding, which go into the session's `how`
 *   F  a Fold, P an Arrow decimal's precision, and N a field's number, as integers
 */
typedef union {
    PyObject *object;
    const number *number;
    const column *column;
    int64_t integer;
    span text; /* This borrows from a str or from bytes. */
} argument;

/* These return false, with an exception set, if they fail. */
bool to_argument(argument *out, char letter, PyObject *object, session *call);
bool to_count(int64_t *out, PyObject *object);
/* Converts an integer from 1 to `last`. */
bool to_choice(int64_t *out, PyObject *object, int64_t last, const char *name);
bool to_text(span *out, PyObject *object);

/* columns.c: returns a row as a Number. */
PyObject *copy_of_row(const column *values, size_t row);

/* arithmetic.c makes one type of these methods, which are those of Arithmetic and of Buffers. */
extern PyType_Spec arithmetic_spec;
#define METHODS(EACH)                                                                              \
    EACH(calculate, "OttSRf")                                                                      \
    EACH(read, "t")                                                                                \
    EACH(write, "nf")                                                                              \
    EACH(apply, "OnnSR")                                                                           \
    EACH(compare, "nn")                                                                            \
    EACH(shift, "ni")                                                                              \
    EACH(read_column, "T")                                                                         \
    EACH(write_column, "c")                                                                        \
    EACH(trim_column, "c")                                                                         \
    EACH(apply_columns, "OccSR")                                                                   \
    EACH(number_at, "ci")                                                                          \
    EACH(sequence, "i")                                                                            \
    EACH(take, "co")                                                                               \
    EACH(fold, "Fcoi")                                                                             \
    EACH(mark_largest, "coc")                                                                      \
    EACH(run_routine, "ooiSRo")                                                                    \
    EACH(run_recurrence, "oiRo")                                                                   \
    EACH(split_field, "biiNf")                                                                     \
    EACH(encode_column, "cN")                                                                      \
    EACH(encode_texts, "TN")                                                                       \
    EACH(measure_texts, "T")                                                                       \
    EACH(number_texts, "T")                                                                        \
    EACH(write_decimals, "cPi")
#define DECLARE(name, signature) PyObject *method_##name(session *call, const argument *args);
METHODS(DECLARE)
