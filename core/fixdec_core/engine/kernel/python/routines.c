/* Arithmetic's methods that run whole formulas on columns. */
#include "binding.h"

#include "../routine/routine.h"

/* Converts the fallback's return value: a fault code, or a Number and whether it is inexact. */
static fault to_answer(answer *out, PyObject *returned) {
    if (PyLong_Check(returned)) {
        int64_t code;
        if (!to_choice(&code, returned, FAULT_UNDECIDABLE, "fault code"))
            return FAULT_STOPPED;
        return (fault)code;
    }
    PyObject *object;
    const number *x;
    int inexact;
    if (!PyArg_ParseTuple(returned, "Op", &object, &inexact) || !(x = unwrap_number(object)))
        return FAULT_STOPPED;
    out->inexact = inexact;
    return number_copy(&out->result, x);
}

/* Asks Python for a row. The GIL stays taken until the next poll, since the next row may well need
 * it too. */
static fault ask_fallback(answer *out, size_t row, void *owner) {
    session *self = owner;
    session_take_gil(self);
    PyObject *returned = PyObject_CallFunction(self->fallback, "n", (Py_ssize_t)row);
    fault problem = returned ? to_answer(out, returned) : FAULT_STOPPED;
    Py_XDECREF(returned);
    return problem;
}

/* Borrows from both tuples. The caller frees out->inputs, whether or not this fails.
 * In a recurrence, an input that is an int names one of the `carried_count` columns. */
static bool to_routine(routine *out, PyObject *fields, PyObject *inputs, size_t rows,
                       const column *carried, int64_t carried_count) {
    Py_ssize_t bytes, count = PyTuple_Size(inputs);
    long long exact_digits;
    int allows_bounds;
    if (count < 0 || !PyArg_ParseTuple(fields, "y#nnLp", &out->code, &bytes, &out->register_count,
                                       &out->result, &exact_digits, &allows_bounds))
        return false;
    out->length = (size_t)bytes / sizeof(instruction);
    out->input_count = (size_t)count;
    out->exact_digits = exact_digits;
    out->allows_bounds = allows_bounds;
    if (!(out->inputs = PyMem_Malloc((size_t)count * sizeof(column *))))
        return PyErr_NoMemory();
    for (Py_ssize_t i = 0; i < count; i++) {
        PyObject *input = PyTuple_GetItem(inputs, i);
        int64_t index = -1;
        if (PyLong_Check(input) && !to_count(&index, input))
            return false;
        bool is_carried = index >= 0 && index < carried_count;
        if (!(out->inputs[i] = is_carried ? &carried[index] : unwrap_column(input)))
            return false;
    }
    return routine_is_valid(out, rows) ||
           PyErr_Format(PyExc_ValueError, "the routine is malformed");
}

PyObject *method_run_routine(session *call, const argument *args) {
    routine program = {.precision = call->how};
    size_t rows = (size_t)args[2].integer, taken[TIERS] = {0};
    call->fallback = args[5].object;
    fault problem = FAULT_STOPPED;
    if (to_routine(&program, args[0].object, args[1].object, rows, NULL, 0))
        problem = routine_run(&call->made, taken, &program, rows, ask_fallback, call, &call->under);
    PyObject *results = close_with_column(call, problem);
    PyMem_Free(program.inputs);
    return Py_BuildValue("N(nnnn)", results, taken[0], taken[1], taken[2], taken[3]);
}

static fault ask_for_row(answer *out, const column *before, size_t count, size_t row, task *under) {
    session *self = (session *)under;
    session_take_gil(self);
    PyObject *values = PyTuple_New((Py_ssize_t)count);
    for (size_t i = 0; values && i < count; i++) {
        PyObject *value = copy_of_row(&before[i], row);
        if (!value || PyTuple_SetItem(values, (Py_ssize_t)i, value) < 0)
            Py_CLEAR(values);
    }
    PyObject *returned =
        values ? PyObject_CallFunction(self->fallback, "nO", (Py_ssize_t)row, values) : NULL;
    fault problem = returned ? FAULT_NONE : FAULT_STOPPED;
    for (size_t i = 0; i < count && !problem; i++) {
        PyObject *item = PyTuple_GetItem(returned, (Py_ssize_t)i);
        const number *x = item ? unwrap_number(item) : NULL;
        problem = x ? number_copy(&out[i].result, x) : FAULT_STOPPED;
    }
    Py_XDECREF(values);
    Py_XDECREF(returned);
    return problem;
}

PyObject *method_run_recurrence(session *call, const argument *args) {
    size_t rows = (size_t)larger(0, args[1].integer);
    call->fallback = args[3].object;
    Py_ssize_t count = PyTuple_Size(args[0].object);
    if (count < 0)
        return NULL;
    routine *routines = PyMem_Calloc((size_t)count, sizeof(routine) + sizeof(column));
    if (!routines)
        return PyErr_NoMemory();
    column *out = (column *)(routines + count);
    fault problem = FAULT_NONE;
    for (Py_ssize_t i = 0; i < count && !problem; i++) {
        PyObject *fields, *inputs;
        routines[i].precision = call->how;
        if (!PyArg_ParseTuple(PyTuple_GetItem(args[0].object, i), "OO", &fields, &inputs) ||
            !to_routine(&routines[i], fields, inputs, rows, out, count))
            problem = FAULT_STOPPED;
    }
    if (!problem)
        problem = recurrence_run(out, routines, (size_t)count, rows, ask_for_row, &call->under);

    PyObject *results = session_close(call, problem) ? PyTuple_New(count) : NULL;
    for (Py_ssize_t i = 0; i < count; i++) {
        PyMem_Free(routines[i].inputs);
        PyObject *wrapped = results ? wrap_column(&out[i], NULL) : NULL;
        if (!results)
            column_clear(&out[i]);
        else if (!wrapped || PyTuple_SetItem(results, i, wrapped) < 0)
            Py_CLEAR(results);
    }
    PyMem_Free(routines);
    return results;
}
