// The entry point of `ratio.hpp`.
#include "ratio.hpp"

#include "module.hpp"

namespace fastmpl {
namespace {

template <class Stored, class N>
nb::object solve_groups(const Ends& ends, const Integers& times, const Integers& tokens,
                        std::span<const std::int64_t> bounds) {
    std::vector<N> gains, periods, potential;
    {
        const Unlocked unlocked(ends.count());
        RatioSearch<Stored, N> search(ends, times, tokens);
        for (std::size_t group = 1; group < bounds.size(); ++group) {
            const auto first = Index(bounds[group - 1]), last = Index(bounds[group]);
            const auto ratio = search.solve(first, last);
            gains.push_back(ratio.time), periods.push_back(ratio.tokens);
            for (Index node = first; node < last; ++node) {
                potential.push_back(search.potential(node));
            }
        }
    }
    return nb::make_tuple(integer_array(gains), integer_array(periods), integer_array(potential));
}

nb::object cycle_ratios(nb::handle bounds, nb::handle sources, nb::handle targets, nb::handle times,
                        nb::handle tokens, int arc_bits, int product_bits) {
    const auto groups = entries<std::int64_t>(bounds);
    const Ends ends(static_cast<Index>(groups.back()), sources, targets);
    const double product = std::ldexp(1.0, product_bits);
    auto* solve = solve_groups<Integer, Integer>;
    if (arc_bits < 64 && holds<Wide>(product)) solve = solve_groups<std::int64_t, Wide>;
    if (arc_bits < 32 && holds<std::int64_t>(product)) {
        solve = solve_groups<std::int32_t, std::int64_t>;
    }
    return solve(ends, Integers(times), Integers(tokens), groups);
}

const Entries kEntries([](nb::module_& module) { module.def("cycle_ratios", cycle_ratios); });

}  // namespace
}  // namespace fastmpl
