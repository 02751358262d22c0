/* Arithmetic's methods on single numbers. */
#include "binding.h"

/* Takes over both items. This is quicker than Py_BuildValue, and the evaluator comes here often. */
static PyObject *answer_tuple(PyObject *result, PyObject *remainder, bool inexact) {
    PyObject *flag = inexact ? Py_True : Py_False;
    PyObject *tuple = result && remainder ? PyTuple_Pack(3, result, remainder, flag) : NULL;
    Py_XDECREF(result);
    Py_XDECREF(remainder);
    return tuple;
}

/* Computes the answer from the operands' texts. On a fault in one, the session says which. */
static fault calculate(answer *out, const span texts[2], session *call) {
    task *under = &call->under;
    number values[2] = {EMPTY_NUMBER, EMPTY_NUMBER};
    size_t count = call->how.kind == OPERATION_ROUND ? 1 : 2;
    fault problem = task_admit(under, (int64_t)(texts[0].length + texts[1].length));
    for (size_t i = 0; i < count && !problem; i++)
        if ((problem = text_read(&values[i], texts[i], under->max_digits)))
            call->index = i;
    if (!problem)
        problem = calculation_apply(out, &call->how, &values[0], &values[1], under);
    number_clear(&values[0]);
    number_clear(&values[1]);
    int64_t digits = number_written_digits(&out->result) + number_written_digits(&out->remainder);
    return problem ? problem : task_admit(under, digits);
}

PyObject *method_calculate(session *call, const argument *args) {
    bool trim = args[5].integer;
    answer found = EMPTY_ANSWER;
    fault problem = calculate(&found, (span[]){args[1].text, args[2].text}, call);
    PyObject *result = close_with_text(call, problem, &found.result, trim);
    bool has_remainder = result && call->how.kind == OPERATION_DIV_MOD;
    if (has_remainder)
        session_release(call, 0);
    PyObject *remainder = has_remainder ? close_with_text(call, FAULT_NONE, &found.remainder, trim)
                                        : Py_NewRef(Py_None);
    PyObject *tuple = answer_tuple(result, remainder, found.inexact);
    answer_clear(&found);
    return tuple;
}

PyObject *method_read(session *call, const argument *args) {
    number value = EMPTY_NUMBER;
    fault problem = task_admit(&call->under, (int64_t)args[0].text.length);
    if (!problem)
        problem = text_read(&value, args[0].text, call->under.max_digits);
    return close_with_number(call, problem, &value);
}

/* Checks x as a result, and asks leave to copy `digits` of it. */
static fault admit_result(task *under, const number *x, int64_t digits) {
    if (number_written_digits(x) > under->max_digits)
        return FAULT_RESULT_TOO_LARGE;
    return task_admit(under, digits);
}

PyObject *method_write(session *call, const argument *args) {
    const number *x = args[0].number;
    fault problem = admit_result(&call->under, x, number_written_digits(x));
    return close_with_text(call, problem, x, args[1].integer);
}

PyObject *method_apply(session *call, const argument *args) {
    answer found = EMPTY_ANSWER;
    fault problem =
        calculation_apply(&found, &call->how, args[1].number, args[2].number, &call->under);
    PyObject *result = close_with_number(call, problem, &found.result);
    bool has_remainder = result && call->how.kind == OPERATION_DIV_MOD;
    PyObject *remainder = has_remainder ? wrap_number(&found.remainder) : Py_NewRef(Py_None);
    number_clear(&found.remainder);
    return answer_tuple(result, remainder, found.inexact);
}

PyObject *method_compare(session *Py_UNUSED(call), const argument *args) {
    return PyLong_FromLong(number_compare(args[0].number, args[1].number));
}

PyObject *method_shift(session *call, const argument *args) {
    const number *x = args[0].number;
    int64_t places = args[1].integer;
    /* `moved` borrows x's limbs. A zero needs no negative places, which could otherwise pile up. */
    number moved = *x, copy = EMPTY_NUMBER;
    moved.places = x->count ? x->places - places : larger(0, number_scale(x) - places);
    fault problem = admit_result(&call->under, &moved, number_precision(x));
    return close_with_number(call, problem ? problem : number_copy(&copy, &moved), &copy);
}
