/* The Number and Column types. Both are immutable, so they can be read without the GIL. */
#include "binding.h"

typedef struct {
    PyObject ob_base;
    number value;
} NumberObject;

typedef struct {
    PyObject ob_base;
    column value;
    summary sizes;   /* This is filled in when it is first asked for, under the GIL. */
    PyObject *owner; /* This keeps a borrowed column's buffers alive. */
} ColumnObject;

#define NUMBER(object) (&((NumberObject *)(object))->value)
#define COLUMN(object) (&((ColumnObject *)(object))->value)
#define VALUE_FLAGS                                                                                \
    (Py_TPFLAGS_DEFAULT | Py_TPFLAGS_DISALLOW_INSTANTIATION | Py_TPFLAGS_IMMUTABLETYPE)

/* Defines a getter that returns an integer expression of `self`. */
#define INTEGER_GETTER(name, expression)                                                           \
    static PyObject *name(PyObject *self, void *Py_UNUSED(closure)) {                              \
        return PyLong_FromLongLong(expression);                                                    \
    }

static void free_object(PyObject *object) {
    PyTypeObject *type = Py_TYPE(object);
    PyObject_Free(object);
    Py_DECREF(type);
}

static bool is_a(PyObject *object, PyObject *type) {
    bool matches = Py_IS_TYPE(object, (PyTypeObject *)type);
    if (!matches)
        PyErr_Format(PyExc_TypeError, "expected %R, not %R", type, Py_TYPE(object));
    return matches;
}

PyObject *wrap_number(number *value) {
    NumberObject *object = PyObject_New(NumberObject, (PyTypeObject *)number_type);
    if (object)
        object->value = *value;
    else
        number_clear(value);
    *value = EMPTY_NUMBER;
    return (PyObject *)object;
}

const number *unwrap_number(PyObject *object) {
    return is_a(object, number_type) ? NUMBER(object) : NULL;
}

static void number_dealloc(PyObject *self) {
    number_clear(NUMBER(self));
    free_object(self);
}

INTEGER_GETTER(get_number_sign, number_sign(NUMBER(self)))
INTEGER_GETTER(get_number_scale, number_scale(NUMBER(self)))
INTEGER_GETTER(get_number_magnitude, number_magnitude(NUMBER(self)))
INTEGER_GETTER(get_number_digits, number_digits(NUMBER(self)))

static PyGetSetDef number_properties[] = {
    {.name = "sign", .get = get_number_sign},
    {.name = "scale", .get = get_number_scale},
    {.name = "magnitude", .get = get_number_magnitude},
    {.name = "digits", .get = get_number_digits},
    {0},
};

PyType_Spec number_spec = {
    .name = "fixdec_core.engine._kernel.Number",
    .basicsize = sizeof(NumberObject),
    .flags = VALUE_FLAGS,
    .slots = (PyType_Slot[]){SLOT(Py_tp_dealloc, number_dealloc),
                             {Py_tp_getset, number_properties},
                             {0}},
};

static void release_column(column *value, PyObject *owner) {
    PyMem_Free((void *)value->chunks);
    Py_XDECREF(owner);
    column_clear(value);
}

PyObject *wrap_column(column *value, PyObject *owner) {
    ColumnObject *object = PyObject_New(ColumnObject, (PyTypeObject *)column_type);
    if (object)
        *object = (ColumnObject){object->ob_base, *value, {0}, owner};
    else
        release_column(value, owner);
    return (PyObject *)object;
}

const column *unwrap_column(PyObject *object) {
    return is_a(object, column_type) ? COLUMN(object) : NULL;
}

static void column_dealloc(PyObject *self) {
    release_column(COLUMN(self), ((ColumnObject *)self)->owner);
    free_object(self);
}

static Py_ssize_t column_length(PyObject *self) {
    return (Py_ssize_t)COLUMN(self)->rows;
}

static const summary *sizes_of(PyObject *object) {
    ColumnObject *self = (ColumnObject *)object;
    column_summarise(&self->sizes, &self->value);
    return &self->sizes;
}

INTEGER_GETTER(get_column_digits, sizes_of(self)->digits)
INTEGER_GETTER(get_column_written_digits, sizes_of(self)->written_digits)
INTEGER_GETTER(get_column_most_digits, COLUMN(self)->most_digits)
INTEGER_GETTER(get_column_written_scale, COLUMN(self)->written_scale)
INTEGER_GETTER(get_column_bad_rows, (long long)COLUMN(self)->bad_rows)
INTEGER_GETTER(get_column_scale, sizes_of(self)->scale)
INTEGER_GETTER(get_column_magnitude, sizes_of(self)->magnitude)

static PyObject *get_first_negative(PyObject *self, void *Py_UNUSED(closure)) {
    const column *values = COLUMN(self);
    for (size_t row = 0; row < values->rows; row++) {
        number x;
        column_get(&x, values, row);
        if (x.negative)
            return PyLong_FromSize_t(row);
    }
    return Py_NewRef(Py_None);
}

static inline PyObject *byte_a_row(const column values, bool of_faults) {
    PyObject *made = PyBytes_FromStringAndSize(NULL, (Py_ssize_t)values.rows);
    char *bytes = made ? PyBytes_AsString(made) : NULL;
    for (size_t row = 0; bytes && row < values.rows; row++)
        bytes[row] =
            of_faults ? (char)column_fault(&values, row) : (char)column_is_inexact(&values, row);
    return made;
}

static PyObject *column_fault_codes(PyObject *self, PyObject *Py_UNUSED(arguments)) {
    return byte_a_row(*COLUMN(self), true);
}

static PyObject *column_inexact(PyObject *self, PyObject *Py_UNUSED(arguments)) {
    return byte_a_row(*COLUMN(self), false);
}

static PyObject *column_failed_instruction(PyObject *self, PyObject *index) {
    const column *values = COLUMN(self);
    int64_t row;
    if (!to_count(&row, index))
        return NULL;
    bool is_bad = (size_t)row < values->rows && column_fault(values, (size_t)row);
    return PyLong_FromLongLong(is_bad ? column_coefficient(values, row) - 1 : -1);
}

static PyGetSetDef column_properties[] = {
    {.name = "digits", .get = get_column_digits},
    {.name = "scale", .get = get_column_scale},
    {.name = "magnitude", .get = get_column_magnitude},
    {.name = "written_digits", .get = get_column_written_digits},
    {.name = "most_digits", .get = get_column_most_digits},
    {.name = "written_scale", .get = get_column_written_scale},
    {.name = "bad_rows", .get = get_column_bad_rows},
    {.name = "first_negative", .get = get_first_negative},
    {0},
};

static PyMethodDef column_methods[] = {
    {"fault_codes", column_fault_codes, METH_NOARGS, NULL},
    {"failed_instruction", column_failed_instruction, METH_O, NULL},
    {"inexact", column_inexact, METH_NOARGS, NULL},
    {0},
};

PyType_Spec column_spec = {
    .name = "fixdec_core.engine._kernel.Column",
    .basicsize = sizeof(ColumnObject),
    .flags = VALUE_FLAGS,
    .slots = (PyType_Slot[]){SLOT(Py_tp_dealloc, column_dealloc),
                             SLOT(Py_sq_length, column_length),
                             {Py_tp_getset, column_properties},
                             {Py_tp_methods, column_methods},
                             {0}},
};
