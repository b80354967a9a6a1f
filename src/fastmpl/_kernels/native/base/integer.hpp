// The three number types of the exact algorithms: int64, `Wide` and `Integer`.
//
// An algorithm is one template over them. Its caller picks the narrowest that holds its numbers.
#pragma once

#include <nanobind/nanobind.h>

#include <cmath>
#include <compare>
#include <concepts>
#include <limits>
#include <numeric>
#include <utility>

#include "base/wide.hpp"

namespace fastmpl {

namespace nb = nanobind;

// An integer of any size: 125 bits inline, and past that one of Python's. It takes the GIL when it
// needs it, so it may be used anywhere.
class Integer {
  public:
    Integer() = default;
    template <std::integral T>
    Integer(T value) : small_(value) {}
    Integer(Wide value) : small_(value) {
        if (!is_inline(value)) box();
    }
    explicit Integer(nb::handle python_int);
    Integer(const Integer& other) : small_(other.small_), big_(other.big_) {
        if (big_) count_reference(+1);
    }
    Integer(Integer&& other) noexcept : small_(other.small_), big_(std::exchange(other.big_, {})) {}
    Integer& operator=(Integer other) noexcept {
        small_ = other.small_;
        std::swap(big_, other.big_);
        return *this;
    }
    ~Integer() {
        if (big_) count_reference(-1);
    }

    static Integer from_whole(double whole);
    nb::object object() const;  // The GIL must be held.
    bool is_wide() const { return !big_; }
    bool is_int64() const { return !big_ && fits_int64(small_); }
    explicit operator Wide() const { return small_; }
    explicit operator std::int64_t() const { return static_cast<std::int64_t>(small_); }
    explicit operator double() const;  // Infinite past the range of doubles.

    friend Integer operator+(const Integer& a, const Integer& b) {
        return a.big_ || b.big_ ? apply(PyNumber_Add, a, b) : Integer(a.small_ + b.small_);
    }
    friend Integer operator-(const Integer& a, const Integer& b) {
        return a.big_ || b.big_ ? apply(PyNumber_Subtract, a, b) : Integer(a.small_ - b.small_);
    }
    friend Integer operator*(const Integer& a, const Integer& b) {
        const bool fits = (a.is_int64() && b.is_int64()) ||
                          (!a.big_ && !b.big_ && bit_length(a.small_) + bit_length(b.small_) < 127);
        return fits ? Integer(a.small_ * b.small_) : apply(PyNumber_Multiply, a, b);
    }
    friend Integer operator<<(const Integer& a, int places) {
        const bool fits = !a.big_ && bit_length(a.small_) + places < 127;
        return fits ? Integer(a.small_ << places) : apply(PyNumber_Lshift, a, places);
    }
    friend Integer operator>>(const Integer& a, int places) {
        return a.big_ ? apply(PyNumber_Rshift, a, places) : a.small_ >> std::min(places, 127);
    }
    Integer operator-() const { return Integer() - *this; }
    Integer& operator+=(const Integer& other) { return *this = *this + other; }
    Integer& operator-=(const Integer& other) { return *this = *this - other; }
    Integer& operator*=(const Integer& other) { return *this = *this * other; }
    friend std::strong_ordering operator<=>(const Integer& a, const Integer& b) {
        return a.big_ || b.big_ ? compare(a, b) <=> 0 : a.small_ <=> b.small_;
    }
    friend bool operator==(const Integer& a, const Integer& b) { return (a <=> b) == 0; }
    bool is_odd() const { return big_ ? (*this >> 1) << 1 != *this : small_ & 1; }

    friend int bit_length(const Integer& value);
    friend Integer floor_div(const Integer& a, const Integer& b);
    friend Integer gcd(const Integer& a, const Integer& b);
    friend double nearest_double(const Integer& numerator, const Integer& denominator);

  private:
    static bool is_inline(Wide value) {
        return static_cast<std::uint64_t>((high_word(value) >> 61) + 1) < 2;
    }
    static Integer apply(PyObject* (*operation)(PyObject*, PyObject*), const Integer& a,
                         const Integer& b);
    static int compare(const Integer& a, const Integer& b);
    void box();
    void count_reference(int change) const;

    Wide small_ = 0;
    PyObject* big_ = nullptr;  // Set exactly when the value is not inline.
};

template <class N>
concept MachineInteger = std::same_as<N, std::int64_t> || std::same_as<N, Wide>;

// Sums of a few numbers below this in size are exact in the type.
template <class N>
inline constexpr double kExactBelow = std::numeric_limits<double>::infinity();
template <>
inline constexpr double kExactBelow<std::int64_t> = 0x1p60;
template <>
inline constexpr double kExactBelow<Wide> = 0x1p122;

template <class N>
bool holds(double size) {
    return !MachineInteger<N> || size < kExactBelow<N>;
}

// The divisor is positive.
template <MachineInteger N>
N floor_div(N a, N b) {
    if constexpr (std::same_as<N, Wide>) {
        if (fits_int64(a) && fits_int64(b)) return floor_div<std::int64_t>(a, b);
    }
    if (b == 1) return a;
    if (a >= 0 && !((a | b) >> 32)) return std::uint32_t(a) / std::uint32_t(b);  // Much quicker.
    const N quotient = a / b;
    return quotient - (quotient * b > a);
}

template <MachineInteger N>
N gcd(N a, N b) {
    while (b != 0 && !(fits_int64(a) && fits_int64(b))) a = std::exchange(b, a % b);
    if (b == 0) return a < 0 ? -a : a;
    return std::gcd(static_cast<std::int64_t>(a), static_cast<std::int64_t>(b));
}

inline Integer lcm(const Integer& a, const Integer& b) { return floor_div(a, gcd(a, b)) * b; }

template <class N>
N absolute(const N& value) {
    return value < 0 ? -value : value;
}

// A whole double in a type that holds it.
template <class N>
N from_whole(double whole) {
    if constexpr (std::same_as<N, Integer>) return Integer::from_whole(whole);
    else if constexpr (std::same_as<N, Wide>) return to_wide(whole);
    else return static_cast<N>(whole);
}

}  // namespace fastmpl
