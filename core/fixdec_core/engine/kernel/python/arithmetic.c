/* The Arithmetic and Buffers types: limits and a meter, and the tables of their methods. */
#include "binding.h"

static PyObject *make(PyTypeObject *type, PyObject *keywords, int64_t max_digits, int64_t max_total,
                      PyObject *meter) {
    if (keywords && PyDict_Size(keywords))
        return PyErr_Format(PyExc_TypeError, "%R takes no keywords", type);
    ArithmeticObject *self = (ArithmeticObject *)PyType_GenericAlloc(type, 0);
    if (self) {
        self->max_digits = max_digits;
        self->max_total = max_total;
        self->meter = meter == Py_None ? NULL : Py_NewRef(meter);
    }
    return (PyObject *)self;
}

static PyObject *arithmetic_new(PyTypeObject *type, PyObject *args, PyObject *keywords) {
    long long max_digits, max_total;
    PyObject *meter;
    if (!PyArg_ParseTuple(args, "LLO:Arithmetic", &max_digits, &max_total, &meter))
        return NULL;
    if (max_digits > 6LL * NATURAL_MAX_DIGITS)
        return PyErr_Format(PyExc_ValueError, "max_digits is past the kernel's proven bounds");
    return make(type, keywords, max_digits, max_total, meter);
}

static PyObject *buffers_new(PyTypeObject *type, PyObject *args, PyObject *keywords) {
    PyObject *meter;
    return PyArg_ParseTuple(args, "O:Buffers", &meter) ? make(type, keywords, 0, 0, meter) : NULL;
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

/* Defines what Python calls, which checks the count of arguments first. */
#define CHECKED(type, name, count)                                                                 \
    static PyObject *checked_##name(PyObject *self, PyObject *const *args, Py_ssize_t given) {     \
        if (given == count)                                                                        \
            return type##_##name(self, args);                                                      \
        return PyErr_Format(PyExc_TypeError, #name " takes " #count " arguments, not %zd", given); \
    }
ARITHMETIC_METHODS(CHECKED)
BUFFERS_METHODS(CHECKED)

#define ENTRY(type, name, count)                                                                   \
    {#name, (PyCFunction)(void (*)(void))checked_##name, METH_FASTCALL, NULL},
static PyMethodDef arithmetic_methods[] = {ARITHMETIC_METHODS(ENTRY){0}};
static PyMethodDef buffers_methods[] = {BUFFERS_METHODS(ENTRY){0}};

/* Defines `type`_spec from `type`_new and `type`_methods. */
#define TYPE_SPEC(type, python_name)                                                               \
    PyType_Spec type##_spec = {                                                                    \
        .name = "fixdec_core.engine._kernel." python_name,                                         \
        .basicsize = sizeof(ArithmeticObject),                                                     \
        .flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC | Py_TPFLAGS_IMMUTABLETYPE,               \
        .slots = (PyType_Slot[]){SLOT(Py_tp_new, type##_new),                                      \
                                 SLOT(Py_tp_traverse, arithmetic_traverse),                        \
                                 SLOT(Py_tp_dealloc, arithmetic_dealloc),                          \
                                 {Py_tp_methods, type##_methods},                                  \
                                 {0}},                                                             \
    }

TYPE_SPEC(arithmetic, "Arithmetic");
TYPE_SPEC(buffers, "Buffers");
