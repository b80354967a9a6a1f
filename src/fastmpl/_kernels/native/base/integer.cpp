// What `Integer` leaves to Python.
#include "base/integer.hpp"

namespace fastmpl {
namespace {

nb::object owned(PyObject* result) {
    if (!result) throw nb::python_error();
    return nb::steal(result);
}

}  // namespace

Integer::Integer(nb::handle python_int) {
    const nb::object value = owned(PyNumber_Index(python_int.ptr()));
    int overflow = 0;
    small_ = PyLong_AsLongLongAndOverflow(value.ptr(), &overflow);
    if (!overflow) return;
    const long long high = PyLong_AsLongLongAndOverflow((value >> nb::int_(64)).ptr(), &overflow);
    small_ = (Wide{high} << 64) + PyLong_AsUnsignedLongLongMask(value.ptr());
    if (overflow || !is_inline(small_)) big_ = value.inc_ref().ptr();
}

Integer Integer::from_whole(double whole) {
    if (std::abs(whole) < 0x1p126) return to_wide(whole);
    const nb::gil_scoped_acquire gil;
    return Integer(owned(PyLong_FromDouble(whole)));
}

nb::object Integer::object() const {
    if (big_) return nb::borrow(big_);
    if (fits_int64(small_)) return owned(PyLong_FromLongLong(static_cast<long long>(small_)));
    return (nb::int_(high_word(small_)) << nb::int_(64)) + nb::int_(low_word(small_));
}

Integer::operator double() const {
    return is_int64() ? static_cast<double>(static_cast<std::int64_t>(small_))
                      : nearest_double(*this, 1);
}

Integer Integer::apply(PyObject* (*operation)(PyObject*, PyObject*), const Integer& a,
                       const Integer& b) {
    const nb::gil_scoped_acquire gil;
    return Integer(owned(operation(a.object().ptr(), b.object().ptr())));
}

int Integer::compare(const Integer& a, const Integer& b) {
    const nb::gil_scoped_acquire gil;
    const nb::object left = a.object(), right = b.object();
    return left < right ? -1 : left > right;
}

void Integer::box() {
    const nb::gil_scoped_acquire gil;
    big_ = object().release().ptr();
}

void Integer::count_reference(int change) const {
    const nb::gil_scoped_acquire gil;
    if (change > 0) Py_INCREF(big_);
    else Py_DECREF(big_);
}

int bit_length(const Integer& value) {
    if (!value.big_) return bit_length(value.small_);
    const nb::gil_scoped_acquire gil;
    return nb::cast<int>(value.object().attr("bit_length")());
}

Integer floor_div(const Integer& a, const Integer& b) {
    if (a.big_ || b.big_) return Integer::apply(PyNumber_FloorDivide, a, b);
    return floor_div(a.small_, b.small_);
}

Integer gcd(const Integer& a, const Integer& b) {
    if (!a.big_ && !b.big_) return gcd(a.small_, b.small_);
    const nb::gil_scoped_acquire gil;
    return Integer(nb::module_::import_("math").attr("gcd")(a.object(), b.object()));
}

double nearest_double(const Integer& numerator, const Integer& denominator) {
    if (!numerator.big_ && !denominator.big_) {
        // One rounding either way: the operands are exact, or the division is.
        const Wide top = numerator.small_, bottom = denominator.small_;
        if (std::max(bit_length(top), bit_length(bottom)) <= 53 || !(bottom & (bottom - 1))) {
            const auto rounded = [](Wide value) {
                return fits_int64(value) ? static_cast<double>(static_cast<std::int64_t>(value))
                                         : static_cast<double>(value);
            };
            return rounded(top) / rounded(bottom);
        }
    }
    const nb::gil_scoped_acquire gil;
    PyObject* ratio = PyNumber_TrueDivide(numerator.object().ptr(), denominator.object().ptr());
    if (!ratio && PyErr_ExceptionMatches(PyExc_OverflowError)) {
        PyErr_Clear();
        return numerator < 0 ? -HUGE_VAL : HUGE_VAL;
    }
    return PyFloat_AsDouble(owned(ratio).ptr());
}

}  // namespace fastmpl
