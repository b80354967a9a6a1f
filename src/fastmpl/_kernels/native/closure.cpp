// The weights of the heaviest paths between all states.
#include "kernels.hpp"
#include "module.hpp"
#include "spectrum.hpp"

namespace fastmpl {
namespace {

using Count = std::int64_t;

constexpr Count kPivoted = 10;  // Up to here, one pivot at a time costs less than six products.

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

class Closure {
  public:
    Spectrum spectrum;

    // Call `emit(place, numerator)` for each finite entry of A ⊕ A² ⊕ ..., or of the star. False,
    // with no call, if a cycle is positive.
    template <class Emit>
    bool run(bool with_identity, Emit emit) {
        Weights& weights = spectrum.weights;
        const Count size = weights.rows, stride = (size + 15) / 16 * 16;
        const bool is_shifted = has_positive_entry();
        double heaviest = weights.heaviest;
        if (is_shifted) {
            spectrum.solve(pace_);
            if (spectrum.gain > 0) return false;
            // With λ ≤ 0, the potential rounded down to whole numbers still makes all entries ≤ 0.
            potential_.clear();
            spectrum.visit([&](const auto& found) {
                for (const auto& value : found.potential)
                    potential_.push_back(floor_div(value, spectrum.period));
            });
            heaviest +=
                static_cast<double>(std::ranges::max(potential_) - std::ranges::min(potential_));
        }
        up_the_ladder(heaviest, [&]<class T>() {
            Buffer<T> paths;
            std::fill_n(paths.reserve(size * stride), size * stride, Lane<T>::kEpsilon);
            weights.each_entry([&](Count i, Count j, Count place) {
                const Integer weight = weights.at<Integer>(place);
                paths[i * stride + j] =
                    to_lane<T>(is_shifted ? weight + potential_[j] - potential_[i] : weight);
            });
            for (Count i = 0; with_identity && i < size; ++i)
                paths[i * stride + i] = to_lane<T>(Count{0});
            close(paths.data(), size, stride, pace_);
            if (std::any_of(paths.data(), paths.data() + size * stride, is_saturated<T>))
                return false;
            for (Count i = 0; i < size; ++i) {
                for (Count j = 0; j < size; ++j) {
                    if (paths[i * stride + j] == Lane<T>::kEpsilon) continue;
                    const Integer weight = from_lane(paths[i * stride + j]);
                    emit(i * size + j,
                         is_shifted ? weight + potential_[i] - potential_[j] : weight);
                }
            }
            return true;
        });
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
    if (source.rows != source.columns || !target || !target.is_contiguous() ||
        target.size() != source.count * size) {
        throw nb::value_error("unfit arrays");
    }
    Closure closure;
    IntegerList numerators;
    for (Count index = 0; index < source.count; ++index) {
        if (!closure.spectrum.weights.read(source, index)) return nb::make_tuple(index, nb::none());
        const Integer& denominator = closure.spectrum.weights.denominator;
        bool converges = false, overflows = false;
        const auto into_floats = [&]<class F>(F* floats) {
            std::fill_n(floats, size, Lane<F>::kEpsilon);
            return closure.run(with_identity, [&](Count place, const Integer& value) {
                overflows |=
                    std::isinf(floats[place] = static_cast<F>(nearest_double(value, denominator)));
            });
        };
        if (const Unlocked unlocked(size * source.rows); target.is<double>()) {
            converges = into_floats(target.data<double>() + index * size);
        } else if (target.is<float>()) {
            converges = into_floats(target.data<float>() + index * size);
        } else {
            bool* const finite = entries<bool>(out).data() + index * size;
            std::fill_n(finite, size, false);
            converges = closure.run(with_identity, [&](Count place, const Integer& value) {
                finite[place] = true, numerators.push(value);
            });
        }
        if (!converges || overflows)
            return nb::make_tuple(index, overflows ? nb::list() : closure.fastest_cycle());
    }
    return target.is<bool>() ? numerators.array() : nb::borrow(out);
}

const Entries kEntries([](nb::module_& module) { module.def("closure", closure); });

}  // namespace
}  // namespace fastmpl
