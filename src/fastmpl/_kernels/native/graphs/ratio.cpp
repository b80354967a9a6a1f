// Maximum cycle ratios of large, sparse graphs, each with a potential that proves it.
#include "base/module.hpp"
#include "graphs/trial_forest.hpp"
#include "graphs/trial_policy.hpp"

namespace fastmpl {
namespace {

// Label correction is by far the quicker on random and circuit-like graphs, where policy iteration
// takes hundreds of passes. But it is quadratic on deep ones with short cuts, which the other
// settles in a few. So they take turns, with growing allowances, and share the best cycle.
template <class Stored, class N>
void solve(Trial<Stored, N>& trial, TrialForest<Stored, N>& forest) {
    std::int64_t pass = 0;
    for (Index i = trial.first; i < trial.last; ++i) pass += 1 + std::ssize(trial.leaving[i]);
    trial.ratio = {-1, 0};
    forest.guess();
    for (std::int64_t allowance = 12 * pass;; allowance *= 4) {
        trial.allowance = allowance;
        if (forest.settle()) break;
        trial.allowance = 2 * allowance;
        if (TrialPolicy(trial).settle()) break;
    }
    trial.certify();
}

template <class Stored, class N>
nb::object solve_groups(const Ends& ends, const Integers& times, const Integers& tokens,
                        std::span<const std::int64_t> bounds) {
    std::vector<N> gains, periods, potential;
    {
        const Unlocked unlocked(ends.count());
        Trial<Stored, N> trial(ends, times, tokens);
        TrialForest forest(trial);
        for (const std::int64_t bound : bounds.subspan(1)) {
            trial.first = std::exchange(trial.last, static_cast<Index>(bound));
            solve(trial, forest);
            gains.push_back(trial.ratio.time), periods.push_back(trial.ratio.tokens);
        }
        potential = std::move(trial.potential);
    }
    return nb::make_tuple(integer_array(gains), integer_array(periods), integer_array(potential));
}

nb::object cycle_ratios(nb::handle bounds, nb::handle sources, nb::handle targets, nb::handle times,
                        nb::handle tokens, int arc_bits, int product_bits) {
    const auto groups = entries<std::int64_t>(bounds);
    const Ends ends(static_cast<Index>(groups.back()), sources, targets);
    const double product = std::ldexp(1.0, product_bits);
    auto* narrowest = solve_groups<Integer, Integer>;
    if (arc_bits < 64 && holds<Wide>(product)) narrowest = solve_groups<std::int64_t, Wide>;
    if (arc_bits < 32 && holds<std::int64_t>(product)) {
        narrowest = solve_groups<std::int32_t, std::int64_t>;
    }
    return narrowest(ends, Integers(times), Integers(tokens), groups);
}

const Entries kEntries([](nb::module_& module) { module.def("cycle_ratios", cycle_ratios); });

}  // namespace
}  // namespace fastmpl
