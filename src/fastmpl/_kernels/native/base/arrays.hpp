// NumPy arrays in and out, through NumPy's own interface: it costs some tens of nanoseconds.
#pragma once

#include <nanobind/nanobind.h>

#define NPY_NO_DEPRECATED_API NPY_2_0_API_VERSION
#define NPY_TARGET_VERSION NPY_2_0_API_VERSION
#define PY_ARRAY_UNIQUE_SYMBOL fastmpl_numpy
#ifndef FASTMPL_IMPORTS_NUMPY
#define NO_IMPORT_ARRAY
#endif
#include <numpy/arrayobject.h>

#include <algorithm>
#include <span>
#include <vector>

#include "base/integer.hpp"

namespace fastmpl {

template <class T>
constexpr int type_number() {
    if constexpr (std::same_as<T, bool>) return NPY_BOOL;
    else if constexpr (std::same_as<T, std::int32_t>) return NPY_INT32;
    else if constexpr (std::same_as<T, std::int64_t>) return NPY_INT64;
    else if constexpr (std::same_as<T, float>) return NPY_FLOAT32;
    else if constexpr (std::same_as<T, double>) return NPY_FLOAT64;
    else return NPY_OBJECT;
}

// A borrowed view of an object that may be a plain, aligned ndarray in the machine's byte order.
class Array {
  public:
    explicit Array(nb::handle object) : array_(reinterpret_cast<PyArrayObject*>(object.ptr())) {
        if (!PyArray_CheckExact(object.ptr()) || !PyArray_ISBEHAVED_RO(array_)) array_ = nullptr;
    }

    explicit operator bool() const { return array_; }
    template <class T>
    bool is() const {
        return array_ && PyArray_TYPE(array_) == type_number<T>();
    }
    int type() const { return PyArray_TYPE(array_); }
    bool is_contiguous() const { return PyArray_IS_C_CONTIGUOUS(array_); }
    int ndim() const { return PyArray_NDIM(array_); }
    std::span<const npy_intp> shape() const { return {PyArray_DIMS(array_), std::size_t(ndim())}; }
    std::int64_t size() const {
        return std::reduce(shape().begin(), shape().end(), npy_intp{1}, std::multiplies{});
    }
    std::int64_t item_size() const { return PyArray_ITEMSIZE(array_); }
    // Of an axis counted from the end, as -1, -2 ...; the step is in entries.
    std::int64_t length(int axis) const { return PyArray_DIM(array_, ndim() + axis); }
    std::int64_t step(int axis) const {
        return PyArray_STRIDE(array_, ndim() + axis) / item_size();
    }
    template <class T>
    T* data() const {
        return static_cast<T*>(PyArray_DATA(array_));
    }

  private:
    PyArrayObject* array_;
};

// The entries of an argument that must be a contiguous array of this type.
template <class T>
std::span<T> entries(nb::handle object) {
    const Array array(object);
    if (!array.is<T>() || !array.is_contiguous()) throw nb::type_error("an unfit array");
    return {array.data<T>(), std::size_t(array.size())};
}

template <class T>
nb::object new_array(std::span<const npy_intp> shape) {
    PyObject* array = PyArray_SimpleNew(int(shape.size()), shape.data(), type_number<T>());
    if (!array) throw nb::python_error();
    return nb::steal(array);
}

template <class T>
nb::object new_array(std::initializer_list<npy_intp> shape) {
    return new_array<T>(std::span(shape));
}

// Integers as a flat array: int64 if all are below 2^62 in size, and Python's own otherwise.
template <class Range>
nb::object integer_array(const Range& values) {
    const auto is_narrow = [](const auto& value) {
        return value < (std::int64_t{1} << 62) && value > -(std::int64_t{1} << 62);
    };
    if (std::ranges::all_of(values, is_narrow)) {
        nb::object array = new_array<std::int64_t>({std::ssize(values)});
        auto* out = Array(array).data<std::int64_t>();
        for (const auto& value : values) *out++ = static_cast<std::int64_t>(value);
        return array;
    }
    nb::object array = new_array<PyObject*>({std::ssize(values)});
    auto** out = Array(array).data<PyObject*>();
    for (const auto& value : values) *out++ = Integer(value).object().release().ptr();
    return array;
}

// Undo `integer_array`, into a type that holds the values.
template <class N>
std::vector<N> integers_of(nb::handle object) {
    if (Array(object).is<std::int64_t>()) {
        const auto values = entries<std::int64_t>(object);
        return {values.begin(), values.end()};
    }
    std::vector<N> values;
    for (PyObject* value : entries<PyObject*>(object)) {
        values.push_back(static_cast<N>(Integer(nb::handle(value))));
    }
    return values;
}

}  // namespace fastmpl
