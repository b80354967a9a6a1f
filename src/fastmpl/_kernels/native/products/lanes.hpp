// The number types that products run on, from the narrowest to integers of any size.
//
// A finite sum that falls to minus a type's limit has *saturated*: its true value is lost. Where
// all entries are ≤ 0 it cannot disturb an entry above that, and those are all exact. So a
// difference between two matrices is always real, and an equality is real unless an entry has
// saturated. Then the work moves to the next type.
#pragma once

#include <algorithm>

#include "base/integer.hpp"

namespace fastmpl {

// high · 2^61 + low, with 0 ≤ low < 2^61. The spare bits let vector code put off the carry.
struct Limbs {
    std::int64_t low, high;

    static constexpr Limbs of(Wide value) {
        return {std::int64_t(value & ((Wide{1} << 61) - 1)), std::int64_t(value >> 61)};
    }
    explicit operator Wide() const { return (Wide{high} << 61) + low; }
    bool operator==(const Limbs&) const = default;
    bool operator<(const Limbs& other) const {
        return high + ((low - other.low) >> 61) < other.high;
    }
};

struct Unlimited {
    bool is_finite = false;
    Integer value;

    bool operator==(const Unlimited&) const = default;
    bool operator<(const Unlimited& other) const {
        return other.is_finite && (!is_finite || value < other.value);
    }
};

template <class T>
struct Lane;

// Twice the lanes of float32. It has no ε of its own: that is a saturated entry too.
template <>
struct Lane<std::int16_t> {
    static constexpr const char* kName = "int16";
    static constexpr double kLimit = 32767;
    static constexpr std::int16_t kEpsilon = -32767, kFloor = -32767;
    static std::int16_t sum(std::int16_t a, std::int16_t b) { return std::max(a + b, int{kFloor}); }
};

// Rounding is monotone, so a sum whose true value is at most the floor is computed as such.
template <std::floating_point T>
struct Lane<T> {
    static constexpr const char* kName = sizeof(T) == 4 ? "float32" : "float64";
    static constexpr double kLimit = sizeof(T) == 4 ? 0x1p24 : 0x1p53;
    static constexpr T kEpsilon = -std::numeric_limits<T>::infinity(), kFloor = -kLimit;
    static T sum(T a, T b) { return a + b; }
};

// ε is four times the floor. So no sum overflows, and one with ε is below every finite one.
template <>
struct Lane<std::int64_t> {
    static constexpr const char* kName = "int64";
    static constexpr double kLimit = 0x1p60;
    static constexpr std::int64_t kFloor = -(std::int64_t{1} << 60), kEpsilon = 4 * kFloor;
    static std::int64_t sum(std::int64_t a, std::int64_t b) {
        return a + b < 2 * kFloor ? kEpsilon : std::max(a + b, kFloor);
    }
};

// The high limb follows the rule of int64.
template <>
struct Lane<Limbs> {
    static constexpr const char* kName = "limbs";
    static constexpr double kLimit = 0x1p121;
    static constexpr Limbs kFloor{0, Lane<std::int64_t>::kFloor}, kEpsilon{0, 4 * kFloor.high};
    static Limbs sum(Limbs a, Limbs b) {
        const Limbs total = Limbs::of(Wide(a) + Wide(b));
        return total.high >= kFloor.high ? total : total.high < 2 * kFloor.high ? kEpsilon : kFloor;
    }
};

template <>
struct Lane<Unlimited> {
    static constexpr double kLimit = HUGE_VAL;
    static inline const Unlimited kEpsilon, kFloor;
    static Unlimited sum(const Unlimited& a, const Unlimited& b) {
        return a.is_finite && b.is_finite ? Unlimited{true, a.value + b.value} : Unlimited{};
    }
};

template <class T>
bool is_saturated(const T& entry) {
    return !(Lane<T>::kFloor < entry) && (sizeof(T) == 2 || entry != Lane<T>::kEpsilon);
}

// An integer below the type's limit, raised to its floor.
template <class T, class N>
T to_lane(const N& value) {
    if constexpr (std::same_as<T, Unlimited>) {
        return {true, value};
    } else if constexpr (std::same_as<N, Integer>) {
        return value.is_wide() ? to_lane<T>(Wide(value)) : Lane<T>::kFloor;
    } else if constexpr (std::same_as<T, Limbs>) {
        return Limbs::of(std::max(Wide{value}, Wide(Lane<T>::kFloor)));
    } else {
        constexpr auto kFloor = static_cast<std::int64_t>(Lane<T>::kFloor);
        // Without a branch, which would often miss.
        const auto is_above = -static_cast<std::int64_t>(value > kFloor);
        return static_cast<T>((static_cast<std::int64_t>(value) & is_above) | (kFloor & ~is_above));
    }
}

template <class T>
auto from_lane(const T& entry) {
    if constexpr (std::same_as<T, Unlimited>) return Integer(entry.value);
    else if constexpr (std::same_as<T, Limbs>) return Integer(Wide(entry));
    else return static_cast<std::int64_t>(entry);
}

// Call `attempt.operator()<T>()` on each type that has ε and a limit of `least` or more, until it
// gives true.
template <class Attempt>
void up_the_ladder(double least, Attempt attempt) {
    const auto rung = [&]<class T>() {
        return least <= Lane<T>::kLimit && attempt.template operator()<T>();
    };
    if (rung.template operator()<float>() || rung.template operator()<double>()) return;
    if (rung.template operator()<std::int64_t>() || rung.template operator()<Limbs>()) return;
    const nb::gil_scoped_acquire gil;  // Or each operation would wait for it.
    attempt.template operator()<Unlimited>();
}

}  // namespace fastmpl
