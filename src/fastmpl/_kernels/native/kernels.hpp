// The product and the periodicity check. Numba's kernels do them once `compiling.py` has installed
// those; until then, and for `Unlimited`, plain loops do.
#pragma once

#include "lanes.hpp"
#include "pace.hpp"

namespace fastmpl {

// Steps are in entries. The layout is that of `Product` in jit/product.py.
template <class T>
struct Product {
    const T *a, *b;
    T* out;
    std::int64_t a_row, a_column, b_row, b_column, out_row;
    std::int64_t rows, inner, columns;  // None is 0.
    std::int64_t merges;                // Keep the greater of the product and what `out` holds.
    std::int64_t is_own;                // The operands are `Buffer`s that hold no NaN or +inf.
};

// out = a ⊗ b. False if an operand holds NaN or +inf. In int16 the operands are our own, an odd
// `inner` is followed by ε, and rows of `out` are written up to a multiple of 16.
template <class T>
bool multiply(const Product<T>& product, Pace& pace);

enum Comparison : std::int8_t { kUndecided = -1, kEqual, kDifferent };

// Compare the first `columns` entries of each pair of rows. Rows are whole vectors apart.
template <class T>
void compare(const T* a, const T* b, std::int64_t stride, std::int64_t rows, std::int64_t columns,
             Comparison* outcomes);

}  // namespace fastmpl
