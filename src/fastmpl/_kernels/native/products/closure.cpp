// The weights of the heaviest paths between all states.
#include "base/module.hpp"
#include "products/kernels.hpp"
#include "reading/float_reading.hpp"
#include "spectrum/spectrum.hpp"

namespace fastmpl {
namespace {

using Count = std::int64_t;

constexpr Count kPivoted = 7;  // Up to here, one pivot at a time costs less than six products.

// Floyd and Warshall's algorithm in place on entries ≤ 0, by halves, so that products do nearly all
// of it. A product may read what it has just written: that too is the weight of a path.
template <class T>
void close(T* paths, Count size, Count stride, Pace& pace) {
    if (size <= kPivoted) {
        for (Count pivot = 0; pivot < size; ++pivot) {
            for (T* row = paths; row < paths + size * stride; row += stride) {
                const T left = row[pivot];
                for (Count j = 0; j < size; ++j)
                    row[j] = std::max(row[j], Lane<T>::sum(left, paths[pivot * stride + j]));
            }
        }
        return;
    }
    const Count first[] = {0, size >= 32 ? size / 16 * 8 : size / 2},
                length[] = {first[1], size - first[1]};
    const auto block = [&](int i, int j) { return paths + first[i] * stride + first[j]; };
    const auto extend = [&](int i, int k, int j) {
        multiply(Product<T>{block(i, k), block(k, j), block(i, j), stride, 1, stride, 1, stride,
                            length[i], length[k], length[j], true, true},
                 pace);
    };
    for (const int pivots : {0, 1}) {
        const int others = 1 - pivots;
        close(block(pivots, pivots), length[pivots], stride, pace);
        extend(pivots, pivots, others), extend(others, pivots, others),
            extend(others, pivots, pivots);
    }
}

// Where the closures go: into an array of floats, or into a mask and a list of numerators.
class Output {
  public:
    IntegerList numerators;
    bool overflows = false;

    explicit Output(const Array& array) : next_(array.data<char>()), bytes_(array.item_size()) {}

    void open(const Integer& denominator) {
        denominator_ = denominator, divisor_ = static_cast<double>(denominator);
        is_power_ =
            denominator == Integer(1) << (bit_length(denominator) - 1) && divisor_ < 0x1p900;
    }

    void put_epsilon() { bytes_ == 1 ? void(*next_++ = false) : put_float(kEpsilon); }

    template <class N>
    void put(const N& value) {
        if (bytes_ == 1) return *next_++ = true, numerators.push(value);
        double nearest;
        if constexpr (std::same_as<N, Count>) {
            // One rounding either way: the operands are exact, or the division is.
            const bool is_direct =
                is_power_ || (divisor_ < 0x1p53 && std::abs(value) < Count{1} << 53);
            nearest = is_direct ? value / divisor_ : nearest_double(Integer(value), denominator_);
        } else {
            nearest = nearest_double(value, denominator_);
        }
        // Halfway between two singles, rounding again could go the wrong way.
        if (bytes_ == 4 && (std::bit_cast<Count>(nearest) & 0xFFFFFFF) == 0 &&
            float(nearest) != nearest && std::isfinite(nearest)) {
            const Ratio rounded = binary_value(nearest);
            const Integer error = rounded.denominator * value - rounded.numerator * denominator_;
            if (error != 0) nearest = std::nextafter(nearest, error > 0 ? HUGE_VAL : -HUGE_VAL);
        }
        overflows |= std::isinf(bytes_ == 4 ? static_cast<float>(nearest) : nearest);
        put_float(nearest);
    }

  private:
    void put_float(double value) {
        if (bytes_ == 8) *reinterpret_cast<double*>(next_) = value;
        else *reinterpret_cast<float*>(next_) = static_cast<float>(value);
        next_ += bytes_;
    }

    char* next_;
    Count bytes_;
    Integer denominator_;
    double divisor_ = 1;
    bool is_power_ = false;
};

class Closure {
  public:
    Spectrum spectrum;

