// Nested Python lists of plain numbers as one float64 array, in a single pass.
#include <cstdint>
#include <span>
#include <vector>

#include "base/module.hpp"
#include "reading/lists.hpp"

// It needs what arrays.hpp defines.
#include <numpy/arrayscalars.h>

namespace fastmpl {
namespace {

constexpr std::size_t kDeepest = 30;  // A list may hold itself.
constexpr std::int64_t kWhole = std::int64_t{1} << 53;

// Not their subclasses: a named tuple has names to be matched.
bool is_row(PyObject* object) { return PyList_CheckExact(object) || PyTuple_CheckExact(object); }

// No Python code runs while this is read, so it cannot change.
std::span<PyObject*> items(PyObject* row) {
    return {PySequence_Fast_ITEMS(row), std::size_t(PySequence_Fast_GET_SIZE(row))};
}

// False unless the entry is a double, or an integer that a double holds.
bool read(PyObject* entry, double& out) {
    std::int64_t whole = 0;
    int overflow = 0;
    if (PyFloat_CheckExact(entry)) {
        out = PyFloat_AS_DOUBLE(entry);
        return true;
    } else if (PyLong_CheckExact(entry)) {
        whole = PyLong_AsLongLongAndOverflow(entry, &overflow);
    } else if (Py_IS_TYPE(entry, &PyDoubleArrType_Type)) {
        out = PyArrayScalar_VAL(entry, Double);
        return true;
    } else if (Py_IS_TYPE(entry, &PyLongArrType_Type)) {
        whole = PyArrayScalar_VAL(entry, Long);
    } else {
        return false;
    }
    out = double(whole);
    return !overflow && -kWhole < whole && whole < kWhole;
}

bool fill(PyObject* row, std::span<const npy_intp> shape, double*& out) {
    if (!is_row(row) || PySequence_Fast_GET_SIZE(row) != shape[0]) return false;
    for (PyObject* item : items(row)) {
        if (!(shape.size() == 1 ? read(item, *out++) : fill(item, shape.subspan(1), out))) {
            return false;
        }
    }
    return true;
}

}  // namespace

nb::object doubles_of_lists(nb::handle lists) {
    std::vector<npy_intp> shape;
    PyObject* first = lists.ptr();
    for (; is_row(first); first = items(first)[0]) {
        if (items(first).empty() || shape.size() == kDeepest) return nb::none();
        shape.push_back(std::ssize(items(first)));
    }
    if (double entry; shape.empty() || !read(first, entry)) return nb::none();
    nb::object array = new_array<double>(shape);
    double* out = Array(array).data<double>();
    return fill(lists.ptr(), shape, out) ? array : nb::none();
}

nb::object as_doubles(nb::handle given) {
    const Array array(given);
    if (array.is<double>()) return nb::borrow(given);
    if (double number = 0; !array) {
        if (!PyFloat_CheckExact(given.ptr()) && !PyLong_CheckExact(given.ptr()))
            return doubles_of_lists(given);
        if (!read(given.ptr(), number)) return nb::none();
        nb::object scalar = new_array<double>(std::span<const npy_intp>());
        *Array(scalar).data<double>() = number;
        return scalar;
    }
    if (!array.is<std::int64_t>() || !array.is_contiguous()) return nb::none();
    const nb::object doubles = new_array<double>(array.shape());
    double* out = Array(doubles).data<double>();
    bool is_exact = true;
    for (const std::int64_t whole : entries<std::int64_t>(given)) {
        *out++ = double(whole), is_exact &= -kWhole < whole && whole < kWhole;
    }
    return is_exact ? doubles : nb::none();
}

namespace {

const Entries kEntries([](nb::module_& module) {
    module.def("doubles_of_lists", doubles_of_lists);
});

}  // namespace
}  // namespace fastmpl
