// The extension `_native`. `_native.pyi` lists its functions.
#include "base/module.hpp"

#define FASTMPL_IMPORTS_NUMPY
#include "base/arrays.hpp"

NB_MODULE(_native, module) {
    if (PyArray_ImportNumPyAPI() < 0) throw nanobind::python_error();
    for (const auto bind : fastmpl::Entries::all()) bind(module);
}