    // Put out A ⊕ A² ⊕ ..., or the star. False if a cycle is positive.
    bool run(bool with_identity, Output& out) {
        const Weights& weights = spectrum.weights;
        double heaviest = weights.heaviest;
        pace_.spend(16 * weights.rows * weights.rows + 256);
        potential_.assign(weights.rows, 0);
        if (has_positive_entry()) {
            spectrum.solve(pace_);
            if (spectrum.gain > 0) return false;
            // With λ ≤ 0, the potential rounded down to whole numbers still makes all entries ≤ 0.
            spectrum.visit([&](const auto& found) {
                for (Count i = 0; i < weights.rows; ++i) {
                    potential_[i] = floor_div(Integer(found.potential[i]), spectrum.period);
                }
            });
            const auto [least, most] = std::ranges::minmax(potential_);
            for (Integer& level : potential_) level -= least;
            heaviest += static_cast<double>(most - least);
        }
        out.open(weights.denominator);
        up_the_ladder(heaviest, [&]<class T>() { return attempt<T>(with_identity, out); });
        return true;
    }

    // A cycle of the greatest mean, in order of travel.
    nb::list fastest_cycle() const {
        nb::list cycle;
        const Index first = spectrum.state_on_fastest_cycle();
        spectrum.visit([&](const auto& found) {
            Index state = first;
            do cycle.append(state);
            while ((state = found.policy.states[state].source) != first);
        });
        cycle.reverse();
        return cycle;
    }

  private:
    template <class T>
    bool attempt(bool with_identity, Output& out) {
        using N = std::conditional_t<sizeof(T) <= 8, Count, Integer>;
        Weights& weights = spectrum.weights;
        const Count size = weights.rows, stride = (size + 7) / 8 * 8;
        std::vector<N> u(size);
        for (Count i = 0; i < size; ++i) u[i] = static_cast<N>(potential_[i]);
        Buffer<T> buffer;
        T* const paths = buffer.reserve(size * stride);
        std::fill_n(paths, size * stride, Lane<T>::kEpsilon);
        weights.each_entry([&](Count i, Count j, Count place) {
            paths[i * stride + j] = to_lane<T>(N(weights.at<N>(place) + u[j] - u[i]));
        });
        for (Count i = 0; with_identity && i < size; ++i)
            paths[i * stride + i] = to_lane<T>(Count{0});
        close(paths, size, stride, pace_);
        if (std::any_of(paths, paths + size * stride, [](const T& x) { return is_saturated(x); }))
            return false;
        for (Count i = 0; i < size; ++i) {
            for (Count j = 0; j < size; ++j) {
                const T& entry = paths[i * stride + j];
                if (entry == Lane<T>::kEpsilon) out.put_epsilon();
                else out.put(N(from_lane(entry) + u[i] - u[j]));
            }
        }
        return true;
    }

    bool has_positive_entry() const {
        const Weights& weights = spectrum.weights;
        const auto is_positive = [](const auto& value) { return value > 0; };
        if (!weights.wide.empty()) return std::ranges::any_of(weights.wide, is_positive);
        return std::any_of(weights.whole.data(), weights.whole.data() + weights.count, is_positive);
    }

    Pace pace_;
    std::vector<Integer> potential_;
};

// The closure of each matrix: into the float array `out`, or else into the mask `out` and the
// numerators that are returned. Or (index, cycle) for the first matrix with a positive cycle; the
// cycle is None if it holds NaN or +inf, and empty if its closure overflows the floats.
nb::object closure(nb::handle matrices, bool with_identity, nb::handle out) {
    const Source source(matrices, 2);
    const Array target(out);
    const Count size = source.rows * source.columns;
    if (source.rows != source.columns ||
        !(target.is<bool>() || target.is<float>() || target.is<double>()) ||
        !target.is_contiguous() || target.size() != source.count * size) {
        throw nb::value_error("unfit arrays");
    }
    Closure closure;
    Output output(target);
    for (Count index = 0; index < source.count; ++index) {
        if (!closure.spectrum.weights.read(source, index)) return nb::make_tuple(index, nb::none());
        bool converges = false;
        {
            const Unlocked unlocked(size * source.rows);
            converges = closure.run(with_identity, output);
        }
        if (!converges) return nb::make_tuple(index, closure.fastest_cycle());
        if (output.overflows) return nb::make_tuple(index, nb::list());
    }
    return target.is<bool>() ? output.numerators.array() : nb::borrow(out);
}

const Entries kEntries([](nb::module_& module) { module.def("closure", closure); });

}  // namespace
}  // namespace fastmpl
