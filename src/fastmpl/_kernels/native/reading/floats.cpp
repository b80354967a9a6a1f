// Read an array of floats by the first rule that fits them all. docs/reference/numbers.md has the
// rules.
#include <algorithm>
#include <span>
#include <unordered_set>

#include "reading/float_reading.hpp"
#include "reading/numerators.hpp"
#include "vectors/passes.hpp"

namespace fastmpl {
namespace {

using Values = std::span<const double>;

// See `Passes::onto_grid`, which has no half precision.
std::size_t onto_grid(Values values, std::int64_t denominator, const Precision& precision,
                      Numerators& out) {
    if (precision.bytes != 2) {
        return passes().onto_grid(values.data(), values.size(), denominator, precision.bytes == 4,
                                  out.whole.data(), &out.heaviest);
    }
    out.heaviest = 0;
    for (std::size_t at = 0; at < values.size(); ++at) {
        const double whole = out.whole[at] = std::rint(values[at] * denominator);
        if (precision.rounded(whole / denominator) != values[at]) return at;
        if (whole != kEpsilon) out.heaviest = std::max(out.heaviest, std::abs(whole));
    }
    return values.size();
}

// The grid that the entries' own short decimals and simple fractions build up, if it is so coarse
// that no entry lies on it by chance.
bool on_common_grid(Values values, const Precision& precision, Numerators& out) {
    std::int64_t denominator = 1;
    for (std::size_t off; (off = onto_grid(values, denominator, precision, out)) < values.size();) {
        std::int64_t own = decimal_denominator(values[off], precision);
        if (!own) own = fraction_denominator(values[off], precision);
        const std::int64_t factor = own / std::gcd(own, denominator);
        if (factor <= 1 || static_cast<double>(factor) * denominator > kLargestDenominator)
            return false;
        denominator *= factor;
    }
    out.denominator = denominator;
    if (denominator == 1) return out.heaviest * precision.spacing < 2;
    return out.heaviest * precision.spacing <= precision.grid_odds ||
           (out.heaviest < precision.short_decimal && kLargestDenominator % denominator == 0);
}

// Singles as sixtieths or as binary fixed-point numbers, if between them they prove it. Taken
// alone, 1237/60 or 63999/64 is as likely to be a decimal in float32.
bool on_round_grid(Values values, double largest, Numerators& out) {
    constexpr std::int64_t kGrids[] = {
        4,    8,    16,   32,      60,      64,      128,     256,     512,     1024,   2048,
        3600, 4096, 8192, 1 << 14, 1 << 15, 1 << 16, 1 << 17, 1 << 18, 1 << 19, 1 << 20};
    constexpr double kOdds = 0x1p-4;  // The greatest chance that any one float lies on such a grid.
    constexpr double kEvidenceBits = 24;  // The chance that all do must be below 2 to minus this.
    for (const std::int64_t denominator : kGrids) {
        if (denominator * largest * kSingle.spacing > kOdds) break;
        if (onto_grid(values, denominator, kSingle, out) < values.size()) continue;
        std::unordered_set<std::int64_t> seen;
        double evidence = 0;
        for (std::size_t at = 0; at < values.size() && evidence < kEvidenceBits; ++at) {
            if (values[at] == kEpsilon) continue;
            // Hundredths lie on their grid anyway, and floats a whole number apart round alike.
            const auto part = static_cast<std::int64_t>(std::abs(out.whole[at])) % denominator;
            if (part * 100 % denominator && seen.insert(part).second) {
                evidence -= std::log2(std::abs(values[at]) * kSingle.spacing * denominator);
            }
        }
        out.denominator = denominator;
        return evidence >= kEvidenceBits;
    }
    return false;
}

// Give each finite value the ratio that `meant` has for it.
template <class Function>
void adopt_ratios(Values values, Function meant, Numerators& out) {
    std::vector<Integer> finite;
    for (std::size_t at = 0; at < values.size(); ++at) {
        out.whole[at] = values[at] == kEpsilon ? kEpsilon : 0;
        if (values[at] == kEpsilon) continue;
        const Ratio ratio = meant(values[at]);
        finite.push_back(ratio.numerator * floor_div(out.denominator, ratio.denominator));
    }
    out.adopt(std::move(finite));
}

bool one_by_one(Values values, const Precision& precision, Numerators& out) {
    constexpr std::size_t kSample = 256;
    constexpr std::int64_t kCoincidence = 16;  // A fraction among this many long decimals is one.
    const auto is_readable = [&](double value) {
        if (value == kEpsilon) return true;
        const Readings readings(value, precision);
        return readings.simple || readings.lengthy;
    };
    // Random floats give themselves away at once, before the cost of sorting them.
    if (!std::ranges::all_of(values.first(std::min(values.size(), kSample)), is_readable))
        return false;
    std::vector<double> distinct(values.begin(), values.end());
    std::erase(distinct, kEpsilon);
    std::ranges::sort(distinct);
    distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
    std::vector<Readings> all;
    std::int64_t both = 0, only_lengthy = 0;
    for (const double value : distinct) {
        const Readings& readings = all.emplace_back(value, precision);
        if (!readings.simple && !readings.lengthy) return false;
        both += readings.simple && readings.lengthy;
        only_lengthy += !readings.simple;
    }
    const auto meant = [&](double value) {
        const Readings& own = all[std::ranges::lower_bound(distinct, value) - distinct.begin()];
        const bool is_lengthy = !own.simple || (own.lengthy && both * kCoincidence <= only_lengthy);
        return is_lengthy ? *own.lengthy : *own.simple;
    };
    out.denominator = 1;
    for (const double value : distinct)
        out.denominator = lcm(out.denominator, meant(value).denominator);
    adopt_ratios(values, meant, out);
    return true;
}

}  // namespace

void read_floats(const double* given, std::int64_t count, int bytes, Numerators& out) {
    const Values values(given, count);
    const Precision& precision = bytes == 8 ? kDouble : bytes == 4 ? kSingle : kHalf;
    double* whole = out.whole.reserve(out.count = count);
    out.wide.clear();
    if (on_common_grid(values, precision, out)) return;
    double largest = 0;
    const double unit = passes().lowest_bit(given, count, &largest);
    if (bytes == 4 && on_round_grid(values, largest, out)) return;
    if (one_by_one(values, precision, out)) return;
    out.denominator = Integer(1) << -std::ilogb(unit);
    const double scale = 1 / unit;
    if (std::isinf(out.heaviest = largest * scale)) return adopt_ratios(values, binary_value, out);
    passes().rescale(given, count, scale, whole);
}

}  // namespace fastmpl
