/* The Arithmetic type: limits and a meter, and the table of its methods. */
#include "binding.h"

#define MOST_ARGUMENTS 6

typedef struct {
    PyObject ob_base;
    int64_t max_digits;
    int64_t max_total;
    PyObject *meter; /* NULL if there is none. */
} ArithmeticObject;

static PyObject *arithmetic_new(PyTypeObject *type, PyObject *args, PyObject *keywords) {
    static char *positional[] = {"", "", "", NULL};
    long long max_digits, max_total;
    PyObject *meter;
    if (!PyArg_ParseTupleAndKeywords(args, keywords, "LLO:Arithmetic", positional, &max_digits,
                                     &max_total, &meter))
        return NULL;
    if (max_digits > 6LL * NATURAL_MAX_DIGITS)
        return PyErr_Format(PyExc_ValueError, "max_digits is past the kernel's proven bounds");
    ArithmeticObject *self = (ArithmeticObject *)PyType_GenericAlloc(type, 0);
    if (self)
        *self = (ArithmeticObject){self->ob_base, max_digits, max_total,
                                   meter == Py_None ? NULL : Py_NewRef(meter)};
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

/* Converts the arguments as the signature says, and runs the method in a session of its own. */
static inline PyObject *enter(PyObject *method(session *, const argument *), const char *signature,
                              PyObject *self, PyObject *const *args, Py_ssize_t given) {
    size_t count = strlen(signature), done = 0;
    if ((size_t)given != count)
        return PyErr_Format(PyExc_TypeError, "expected %zu arguments, not %zd", count, given);
    const ArithmeticObject *owner = (ArithmeticObject *)self;
    session call = {.under = {.cancel = {session_should_stop},
                              .admit = session_admit,
                              .max_digits = owner->max_digits,
                              .max_total = owner->max_total},
                    .meter = owner->meter};
    argument converted[MOST_ARGUMENTS];
    while (done < count && to_argument(&converted[done], signature[done], args[done], &call))
        done++;
    PyObject *result = done == count ? method(&call, converted) : NULL;
    if (call.source.owner) {
        PyMem_Free(call.source.items);
        Py_DECREF(call.source.owner);
    }
    return result;
}

#define ENTRANCE(name, signature)                                                                  \
    static PyObject *enter_##name(PyObject *self, PyObject *const *args, Py_ssize_t given) {       \
        _Static_assert(sizeof(signature) - 1 <= MOST_ARGUMENTS, "too many arguments");             \
        return enter(method_##name, signature, self, args, given);                                 \
    }
METHODS(ENTRANCE)

#define ENTRY(name, signature)                                                                     \
    {#name, (PyCFunction)(void (*)(void))enter_##name, METH_FASTCALL, NULL},

PyType_Spec arithmetic_spec = {
    .name = "fixdec_core.engine._kernel.Arithmetic",
    .basicsize = sizeof(ArithmeticObject),
    .flags = Py_TPFLAGS_DEFAULT | Py_TPFLAGS_HAVE_GC | Py_TPFLAGS_IMMUTABLETYPE,
    .slots = (PyType_Slot[]){SLOT(Py_tp_new, arithmetic_new),
                             SLOT(Py_tp_traverse, arithmetic_traverse),
                             SLOT(Py_tp_dealloc, arithmetic_dealloc),
                             {Py_tp_methods, (PyMethodDef[]){METHODS(ENTRY){0}}},
                             {0}},
};
