// What one float may have been meant as: a decimal, a simple fraction or a binary number.
//
// A reading is accepted only if it rounds back to the float, and only if it is so simple that a
// float drawn at random would seldom have one like it.
#pragma once

#include <charconv>
#include <optional>

#include "base/integer.hpp"

namespace fastmpl {

// What counts as simple in one float type.
struct Precision {
    int bytes;
    double spacing;        // The widest gap between neighbouring floats, relative to their size.
    double short_decimal;  // A decimal is short if its digits form a number below this.
    double fraction_odds;  // The largest q² × gap at which p/q is believed.
    double grid_odds;      // The largest denominator × gap at which a common grid is believed.
    int whole_digits;      // Of a whole number too large for every integer to be a float.
    int short_digits;      // Of a decimal that is believed before a fraction.
    int long_digits;       // Of one that is believed at all.
    int spare_bits;        // A significand that ends in this many zeros was meant in binary.

    double rounded(double value) const {
        if (bytes != 2) return bytes == 4 ? static_cast<float>(value) : value;
        if (value == 0 || std::isinf(value)) return value;
        const int last_bit = std::max(std::ilogb(value), -14) - 10;
        return std::ldexp(std::nearbyint(std::ldexp(value, -last_bit)), last_bit);
    }
};

inline constexpr Precision kHalf{2, 0x1p-10, 1e3, 0x1p-5, 0x1p-5, 2, 3, 4, 6};
inline constexpr Precision kSingle{4, 0x1p-23, 1e6, 0x1p-8, 0x1p-8, 5, 6, 7, 10};
inline constexpr Precision kDouble{8, 0x1p-52, 1e12, 0x1p-16, 0x1p-12, 12, 12, 15, 12};
inline constexpr std::int64_t kLargestDenominator = 1'000'000'000'000'000;

// The denominator of the short decimal that rounds to `value`, or 0.
inline std::int64_t decimal_denominator(double value, const Precision& precision) {
    // A short decimal is also one with more places. So a single division dismisses a third.
    double most = 1;
    while (most < kLargestDenominator && std::abs(value) * (10 * most) < precision.short_decimal)
        most *= 10;
    if (precision.bytes != 2 && precision.rounded(std::rint(value * most) / most) != value)
        return 0;
    for (std::int64_t power = 1; power <= kLargestDenominator; power *= 10) {
        if (std::abs(value) * power >= precision.short_decimal) break;
        const double digits = std::rint(value * power);
        if (precision.rounded(digits / power) == value) {
            return power / std::gcd(static_cast<std::int64_t>(digits), power);
        }
    }
    return 0;
}

// The denominator of the simple fraction that rounds to `value`, or 0. The candidates are the
// convergents of its continued fraction. Rounding can make those stray, but each one is checked.
inline std::int64_t fraction_denominator(double value, const Precision& precision) {
    const double gap = std::abs(value) * precision.spacing;
    double rest = std::abs(value) - std::floor(std::abs(value)), before = 0, denominator = 1;
    while (denominator * denominator * gap <= precision.fraction_odds) {
        if (precision.rounded(std::rint(value * denominator) / denominator) == value) {
            return static_cast<std::int64_t>(denominator);
        }
        if (rest * kLargestDenominator < denominator) break;
        const double term = std::floor(1 / rest);
        rest = 1 / rest - term;
        before = std::exchange(denominator, term * denominator + before);
    }
    return 0;
}

struct Ratio {
    Integer numerator, denominator;
};

inline Ratio binary_value(double value) {
    int exponent = 0;
    const auto significand = static_cast<std::int64_t>(std::frexp(value, &exponent) * 0x1p53);
    const int zeros = significand ? std::countr_zero(static_cast<std::uint64_t>(significand)) : 53;
    const int shift = exponent - 53 + zeros;
    return {Integer(significand >> zeros) << std::max(shift, 0), Integer(1) << std::max(-shift, 0)};
}

// The shortest decimal that rounds to a float: digits · 10^-places.
struct Decimal {
    std::int64_t digits = 0;
    int length = 0, places = 0;

    Decimal(double value, const Precision& precision) {
        constexpr auto kFormat = std::chars_format::scientific;
        char text[40];
        const auto write = [&](auto... what) {
            return std::to_chars(text, text + 40, what...).ptr;
        };
        char* end = precision.bytes == 4 ? write(float(value), kFormat) : write(value, kFormat);
        for (int more = 0; precision.bytes == 2; ++more) {
            *this = Decimal(text, end = write(value, kFormat, more));
            const Ratio ratio = exact();
            if (precision.rounded(nearest_double(ratio.numerator, ratio.denominator)) == value)
                break;
        }
        *this = Decimal(text, end);
    }

    Ratio exact() const {
        Integer power = 1;
        for (int place = std::abs(places); place > 0; --place) power *= 10;
        if (places <= 0) return {power * digits, 1};
        const Integer common = gcd(digits, power);
        return {floor_div(digits, common), floor_div(power, common)};
    }

  private:
    Decimal(const char* text, const char* end) {
        const char* at = text;
        for (; *at != 'e'; ++at) {
            if (*at >= '0') digits = 10 * digits + (*at - '0'), ++length;
        }
        int exponent = 0;
        std::from_chars(at + 1 + (at[1] == '+'), end, exponent);
        places = length - 1 - exponent;
        if (*text == '-') digits = -digits;
    }
};

// A float as a simple number, and as a long decimal. It may be neither, or both.
struct Readings {
    std::optional<Ratio> simple, lengthy;

    Readings(double value, const Precision& precision) {
        constexpr int kUsualPlaces = 6;  // As "%f" prints. In float32 that can be one digit more.
        const Decimal decimal(value, precision);
        const bool is_whole = value == std::floor(value);
        if (decimal.length <= (is_whole ? precision.whole_digits : precision.short_digits)) {
            simple = decimal.exact();
            return;
        }
        if (is_whole) {
            simple = binary_value(value);
            return;
        }
        if (decimal.length <= precision.long_digits ||
            (precision.bytes == 4 && decimal.places <= kUsualPlaces)) {
            lengthy = decimal.exact();
        }
        if (const std::int64_t denominator = fraction_denominator(value, precision)) {
            simple = Ratio{Integer::from_whole(std::rint(value * denominator)), denominator};
        } else if (const Ratio binary = binary_value(value);
                   std::abs(static_cast<double>(binary.numerator)) * precision.spacing <
                   2.0 / (1 << precision.spare_bits)) {
            simple = binary;
        }
    }
};

}  // namespace fastmpl
