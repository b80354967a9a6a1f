// The paper's Algorithm 1: multiply step by step until a power comes back.
#pragma once

#include "transient/search.hpp"

namespace fastmpl {

// The stored powers would pass 2 GiB.
struct TooManyPowers {};

struct Periodicity {
    Integer transient = -1, cyclicity = -1;
};

// That of the `count` rows of `kStart`. With λ taken out of the matrix, the test is an equality.
// As the paper's remark allows, only divisors of the graph's cyclicity are tried as periods.
template <class T>
Periodicity first_repeat(Space<T>& space, std::int64_t count, const Integer& cyclicity,
                         const std::optional<Integer>& max_steps) {
    const std::int64_t room = (std::int64_t{1} << 31) / (count * space.stride * sizeof(T) + 1024);
    const bool fits = cyclicity <= std::max<std::int64_t>(room, 1);
    const std::int64_t kept = (fits ? std::int64_t(cyclicity) : room) + 1;
    const auto power = [&](std::int64_t k) -> std::int64_t {
        return k ? kSquares + 1 + k % kept : kStart;
    };
    std::vector<std::int64_t> periods;
    for (std::int64_t k = 1;; ++k) {
        if (max_steps && k > *max_steps) throw TooManySteps{};
        if (!fits && k >= room) throw TooManyPowers{};
        if (k <= cyclicity && floor_div(cyclicity, k) * k == cyclicity) periods.push_back(k);
        space.multiply(power(k), power(k - 1), count, kSquares);
        for (const std::int64_t c : periods) {
            if (space.first_difference(power(k), power(k - c), count) == count) return {k - c, c};
        }
    }
}

}  // namespace fastmpl
