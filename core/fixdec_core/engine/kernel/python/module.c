/* The fixdec_core.engine._kernel module. */
#include "binding.h"

#include "../bounds/bounds.h"

PyObject *number_type, *column_type, *engine_fault;
PyObject *announce_name, *check_cancelled_name, *chunks_name;

static PyModuleDef definition = {
    .m_base = PyModuleDef_HEAD_INIT,
    .m_name = "fixdec_core.engine._kernel",
    .m_doc = "The C engine. It implements fixdec_core.engine.interface.",
    .m_size = -1,
};

static bool fill(PyObject *module) {
    PyObject *interface = PyImport_ImportModule("fixdec_core.engine.interface");
    if (!interface)
        return false;
    engine_fault = PyObject_GetAttrString(interface, "EngineFault");
    Py_DECREF(interface);
    if (!engine_fault || !(number_type = PyType_FromSpec(&number_spec)) ||
        !(column_type = PyType_FromSpec(&column_spec)))
        return false;

    if (!(announce_name = PyUnicode_InternFromString("announce")) ||
        !(check_cancelled_name = PyUnicode_InternFromString("check_cancelled")) ||
        !(chunks_name = PyUnicode_InternFromString("chunks")))
        return false;

    bounds_setup();
    PyObject *type = PyType_FromSpec(&arithmetic_spec);
    bool added = type && PyModule_AddType(module, (PyTypeObject *)type) == 0;
    Py_XDECREF(type);
    return added && PyModule_AddStringConstant(module, "INSTRUCTIONS", natural_setup()) == 0;
}

PyMODINIT_FUNC PyInit__kernel(void) {
    PyObject *module = PyModule_Create(&definition);
    if (module && !fill(module))
        Py_CLEAR(module);
    return module;
}
