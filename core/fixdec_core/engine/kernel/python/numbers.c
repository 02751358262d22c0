/* Arithmetic's methods on single numbers. */
#include "binding.h"

typedef struct {
    const char *start;
    size_t length;
} operand;

/* Computes the answer's texts from the operands'. On a fault in an operand, *index says which. */
static fault calculate(written texts[2], bool *inexact, size_t *index, const calculation *how,
                       const operand operands[2], bool trim, task *under) {
    number values[2] = {EMPTY_NUMBER, EMPTY_NUMBER};
    answer found = EMPTY_ANSWER;
    size_t count = how->kind == OPERATION_ROUND ? 1 : 2;
    fault problem = task_admit(under, (int64_t)(operands[0].length + operands[1].length));
    for (size_t i = 0; i < count && !problem; i++) {
        problem = text_read(&values[i], operands[i].start, operands[i].length, under->max_digits);
        *index = problem ? i : 0;
    }
    if (!problem)
        problem = calculation_apply(&found, how, &values[0], &values[1], under);
    number_clear(&values[0]);
    number_clear(&values[1]);

    if (!problem)
        problem = task_admit(under, number_written_digits(&found.result) +
                                        number_written_digits(&found.remainder));
    if (!problem)
        problem = written_from(&texts[0], &found.result, trim);
    if (!problem && how->kind == OPERATION_DIV_MOD)
        problem = written_from(&texts[1], &found.remainder, trim);
    *inexact = found.inexact;
    answer_clear(&found);
    return problem;
}

PyObject *arithmetic_calculate(PyObject *self, PyObject *const *args) {
    calculation how;
    operand operands[2];
    bool trim, inexact;
    if (!to_calculation(&how, args[0], args[3], args[4]) ||
        !(operands[0].start = to_text(&operands[0].length, args[1])) ||
        !(operands[1].start = to_text(&operands[1].length, args[2])) || !to_flag(&trim, args[5]))
        return NULL;

    session call = session_open(self);
    written texts[2];
    texts[0].heap = texts[1].heap = NULL;
    fault problem = calculate(texts, &inexact, &call.index, &how, operands, trim, &call.under);

    PyObject *items[3] = {NULL, NULL, NULL};
    if (session_close(&call, problem) && (items[0] = written_to_str(&texts[0])))
        items[1] = how.kind == OPERATION_DIV_MOD ? written_to_str(&texts[1]) : Py_NewRef(Py_None);
    written_clear(&texts[0]);
    written_clear(&texts[1]);
    items[2] = PyBool_FromLong(inexact);
    return tuple_of(3, items);
}

static PyObject *close_with_number(session *call, fault problem, number *value) {
    if (session_close(call, problem))
        return wrap_number(value);
    number_clear(value);
    return NULL;
}

PyObject *arithmetic_read(PyObject *self, PyObject *const *args) {
    size_t length;
    const char *text;
    if (!(text = to_text(&length, args[0])))
        return NULL;

    session call = session_open(self);
    number value = EMPTY_NUMBER;
    fault problem = task_admit(&call.under, (int64_t)length);
    if (!problem)
        problem = text_read(&value, text, length, call.under.max_digits);
    return close_with_number(&call, problem, &value);
}

/* Checks x as a result, and asks leave to copy `digits` of it. */
static fault admit_result(task *under, const number *x, int64_t digits) {
    if (number_written_digits(x) > under->max_digits)
        return FAULT_RESULT_TOO_LARGE;
    return task_admit(under, digits);
}

PyObject *arithmetic_write(PyObject *self, PyObject *const *args) {
    const number *x;
    bool trim;
    if (!(x = unwrap_number(args[0])) || !to_flag(&trim, args[1]))
        return NULL;

    session call = session_open(self);
    written text;
    fault problem = admit_result(&call.under, x, number_written_digits(x));
    if (!problem)
        problem = written_from(&text, x, trim);
    return session_close(&call, problem) ? written_to_str(&text) : NULL;
}

PyObject *arithmetic_apply(PyObject *self, PyObject *const *args) {
    calculation how;
    const number *a, *b;
    if (!to_calculation(&how, args[0], args[3], args[4]) || !(a = unwrap_number(args[1])) ||
        !(b = unwrap_number(args[2])))
        return NULL;

    session call = session_open(self);
    answer found = EMPTY_ANSWER;
    fault problem = calculation_apply(&found, &how, a, b, &call.under);
    PyObject *result = close_with_number(&call, problem, &found.result);
    if (!result) {
        number_clear(&found.remainder);
        return NULL;
    }
    PyObject *remainder =
        how.kind == OPERATION_DIV_MOD ? wrap_number(&found.remainder) : Py_NewRef(Py_None);
    return tuple_of(3, (PyObject *[]){result, remainder, PyBool_FromLong(found.inexact)});
}

PyObject *arithmetic_compare(PyObject *Py_UNUSED(self), PyObject *const *args) {
    const number *a, *b;
    if (!(a = unwrap_number(args[0])) || !(b = unwrap_number(args[1])))
        return NULL;
    return PyLong_FromLong(number_compare(a, b));
}

PyObject *arithmetic_shift(PyObject *self, PyObject *const *args) {
    const number *x;
    int64_t places;
    if (!(x = unwrap_number(args[0])) || !to_count(&places, args[1]))
        return NULL;

    session call = session_open(self);
    /* `moved` borrows x's limbs. A zero needs no negative places, which could otherwise pile up. */
    number moved = *x, copy = EMPTY_NUMBER;
    moved.places = x->count ? x->places - places : larger(0, number_scale(x) - places);
    fault problem = admit_result(&call.under, &moved, number_precision(x));
    if (!problem)
        problem = number_align(&copy, &moved, moved.places, 0);
    return close_with_number(&call, problem, &copy);
}
