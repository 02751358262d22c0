/* The fixdec_server.engine._kernel module. */
#include "binding.h"

#include "../routine/routine.h"

PyObject *number_type, *column_type, *engine_fault;
PyObject *announce_name, *check_cancelled_name, *chunks_name;

static PyModuleDef definition = {
    .m_base = PyModuleDef_HEAD_INIT,
    .m_name = "fixdec_server.engine._kernel",
    .m_doc = "The C engine. It implements fixdec_server.engine.interface.",
    .m_size = -1,
};

static bool fill(PyObject *module) {
    PyObject *interface = PyImport_ImportModule("fixdec_server.engine.interface");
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

    routine_setup();
    PyObject *arithmetic = PyType_FromSpec(&arithmetic_spec);
    bool added = PyModule_AddObjectRef(module, "Arithmetic", arithmetic) == 0;
    Py_XDECREF(arithmetic);
    return added && PyModule_AddStringConstant(module, "INSTRUCTIONS", natural_setup()) == 0;
}

PyMODINIT_FUNC PyInit__kernel(void) {
    PyObject *module = PyModule_Create(&definition);
    if (module && !fill(module))
        Py_CLEAR(module);
    return module;
}
