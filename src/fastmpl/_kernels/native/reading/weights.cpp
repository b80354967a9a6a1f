#include "reading/weights.hpp"

#include "base/module.hpp"
#include "base/pace.hpp"
#include "vectors/passes.hpp"

namespace fastmpl {
namespace {

nb::object contiguous(nb::handle object, int type) {
    const Array array(object);
    if (array && array.type() == type && array.is_contiguous()) return nb::borrow(object);
    PyObject* copy =
        PyArray_FROM_OTF(object.ptr(), type, NPY_ARRAY_IN_ARRAY | NPY_ARRAY_ENSUREARRAY);
    if (!copy) throw nb::python_error();
    return nb::steal(copy);
}

double from_half(std::uint16_t bits) {
    const int exponent = bits >> 10 & 31, fraction = bits & 1023;
    const double size =
        exponent == 31 ? (fraction ? NAN : HUGE_VAL)
                       : std::ldexp(fraction + (exponent ? 1024 : 0), std::max(exponent, 1) - 25);
    return bits >> 15 ? -size : size;
}

}  // namespace

Source::Source(nb::handle object, int axes) {
    const bool is_exact = !PyArray_Check(object.ptr());
    const nb::object given = is_exact ? object.attr("numerators") : nb::borrow(object);
    if (!PyArray_Check(given.ptr())) throw nb::type_error("an unfit array");
    type_ = PyArray_TYPE(reinterpret_cast<PyArrayObject*>(given.ptr()));
    if (PyTypeNum_ISINTEGER(type_) || type_ == NPY_BOOL) type_ = NPY_INT64;
    const bool is_float = type_ == NPY_HALF || type_ == NPY_FLOAT32 || type_ == NPY_FLOAT64;
    if (type_ != NPY_INT64 && (is_exact ? type_ != NPY_OBJECT : !is_float)) {
        throw nb::type_error("an unfit array");
    }
    array_ = contiguous(given, type_);
    entries_ = Array(array_).data<void>();
    if (is_exact) mask_ = contiguous(object.attr("finite"), NPY_BOOL);

    const auto shape = Array(is_exact ? mask_ : array_).shape();
    axes = std::min<int>(axes, shape.size());
    for (const npy_intp length : shape.first(shape.size() - axes)) count *= length;
    if (axes) rows = shape[shape.size() - axes];
    if (axes == 2) columns = shape.back();
    if (columns > INT32_MAX) throw nb::value_error("a row is too long");
    if (!is_exact) return;

    finite_ = Array(mask_).data<bool>();
    denominator_ = Integer(object.attr("denominator"));
    if (type_ == NPY_OBJECT) objects_ = integers_of<Integer>(array_);
    firsts_.assign(1, 0);
    for (const bool* mask = finite_; std::ssize(firsts_) <= count; mask += rows * columns) {
        const auto* bytes = reinterpret_cast<const std::uint8_t*>(mask);
        firsts_.push_back(firsts_.back() + rows * columns -
                          std::count(bytes, bytes + rows * columns, 0));
    }
    if (firsts_.back() != Array(array_).size()) throw nb::value_error("an unfit mask");
}

bool Weights::read(const Source& source, std::int64_t index) {
    rows = source.rows, columns = source.columns;
    const std::int64_t size = rows * columns;
    if (!source.finite_) {
        if (!read_plain(source, index * size)) return false;
    } else {
        const bool* finite = source.finite_ + index * size;
        finite_count = source.firsts_[index + 1] - source.firsts_[index];
        read_integers(source, source.firsts_[index], finite_count);
        if ((is_dense = deserves_dense())) {
            double* dense = staging_.reserve(count = size);
            whole[finite_count] = 0;
            for (std::int64_t at = 0, place = 0; at < size; place += finite[at++]) {
                dense[at] = finite[at] ? whole[place] : kEpsilon;
            }
            std::swap(whole, staging_);
        } else {
            pattern.clear();
            for (std::int64_t row = 0; row < rows; ++row, finite += columns, pattern.end_row()) {
                for (Index column = 0; column < columns; ++column) {
                    if (finite[column]) pattern.sources.push_back(column);
                }
            }
        }
    }
    std::fill_n(whole.data() + count, 8, kEpsilon);
    return true;
}

bool Weights::read_plain(const Source& source, std::int64_t first) {
    const std::int64_t size = rows * columns;
    if (source.type_ == NPY_INT64) {
        read_integers(source, first, finite_count = size);
        return is_dense = true;
    }
    const int bytes = source.type_ == NPY_FLOAT64 ? 8 : source.type_ == NPY_FLOAT32 ? 4 : 2;
    const void* given = static_cast<const char*>(source.entries_) + first * bytes;
    const double* values = bytes == 8 ? static_cast<const double*>(given) : staging_.reserve(size);
    if (bytes == 4) std::copy_n(static_cast<const float*>(given), size, staging_.data());
    if (bytes == 2) {
        const auto* halves = static_cast<const std::uint16_t*>(given);
        std::transform(halves, halves + size, staging_.data(), from_half);
    }
    if ((finite_count = passes().count_finite(values, size)) < 0) return false;
    if (!(is_dense = deserves_dense())) {
        gather_finite(values, staging_.reserve(finite_count));
        values = staging_.data();
    }
    read_floats(values, is_dense ? size : finite_count, bytes, *this);
    return true;
}

void Weights::read_integers(const Source& source, std::int64_t first, std::int64_t length) {
    double* out = whole.reserve(count = length);
    denominator = source.denominator_;
    if (source.type_ == NPY_OBJECT) {
        std::fill_n(out, length, 0);
        return adopt({source.objects_.begin() + first, source.objects_.begin() + first + length});
    }
    const auto* values = static_cast<const std::int64_t*>(source.entries_) + first;
    std::copy_n(values, length, out);
    passes().lowest_bit(out, length, &heaviest);
    wide.assign(values, values + (heaviest < 0x1p53 ? 0 : length));
}

// `out` may be `entries`.
void Weights::gather_finite(const double* entries, double* out) {
    constexpr int kRun = 16;  // Most runs of a sparse matrix are all ε, which is quick to see.
    pattern.starts.assign(1, 0);
    pattern.sources.resize(finite_count + 1);
    std::int64_t place = 0;
    for (std::int64_t row = 0; row < rows; ++row, entries += columns) {
        for (std::int64_t begin = 0; begin < columns; begin += kRun) {
            const std::int64_t end = std::min(begin + kRun, columns);
            if (!is_dense && end - begin == kRun && !passes().count_finite(entries + begin, kRun))
                continue;
            // The bound matters only if another thread changes the caller's array.
            for (auto column = begin; column < end && place < finite_count; ++column) {
                const double entry = out[place] = entries[column];
                pattern.sources[place] = static_cast<Index>(column);
                place += entry != kEpsilon;
            }
        }
        pattern.starts.push_back(place);
    }
    pattern.sources.resize(finite_count = place);
}

void Weights::compress() {
    if (!is_dense) return;
    gather_finite(whole.data(), whole.data());
    count = finite_count, is_dense = false;
}

namespace {

// The finite entries as (numerators, denominator) in lowest terms, or None if one is NaN or +inf.
nb::object read(nb::handle entries, nb::handle max_denominator) {
    const Source source(entries, 1);
    const Integer largest = max_denominator.is_none() ? Integer() : Integer(max_denominator);
    Weights weights;
    if (!weights.read(source)) return nb::none();
    if (largest != 0) snap(weights, largest);
    const double* const begin = weights.whole.data();
    weights.count =
        std::remove(weights.whole.data(), &weights.whole[weights.count], kEpsilon) - begin;
    Integer common =
        weights.denominator;  // A few entries nearly always prove that nothing cancels.
    for (std::int64_t place = 0; place < weights.count && common != 1; ++place) {
        common = gcd(common, weights.at<Integer>(place));
    }
    nb::object numerators;
    if (common == 1 && weights.wide.empty() && weights.heaviest < 0x1p62) {
        numerators = new_array<std::int64_t>({weights.count});
        std::copy_n(begin, weights.count, Array(numerators).data<std::int64_t>());
    } else {
        IntegerList list;
        for (std::int64_t place = 0; place < weights.count; ++place)
            list.push(floor_div(weights.at<Integer>(place), common));
        numerators = list.array();
    }
    return nb::make_tuple(numerators, floor_div(weights.denominator, common).object());
}

const Entries kEntries([](nb::module_& module) {
    module.def("read", read, nb::arg(), nb::arg().none());
});

}  // namespace
}  // namespace fastmpl
