#include "binding.h"

#include <time.h>

/* Taking the GIL back can cost a 5 ms wait, so shorter work than this keeps it. */
#define RELEASE_DIGITS 50000
#define POLL_NANOSECONDS 10000000

static int64_t now(void) {
    struct timespec clock;
    clock_gettime(CLOCK_MONOTONIC, &clock);
    return (int64_t)clock.tv_sec * 1000000000 + clock.tv_nsec;
}

void session_take_gil(session *self) {
    if (self->released)
        PyEval_RestoreThread(self->released);
    self->released = NULL;
}

void session_release(session *self, int64_t digits) {
    self->is_long |= digits >= RELEASE_DIGITS;
    if (self->is_long && !self->keeps_gil && !self->released)
        self->released = PyEval_SaveThread();
}

static bool call_meter(PyObject *meter, int64_t digits) {
    PyObject *count = digits ? PyLong_FromLongLong(digits) : NULL;
    if (digits && !count)
        return false;
    PyObject *name = digits ? announce_name : check_cancelled_name;
    PyObject *ignored = PyObject_CallMethodObjArgs(meter, name, count, NULL);
    Py_XDECREF(count);
    Py_XDECREF(ignored);
    return ignored != NULL;
}

/* Runs signal handlers, then announces the digits or, with none, checks for cancellation.
 * Returns false, with the GIL held, if any of them raised. */
static bool consult(session *self, int64_t digits) {
    session_take_gil(self);
    if (PyErr_CheckSignals() < 0)
        return false;
    if (self->meter && !call_meter(self->meter, digits))
        return false;
    session_release(self, self->under.admitted);
    self->polled_at = now();
    return true;
}

bool session_admit(task *under, int64_t digits) {
    return consult((session *)under, digits);
}

bool session_should_stop(cancellation *cancel) {
    session *self = (session *)cancel;
    if (!self->released && PyErr_Occurred())
        return true;
    if (!self->polled_at)
        self->polled_at = now();
    return now() - self->polled_at >= POLL_NANOSECONDS && !consult(self, 0);
}

bool session_close(session *self, fault problem) {
    session_take_gil(self);
    if (problem == FAULT_NO_MEMORY) {
        PyErr_NoMemory();
    } else if (problem && problem != FAULT_STOPPED) {
        PyObject *error =
            PyObject_CallFunction(engine_fault, "in", (int)problem, (Py_ssize_t)self->index);
        if (error)
            PyErr_SetObject(engine_fault, error);
        Py_XDECREF(error);
    }
    return !problem;
}

PyObject *close_with_number(session *self, fault problem, number *value) {
    if (session_close(self, problem))
        return wrap_number(value);
    number_clear(value);
    return NULL;
}

PyObject *close_with_column(session *self, fault problem) {
    if (!problem)
        column_seal(&self->made, self->made.capacity);
    if (session_close(self, problem))
        return wrap_column(&self->made, NULL);
    column_clear(&self->made);
    return NULL;
}

PyObject *close_with_text(session *self, fault problem, const number *x, bool trim) {
    char local[128], *text = local;
    if (!problem && text_length(x) > sizeof(local) && !(text = memory_take(text_length(x))))
        problem = FAULT_NO_MEMORY;
    Py_ssize_t length = problem ? 0 : (Py_ssize_t)text_write(text, x, trim);
    PyObject *str = session_close(self, problem) ? PyUnicode_DecodeASCII(text, length, NULL) : NULL;
    if (text != local)
        memory_release(text);
    return str;
}
