/* The Arithmetic type: limits and a meter, and the table of its methods. */
#include "binding.h"

static PyObject *arithmetic_new(PyTypeObject *type, PyObject *args, PyObject *keywords) {
    long long max_digits, max_total;
    PyObject *meter;
    if (keywords && PyDict_Size(keywords))
        return PyErr_Format(PyExc_TypeError, "Arithmetic takes no keywords");
    if (!PyArg_ParseTuple(args, "LLO:Arithmetic", &max_digits, &max_total, &meter))
        return NULL;
    if (max_digits > 6LL * NATURAL_MAX_DIGITS)
        return PyErr_Format(PyExc_ValueError, "max_digits is past the kernel's proven bounds");

    ArithmeticObject *self = (ArithmeticObject *)PyType_GenericAlloc(type, 0);
    if (self) {
        self->max_digits = max_digits;
        self->max_total = max_total;
        self->meter = meter == Py_None ? NULL : Py_NewRef(meter);
    }
    return (PyObject *)self;
}

/* A meter may refer back to its Arithmetic. Being immutable, this side needs no tp_clear. */
static int arithmetic_traverse(PyObject *self, visitproc visit, void *arg) {
    Py_VISIT(Py_TYPE(self));
    Py_VISIT(((ArithmeticObject *)self)->meter);
    return 0;
}

static void arithmetic_dealloc(PyObject *self) {
    PyTypeObject *type = Py_TYPE(self);
    PyObject_GC_UnTrack(self);
    Py_CLEAR(((ArithmeticObject *)self)->meter);
    PyObject_GC_Del(self);
    Py_DECREF(type);
}

#define METHOD(name) {#name, (PyCFunction)(void (*)(void))arithmetic_##name, METH_FASTCALL, NULL}

static PyMethodDef methods[] = {
    METHOD(calculate),    METHOD(read),           METHOD(write),
    METHOD(apply),        METHOD(compare),        METHOD(shift),
    METHOD(read_column),  METHOD(write_column),   METHOD(apply_columns),
    METHOD(total),        METHOD(mark_largest),   METHOD(trim_column),
    METHOD(run_routine),  METHOD(split_field),    METHOD(encode_column),
    METHOD(encode_texts), METHOD(write_decimals), {0},
};

static PyType_Slot slots[] = {
    SLOT(Py_tp_new, arithmetic_new),
    SLOT(Py_tp_traverse, arithmetic_traverse),
    SLOT(Py_tp_dealloc, arithmetic_dealloc),
    {Py_tp_methods, methods},
    {0},
};

PyType_Spec arithmetic_spec = {
    .name = "fixdec_server.engine._kernel.Arithmetic",
    .basicsize = sizeof(ArithmeticObject),
    .flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC | Py_TPFLAGS_IMMUTABLETYPE,
    .slots = slots,
};
