#include "products/kernels.hpp"

#include <nanobind/stl/string_view.h>

#include "base/buffer.hpp"
#include "base/module.hpp"

namespace fastmpl {
namespace {

using Count = std::int64_t;

constexpr Count kPairsAReport = 1 << 20;
constexpr Count kScratchBytes = 1 << 20;  // As in jit/product.py.

template <class T>
std::atomic<Count> unreported = kPairsAReport;

// Tell Python of work without a kernel. It may install one.
template <class T>
void report(Count pairs) {
    if constexpr (!std::same_as<T, Unlimited>) {
        if ((unreported<T> += pairs) < kPairsAReport) return;
        const nb::gil_scoped_acquire gil;
        const auto rule = nb::module_::import_("fastmpl._kernels.compiling");
        rule.attr("report_work")(Lane<T>::kName, unreported<T>.exchange(0));
    }
}

template <class T>
bool is_valid(const T* entries, Count rows, Count row_step, Count columns, Count column_step) {
    bool valid = true;
    if constexpr (std::floating_point<T>) {
        for (Count i = 0; i < rows; ++i) {
            for (Count j = 0; j < columns; ++j)
                valid &= entries[i * row_step + j * column_step] < T(HUGE_VAL);
        }
    }
    return valid;
}

template <class T>
bool multiply_plainly(const Product<T> p) {
    if (!p.is_own && !(is_valid(p.a, p.rows, p.a_row, p.inner, p.a_column) &&
                       is_valid(p.b, p.inner, p.b_row, p.columns, p.b_column))) {
        return false;
    }
    for (Count i = 0; i < p.rows; ++i) {
        T* const out = p.out + i * p.out_row;
        if (!p.merges) std::fill_n(out, p.columns, Lane<T>::kEpsilon);
        if (p.columns == 1) {
            T best = *out;
            for (Count k = 0; k < p.inner; ++k) {
                best = std::max(best,
                                Lane<T>::sum(p.a[i * p.a_row + k * p.a_column], p.b[k * p.b_row]));
            }
            *out = best;
            continue;
        }
        for (Count k = 0; k < p.inner; ++k) {
            const T left = p.a[i * p.a_row + k * p.a_column];
            if (left == Lane<T>::kEpsilon) continue;
            const T* const right = p.b + k * p.b_row;
            for (Count j = 0; j < p.columns; ++j) {
                out[j] = std::max(out[j], Lane<T>::sum(left, right[j * p.b_column]));
            }
        }
    }
    return true;
}

}  // namespace

char* scratch_of_this_thread() {
    thread_local Buffer<char> scratch;
    return scratch.reserve(kScratchBytes);
}

template <class T>
bool multiply_in_pieces(const Product<T>& product, Pace& pace) {
    const Count pairs = product.rows * product.inner * product.columns;
    const Count work = pairs * (std::same_as<T, Unlimited> ? 128 : 1);
    if (!Compiled<T>::multiply) {
        pace.off_the_clock([&] { report<T>(pairs); });
        if (Compiled<T>::multiply) return multiply(product, pace);
        if (work <= kPiece || (product.rows == 1 && product.columns < 128)) {
            pace.spend(work + 32);
            return multiply_plainly(product);
        }
    } else if (product.rows == 1 && product.columns < 128) {
        return Compiled<T>::multiply.load()(&product, scratch_of_this_thread());
    }
    Product<T> first = product, second = product;
    if (product.rows >= product.columns || product.columns < 128) {
        second.rows -= first.rows /= 2;
        second.a += first.rows * product.a_row, second.out += first.rows * product.out_row;
    } else {
        second.columns -= first.columns = product.columns / 128 * 64;
        second.b += first.columns * product.b_column, second.out += first.columns;
    }
    return multiply(first, pace) && multiply(second, pace);
}

template <class T>
void compare_plainly(const T* a, const T* b, Count stride, Count rows, Count columns,
                     Comparison* outcomes) {
    for (Count i = 0; i < rows; ++i, a += stride, b += stride) {
        outcomes[i] = kEqual;
        for (Count j = 0; j < columns && outcomes[i] != kDifferent; ++j) {
            if (is_saturated(std::max(a[j], b[j]))) outcomes[i] = kUndecided;
            else if (a[j] != b[j]) outcomes[i] = kDifferent;
        }
    }
}

#define FASTMPL_LANE(T)                                         \
    template bool multiply_in_pieces(const Product<T>&, Pace&); \
    template void compare_plainly(const T*, const T*, Count, Count, Count, Comparison*)
FASTMPL_LANE(std::int16_t);
FASTMPL_LANE(float);
FASTMPL_LANE(double);
FASTMPL_LANE(std::int64_t);
FASTMPL_LANE(Limbs);
FASTMPL_LANE(Unlimited);

namespace {

template <class T>
void install_if(std::string_view name, std::uintptr_t product, std::uintptr_t check) {
    if (name != Lane<T>::kName) return;
    Compiled<T>::compare = reinterpret_cast<decltype(Compiled<T>::compare.load())>(check);
    Compiled<T>::multiply = reinterpret_cast<decltype(Compiled<T>::multiply.load())>(product);
    unreported<T> = kPairsAReport;
}

template <class... T>
void install(std::string_view name, std::uintptr_t product, std::uintptr_t check) {
    (install_if<T>(name, product, check), ...);
}

const Entries kEntries([](nb::module_& module) {
    module.def("install", install<std::int16_t, float, double, std::int64_t, Limbs>);
});

}  // namespace
}  // namespace fastmpl
