// A graph whose maximum cycle ratio is sought, and the best ratio λ of any cycle seen so far.
//
// At λ an arc weighs time − λ · tokens. Either some cycle has positive weight, and so a greater
// ratio; or the heaviest paths into the nodes are a potential, which proves λ the greatest.
#pragma once

#include <stdexcept>

#include "base/pace.hpp"
#include "graphs/places.hpp"

namespace fastmpl {

// `Stored` holds the numbers of one arc, and `N` the time of a path times the tokens of another.
template <class Stored, class N>
struct Trial {
    struct Arc {
        Index target;
        Stored time, tokens;
    };
    struct Sum {
        N time, tokens;
    };

    Trial(const Ends& ends, const Integers& times, const Integers& tokens)
        : leaving(ends.size, ends.sources,
                  [&](Index at) {
                      return Arc{ends.targets[at], times.at<Stored>(at), tokens.at<Stored>(at)};
                  }),
          potential(ends.size) {}

    // Times the tokens of λ, which makes it whole.
    N weight(const Sum& sum) const { return ratio.tokens * sum.time - ratio.time * sum.tokens; }
    N weight(const Arc& arc) const { return weight(Sum{arc.time, arc.tokens}); }

    void consider(const Sum& cycle) {
        if (weight(cycle) <= 0) return;
        const N common = gcd(cycle.time, cycle.tokens);
        ratio = {floor_div(cycle.time, common), floor_div(cycle.tokens, common)};
    }

    void spend(std::int64_t arcs) {
        allowance -= arcs;
        pace.spend(arcs * (MachineInteger<N> ? 16 : 1024));
    }

    void certify() const {
        for (Index source = first; source < last; ++source) {
            for (const Arc& arc : leaving[source]) {
                if (potential[source] + weight(arc) > potential[arc.target]) {
                    throw std::logic_error("the potential does not prove the cycle ratio");
                }
            }
        }
    }

    const Lists<Arc> leaving;
    Index first = 0, last = 0;  // The nodes in hand. No arc leaves them.
    Sum ratio;                  // In lowest terms; −1/0 until a cycle is seen.
    std::vector<N> potential;
    std::int64_t allowance = 0;  // How many more arcs the method in hand may look at.
    Pace pace;
};

}  // namespace fastmpl
