// The 128-bit integer. A compiler without __int128 needs only another version of this file.
#pragma once

#include <bit>
#include <cstdint>

namespace fastmpl {

__extension__ using Wide = __int128;

constexpr std::uint64_t low_word(Wide value) { return static_cast<std::uint64_t>(value); }
constexpr std::int64_t high_word(Wide value) { return static_cast<std::int64_t>(value >> 64); }
constexpr bool fits_int64(Wide value) { return value == static_cast<std::int64_t>(value); }

// Of the absolute value, as in Python.
constexpr int bit_length(Wide value) {
    const Wide size = value < 0 ? -value : value;
    const auto high = static_cast<std::uint64_t>(high_word(size));
    return static_cast<int>(high ? 64 + std::bit_width(high) : std::bit_width(low_word(size)));
}

// A whole double below 2^126 in size. The compiler's own conversion is a slow library call.
inline Wide to_wide(double whole) {
    const auto high = static_cast<std::int64_t>(whole * 0x1p-63);
    const auto low = static_cast<std::int64_t>(whole - static_cast<double>(high) * 0x1p63);
    return (Wide{high} << 63) + low;
}

}  // namespace fastmpl
