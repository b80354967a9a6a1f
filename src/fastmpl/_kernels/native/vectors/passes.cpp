// See passes.hpp. FASTMPL_PASSES names the table that this compilation defines.
#include "vectors/passes.hpp"

#include <cfloat>

#include "vectors/simd.hpp"

namespace fastmpl {
namespace {

using Count = std::int64_t;

Count count_finite(const double* values, Count count) {
    Words finite{}, valid = ~Words{};
    for (Count at = 0; at < count; at += kLanes) {
        const Doubles vector = load_some(values + at, count - at);
        finite -= vector > -kInfinity;
        valid &= vector < kInfinity;
    }
    Count total = 0;
    for (int lane = 0; lane < kLanes; ++lane) total += finite[lane];
    return unequal(valid ? filled(0) : filled(1), filled(0)) ? -1 : total;
}

Doubles size_unless_epsilon(Doubles vector) {
    return vector > -kInfinity ? magnitude(vector) : Doubles{};
}

// Whether each whole / denominator is within half a gap of the float given, without the division.
// `half_gap` is relative to the power of two below a float. At ε the error is NaN, which passes.
bool surely_rounds_back([[maybe_unused]] Doubles given, [[maybe_unused]] Doubles whole,
                        [[maybe_unused]] double denominator, [[maybe_unused]] double half_gap) {
#if defined(__AVX2__) && defined(__FMA__)
    const Doubles error = magnitude(fused(given, filled(denominator), -whole));
    const Doubles power = Doubles((Words(magnitude(given)) - 1) & 0x7FF0000000000000);
    return !any_above(error, power * (denominator * half_gap * 0x1.fffp-1));
#else
    return false;
#endif
}

Count onto_grid(const double* values, Count count, double denominator, bool is_single,
                double* numerators, double* heaviest) {
    Doubles most{};
    for (Count at = 0; at < count; at += kLanes) {
        const Doubles given = load_some(values + at, count - at);
        const Doubles whole = nearest_whole(given * denominator);
        __builtin_prefetch(values + count + at, 0, 2);  // The next matrix of a stack.
        if (!surely_rounds_back(given, whole, denominator, is_single ? 0x1.fffp-25 : 0x1p-53)) {
            Doubles back = whole / denominator;
            if (is_single) back = converted<double>(converted<float>(back));
            if (const unsigned off = unequal(back, given)) return at + __builtin_ctz(off);
        }
        store(numerators + at, whole);
        most = higher(most, size_unless_epsilon(whole));
    }
    *heaviest = greatest(most);
    return count;
}

double lowest_bit(const double* values, Count count, double* heaviest) {
    Doubles most{}, negated = filled(-1);
    for (Count at = 0; at < count; at += kLanes) {
        const Doubles size = size_unless_epsilon(load_some(values + at, count - at));
        const Words bits = Words(size);
        const Doubles rest =
            (bits & ((Count{1} << 52) - 1)) != 0 ? Doubles(bits & (bits - 1)) : Doubles{};
        negated = higher(negated, size > 0 ? rest - size : negated);
        most = higher(most, size);
    }
    *heaviest = greatest(most);
    return -greatest(negated);
}

void rescale(const double* values, Count count, double scale, double* out) {
    for (Count at = 0; at < count; at += kLanes) {
        store(out + at, nearest_whole(load_some(values + at, count - at) * scale));
    }
}

void offers(const double* weights, Count size, const double* scales, const double* keys,
            double* out) {
    for (Count top = 0; top < size; top += kLanes) {
        Doubles best[kLanes], scale[kLanes];
        const double* rows[kLanes];
        for (int lane = 0; lane < kLanes; ++lane) {
            const Count row = top + lane < size ? top + lane : top;
            best[lane] = filled(-kInfinity), scale[lane] = filled(scales[row]);
            rows[lane] = weights + row * size;
        }
        for (Count column = 0; column < size; column += kLanes) {
            const Doubles key = load(keys + column);
            for (int lane = 0; lane < kLanes; ++lane) {
                best[lane] = higher(best[lane], load(rows[lane] + column) * scale[lane] + key);
            }
        }
        for (int half = kLanes / 2; half; half /= 2) {
            for (int at = 0; at < half; ++at) best[at] = folded(best[2 * at], best[2 * at + 1]);
        }
        store(out + top, best[0]);
    }
}

Doubles slack_at(const Slack& slack, Count row, Count column) {
    const Doubles weights = load(slack.weights + row * slack.size + column);
    const double level = slack.potential[row] + slack.gain;
    return weights * slack.period + load(slack.potential + column) - level;
}

Count tight_columns(const Slack& slack, Count row, std::int32_t* columns) {
    Count count = 0;
    for (Count base = 0; base < slack.size; base += 64) {
        std::uint64_t zeros = 0;
        for (int at = 0; at < 64 && base + at < slack.size; at += kLanes) {
            const unsigned loose = unequal(slack_at(slack, row, base + at), Doubles{});
            zeros |= std::uint64_t{loose ^ ((1u << kLanes) - 1)} << at;
        }
        for (; zeros; zeros &= zeros - 1) columns[count++] = base + __builtin_ctzll(zeros);
    }
    return count;
}

template <class T>
void slack_as(const Slack& given, double factor, double floor, T* out, Count stride) {
    const Slack slack = given;  // A copy, which no store can change.
    for (Count row = 0; row < slack.size; ++row) {
        for (Count column = 0; column < slack.size; column += kLanes) {
            const Doubles exact = slack_at(slack, row, column) * factor;
            const Doubles raised = higher(exact, filled(floor));
            T* target = out + row * stride + column;
            if constexpr (sizeof(T) == 2)
                store(target, converted<T>(converted<std::int32_t>(raised)));
            else store(target, converted<T>(exact > -kInfinity ? raised : exact));
        }
    }
}

// The compiler vectorises the loops from here on. A flag is as wide as the entries, to help it.
template <class T>
using Flag = __typeof__((typename Lanes<T>::Vector{} < 0)[0] + 0);

template <class T>
bool add(const T* a, const T* b, T* out, Count count) {
    Flag<T> invalid = 0;
    for (Count at = 0; at < count; ++at) {
        invalid |= !(a[at] < T(kInfinity)) | !(b[at] < T(kInfinity));
        out[at] = a[at] > b[at] ? a[at] : b[at];
    }
    return !invalid;
}

template <class T>
bool residuate(const T* __restrict a, const T* __restrict b, T* __restrict x, T* __restrict work,
               Count rows, Count columns) {
    constexpr T kTop = T(kInfinity), kLargest = sizeof(T) == 4 ? FLT_MAX : DBL_MAX;
    Flag<T> invalid = 0;
    for (Count j = 0; j < columns; ++j) x[j] = kTop, work[j] = 0;
    for (Count i = 0; i < rows; ++i) {
        const T* row = a + i * columns;
        invalid |= !(b[i] < kTop);
        for (Count j = 0; j < columns; ++j) {
            invalid |= !(row[j] < kTop);
            // A difference that overflows is still a bound. ε bounds nothing.
            const T gap = b[i] - row[j], cap = row[j] > -kTop ? kLargest : kTop;
            const T bound = gap < cap ? gap : cap;
            x[j] = bound < x[j] ? bound : x[j];
        }
    }
    // A difference that was rounded up can miss its deadline. The float below it cannot.
    for (Count i = 0; i < rows; ++i) {
        for (Count j = 0; j < columns; ++j) work[j] += a[i * columns + j] + x[j] > b[i] ? 1 : 0;
    }
    for (Count j = 0; j < columns; ++j) {
        if (!work[j]) x[j] += 0;  // No -0.
        else if constexpr (sizeof(T) == 4) x[j] = __builtin_nextafterf(x[j], -kTop);
        else x[j] = __builtin_nextafter(x[j], -kTop);
    }
    return !invalid;
}

}  // namespace

const Passes FASTMPL_PASSES = {
    count_finite,
    onto_grid,
    lowest_bit,
    rescale,
    offers,
    tight_columns,
    slack_as<std::int16_t>,
    slack_as<float>,
    slack_as<double>,
    {add<float>, residuate<float>},
    {add<double>, residuate<double>},
};

}  // namespace fastmpl
