/* Arithmetic's method that runs a whole formula on columns. */
#include "binding.h"

#include "../routine/routine.h"

typedef struct {
    session call; /* First, so that a task can be cast back to this. */
    PyObject *fallback;
} routine_session;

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
    return number_align(&out->result, x, x->places, 0);
}

/* Asks Python for a row. The GIL stays taken until the next poll, since the next row may well need
 * it too. */
static fault ask_fallback(answer *out, size_t row, task *under) {
    routine_session *self = (routine_session *)under;
    session_take_gil(&self->call);
    PyObject *returned = PyObject_CallFunction(self->fallback, "n", (Py_ssize_t)row);
    fault problem = returned ? to_answer(out, returned) : FAULT_STOPPED;
    Py_XDECREF(returned);
    return problem;
}

/* Borrows from both tuples. The caller frees out->inputs, whether or not this fails. */
static bool to_routine(routine *out, PyObject *fields, PyObject *inputs, size_t rows) {
    const char *code;
    Py_ssize_t bytes, registers, result, count = PyTuple_Size(inputs);
    long long exact_digits;
    int allows_bounds;
    if (count < 0 || !PyArg_ParseTuple(fields, "y#nnLp", &code, &bytes, &registers, &result,
                                       &exact_digits, &allows_bounds))
        return false;
    out->code = (const instruction *)code;
    out->length = (size_t)bytes / sizeof(instruction);
    out->input_count = (size_t)count;
    out->register_count = (size_t)registers;
    out->result = (size_t)result;
    out->exact_digits = exact_digits;
    out->allows_bounds = allows_bounds;
    if (!(out->inputs = PyMem_Malloc((size_t)count * sizeof(column *))))
        return PyErr_NoMemory();
    for (Py_ssize_t i = 0; i < count; i++)
        if (!(out->inputs[i] = unwrap_column(PyTuple_GetItem(inputs, i))))
            return false;
    return routine_is_valid(out, rows) ||
           PyErr_Format(PyExc_ValueError, "the routine is malformed");
}

PyObject *arithmetic_run_routine(PyObject *self, PyObject *const *args, Py_ssize_t count) {
    routine program = {0};
    int64_t rows;
    PyObject *outcome = NULL;
    if (expect_arguments("run_routine", count, 6) && to_count(&rows, args[2]) &&
        to_precision(&program.precision, args[3], args[4]) &&
        to_routine(&program, args[0], args[1], (size_t)rows)) {
        routine_session run = {.fallback = args[5]};
        session_open(&run.call, self);
        column results = EMPTY_COLUMN;
        size_t taken[TIERS] = {0};
        fault problem =
            routine_run(&results, taken, &program, (size_t)rows, ask_fallback, &run.call.under);
        if ((outcome = close_with_column(&run.call, problem, 0, &results)))
            outcome = tuple_of(2, (PyObject *[]){outcome, Py_BuildValue("nnnn", taken[0], taken[1],
                                                                        taken[2], taken[3])});
    }
    PyMem_Free(program.inputs);
    return outcome;
}
