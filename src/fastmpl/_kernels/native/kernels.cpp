#include "kernels.hpp"

#include <nanobind/stl/string_view.h>

#include <atomic>

#include "buffer.hpp"
#include "module.hpp"

namespace fastmpl {
namespace {

using Count = std::int64_t;

constexpr Count kPairsAReport = 1 << 20;
constexpr Count kScratchBytes = 1 << 20;  // As in jit/product.py.

template <class T>
struct Compiled {
    using Multiply = Count (*)(const Product<T>*, char* scratch);
    using Compare = void (*)(const T*, const T*, Count, Count, Count, Comparison*);

    static inline std::atomic<Multiply> multiply;
    static inline std::atomic<Compare> compare;
    static inline std::atomic<Count> unreported = kPairsAReport;

    // The kernel, if it is there. If not, Python hears of the work, and may install it.
    static Multiply for_work(Count pairs) {
        if constexpr (!std::same_as<T, Unlimited>) {
            if (!multiply && (unreported += pairs) >= kPairsAReport) {
                const nb::gil_scoped_acquire gil;
                const auto rule = nb::module_::import_("fastmpl._kernels.compiling");
                rule.attr("report_work")(Lane<T>::kName, unreported.exchange(0));
            }
        }
        return multiply;
    }

    static void install(std::string_view name, std::uintptr_t product, std::uintptr_t check) {
        if (name != Lane<T>::kName) return;
        compare = reinterpret_cast<Compare>(check);
        multiply = reinterpret_cast<Multiply>(product);
        unreported = kPairsAReport;
    }
};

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

template <class T>
bool multiply(const Product<T>& product, Pace& pace) {
    const Count pairs = product.rows * product.inner * product.columns;
    const auto kernel = Compiled<T>::for_work(pairs);
    const Count work = kernel ? pairs * Count{sizeof(T) * sizeof(T)} / 256
                              : pairs * (std::same_as<T, Unlimited> ? 128 : 1);
    // Halve what would keep Ctrl-C waiting.
    if (work > 1 << 27 && (product.rows > 1 || product.columns >= 128)) {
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
    pace.spend(work + 32);
    if (!kernel) return multiply_plainly(product);
    thread_local Buffer<char> scratch;
    return kernel(&product, scratch.reserve(kScratchBytes));
}

template <class T>
void compare(const T* a, const T* b, Count stride, Count rows, Count columns,
             Comparison* outcomes) {
    if (const auto kernel = Compiled<T>::compare.load())
        return kernel(a, b, stride, rows, columns, outcomes);
    for (Count i = 0; i < rows; ++i, a += stride, b += stride) {
        outcomes[i] = kEqual;
        for (Count j = 0; j < columns && outcomes[i] != kDifferent; ++j) {
            if (is_saturated(std::max(a[j], b[j]))) outcomes[i] = kUndecided;
            else if (a[j] != b[j]) outcomes[i] = kDifferent;
        }
    }
}

#define FASTMPL_LANE(T)                               \
    template bool multiply(const Product<T>&, Pace&); \
    template void compare(const T*, const T*, Count, Count, Count, Comparison*)
FASTMPL_LANE(std::int16_t);
FASTMPL_LANE(float);
FASTMPL_LANE(double);
FASTMPL_LANE(std::int64_t);
FASTMPL_LANE(Limbs);
FASTMPL_LANE(Unlimited);

namespace {

template <class... T>
void install(std::string_view name, std::uintptr_t product, std::uintptr_t check) {
    (Compiled<T>::install(name, product, check), ...);
}

const Entries kEntries([](nb::module_& module) {
    module.def("install", install<std::int16_t, float, double, std::int64_t, Limbs>);
});

}  // namespace
}  // namespace fastmpl
