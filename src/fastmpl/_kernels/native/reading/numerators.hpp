// Exact weights as integers over one denominator, and the ways to get them.
#pragma once

#include <vector>

#include "base/buffer.hpp"
#include "base/integer.hpp"

namespace fastmpl {

inline constexpr double kEpsilon = -std::numeric_limits<double>::infinity();

struct Numerators {
    // Whole numbers and -inf. A float times a power of two stays a double, however long it is.
    Buffer<double> whole;
    std::int64_t count = 0;
    // The finite entries, if some are no doubles. Then `whole` only says where they are.
    std::vector<Integer> wide;
    double heaviest = 0;  // The largest in size, perhaps rounded.
    Integer denominator;

    // Replace the finite entries.
    void adopt(std::vector<Integer> finite) {
        Integer most;
        for (const Integer& value : finite) most = std::max(most, absolute(value));
        heaviest = static_cast<double>(most);
        wide.clear();
        if (heaviest >= 0x1p53) {
            wide = std::move(finite);
            return;
        }
        auto value = finite.begin();
        for (std::int64_t at = 0; at < count; ++at) {
            if (whole[at] != kEpsilon) whole[at] = static_cast<double>(*value++);
        }
    }

    // An entry, in a type that holds it. There must be no ε among the entries.
    template <class N>
    N at(std::int64_t place) const {
        return wide.empty() ? from_whole<N>(whole[place]) : static_cast<N>(wide[place]);
    }
};

// Read floats of `bytes` bytes, here widened to doubles and free of NaN and +inf, as their author
// meant them. Every reading rounds back to the floats given.
void read_floats(const double* values, std::int64_t count, int bytes, Numerators& out);

// Replace each entry by the nearest fraction whose denominator is at most `largest`.
void snap(Numerators& numbers, const Integer& largest);

}  // namespace fastmpl
