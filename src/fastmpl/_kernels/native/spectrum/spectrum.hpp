// The second and third stages: the rates of a square matrix, and its normalised form.
//
// Adding u_j − u_i − λ to each entry, for the potential u, leaves the transient as it is. But no
// entry is positive then, and the critical arcs are among those at 0: the *tight* ones.
#pragma once

#include <variant>

#include "products/lanes.hpp"
#include "reading/weights.hpp"
#include "spectrum/components.hpp"
#include "spectrum/dense_policy.hpp"

namespace fastmpl {

class Spectrum {
  public:
    template <class N>
    struct Solution {
        std::vector<N> weights, potential;  // The first is unused if the matrix stays dense.
        Policy<N> policy;
    };

    Weights weights;
    Index size = 0;

    // Find the rates of `weights`, in the narrowest number type that holds them.
    // Biases are not unique, and `is_for_show` asks for the ones that users know.
    void solve(Pace& pace, bool is_for_show = false);
    Integer gain, period;  // λ times the weights' denominator, if the matrix has a cycle.
    bool has_cycle = false, has_one_rate = false;

    // Call `function` with the `Solution`.
    template <class Function>
    decltype(auto) visit(Function function) const {
        return std::visit(function, solution_);
    }

    Index state_on_fastest_cycle() const;

    void find_tight_arcs();
    OwnPattern tight;
    std::vector<std::int64_t> lengths;  // The gcd of the cycle lengths of each critical component.
    Integer cyclicity;

    // These need the tight arcs.
    bool is_bounded();  // Whether each component with a cycle has a critical state.
    const Components& components();
    const Components& critical();  // Those of the tight arcs. The ones with a cycle are critical.

    // Write factor · period · (a_ij − λ + u_j − u_i) to rows `stride` apart. An odd row ends in ε.
    template <class T>
    void write_slack(T* out, std::int64_t stride, const Integer& factor) const;

  private:
    bool is_plainly_irreducible();  // It may miss an irreducible matrix, to be quick.
    template <class N>
    bool solve_on_arcs(Pace& pace);
    template <class Graph>
    bool run(Graph& graph, Pace& pace);
    void guess_policy(Pace& pace);
    template <class N>
    Solution<N>& solution();
    template <class Function>
    void each_slack(Function visit) const;
    template <class Function>
    void each_source(Index state, Function visit) const;

    std::variant<Solution<std::int64_t>, Solution<Wide>, Solution<Integer>> solution_;
    int first_steps_ = 1;
    DenseGraph dense_;
    Slack slack_{};
    OwnPattern all_arcs_;
    Components components_, critical_;
    bool has_components_ = false, has_critical_ = false;
    Numerators coarse_;
    Policy<std::int64_t> coarse_policy_;
    std::vector<Index> guess_, queue_;  // The first has a source for each state, or is empty.
    std::vector<char> marks_;
};

}  // namespace fastmpl
