// The product and the periodicity check. Numba's kernels do them once `compiling.py` has installed
// those; until then, and for `Unlimited`, plain loops do.
#pragma once

#include <atomic>

#include "base/pace.hpp"
#include "products/lanes.hpp"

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
    // Null, or room for the kernel to keep its packed form of an int16 `b` between calls: 32
    // entries, of which the first is 0 while it is empty, and then (inner + 1) · (columns + 48).
    T* kept = nullptr;
};

enum Comparison : std::int8_t { kUndecided = -1, kEqual, kDifferent };

// Null until they are installed.
template <class T>
struct Compiled {
    static inline std::atomic<std::int64_t (*)(const Product<T>*, char* scratch)> multiply;
    static inline std::atomic<void (*)(const T*, const T*, std::int64_t, std::int64_t, std::int64_t,
                                       Comparison*)>
        compare;
};

char* scratch_of_this_thread();
template <class T>
bool multiply_in_pieces(const Product<T>& product, Pace& pace);
template <class T>
void compare_plainly(const T* a, const T* b, std::int64_t stride, std::int64_t rows,
                     std::int64_t columns, Comparison* outcomes);

// A piece of work, in the units of `Pace`, that does not keep Ctrl-C waiting.
inline constexpr std::int64_t kPiece = 1 << 27;

// out = a ⊗ b. False if an operand holds NaN or +inf. In int16 the operands are our own, an odd
// `inner` is followed by ε, and rows of `out` are written up to a multiple of 16.
template <class T>
inline bool multiply(const Product<T>& product, Pace& pace) {
    const auto kernel = Compiled<T>::multiply.load();
    const std::int64_t work = product.rows * product.inner * product.columns / 16 *
                              std::int64_t{sizeof(T) * sizeof(T)} / 16;
    if (!kernel || work > kPiece) [[unlikely]]
        return multiply_in_pieces(product, pace);
    pace.spend(work + 32);
    if (!pace.scratch) pace.scratch = scratch_of_this_thread();
    return kernel(&product, pace.scratch);
}

// Compare the first `columns` entries of each pair of rows. Rows are whole vectors apart.
template <class T>
void compare(const T* a, const T* b, std::int64_t stride, std::int64_t rows, std::int64_t columns,
             Comparison* outcomes) {
    const auto kernel = Compiled<T>::compare.load();
    (kernel ? kernel : compare_plainly<T>)(a, b, stride, rows, columns, outcomes);
}

}  // namespace fastmpl
