#include "spectrum/spectrum.hpp"

namespace fastmpl {

template <class N>
Spectrum::Solution<N>& Spectrum::solution() {
    auto* kept = std::get_if<Solution<N>>(&solution_);
    return kept ? *kept : solution_.emplace<Solution<N>>();
}

template <class Graph>
bool Spectrum::run(Graph& graph, Pace& pace) {
    auto& [_, potential, policy] = solution<typename Graph::Number>();
    try {
        iterate_policy(graph, policy, pace, weights.count + 16 * size);
        policy.find_potential(potential);
    } catch (TooNarrow) {
        return false;
    }
    gain = policy.fastest().gain, period = policy.fastest().period;
    has_cycle = policy.fastest().is_live, has_one_rate = policy.is_uniform();
    return true;
}

template <class N>
bool Spectrum::solve_on_arcs(Pace& pace) {
    if (!holds<N>(4.0 * (weights.heaviest + 1) * size * std::max(size, 4))) return false;
    std::vector<N>& numbers = solution<N>().weights;
    numbers.resize(weights.count);
    N heaviest = 0;
    for (std::int64_t arc = 0; arc < weights.count; ++arc) numbers[arc] = weights.at<N>(arc);
    if (weights.wide.empty()) heaviest = from_whole<N>(weights.heaviest);
    else
        for (const N& number : numbers) heaviest = std::max(heaviest, absolute(number));
    Arcs<N> graph{weights.pattern, numbers, heaviest};
    Policy<N>& policy = solution<N>().policy;
    if (guess_.empty()) start_policy(graph, policy, MachineInteger<N> ? first_steps_ : 1);
    else policy.reset(size, heaviest);
    for (Index state = 0; state < std::ssize(guess_); ++state) {
        const auto row = graph.sources.subspan(graph.starts[state],
                                               graph.starts[state + 1] - graph.starts[state]);
        if (row.empty()) continue;
        policy.choose(
            graph, state,
            graph.starts[state] + (std::ranges::lower_bound(row, guess_[state]) - row.begin()));
    }
    return run(graph, pace);
}

// The best policy for the weights' leading bits is nearly always the best for all of them, and
// vectors find it. It is only a first guess: the iteration goes on from it in exact arithmetic.
void Spectrum::guess_policy(Pace& pace) {
    const int bits = std::max(8, 46 - 3 * static_cast<int>(std::bit_width<std::uint32_t>(size)));
    const double scale = std::ldexp(1.0, bits) / weights.heaviest;
    double* const rounded = coarse_.whole.reserve(weights.count);
    std::fill_n(rounded + weights.count, 8, kEpsilon);
    const double* whole = weights.whole.data();
    if (!weights.wide.empty()) {
        auto value = weights.wide.begin();
        for (std::int64_t at = 0; at < weights.count; ++at) {
            rounded[at] = whole[at] == kEpsilon ? kEpsilon : static_cast<double>(*value++);
        }
        whole = rounded;
    }
    passes().rescale(whole, weights.count, scale, rounded);
    coarse_.heaviest = std::ldexp(1.0, bits);
    if (!dense_.open(coarse_, size)) return;
    auto& policy = coarse_policy_;
    start_policy(dense_, policy, first_steps_);
    try {
        iterate_policy(dense_, policy, pace, weights.count);
    } catch (TooNarrow) {  // The policy so far will do.
    }
    for (const auto& state : policy.states) guess_.push_back(state.source);
}

void Spectrum::solve(Pace& pace, bool is_for_show) {
    size = static_cast<Index>(weights.rows);
    has_components_ = has_critical_ = false;
    // A few steps for the first policy cost less than the iterations that they save.
    first_steps_ = is_for_show && size < 20 ? 1 : std::min(size / 2 + 1, 10);
    guess_.clear();
    if (weights.is_dense && dense_.open(weights, size)) {
        auto& found = solution<std::int64_t>();
        start_policy(dense_, found.policy, first_steps_);
        if (run(dense_, pace)) {
            slack_ = dense_.slack(found.policy, found.potential);
            return;
        }
    }
    if (weights.is_dense && first_steps_ > 4 && std::isnormal(weights.heaviest)) guess_policy(pace);
    weights.compress();
    if (solve_on_arcs<std::int64_t>(pace) || solve_on_arcs<Wide>(pace)) return;
    const nb::gil_scoped_acquire gil;  // Or each operation would wait for it.
    solve_on_arcs<Integer>(pace);
}

// Call `visit(row, column, slack)` for each arc, row by row.
template <class Function>
void Spectrum::each_slack(Function function) const {
    visit([&]<class N>(const Solution<N>& found) {
        const auto& rate = found.policy.fastest();
        for (Index row = 0; row < size; ++row) {
            const N level = found.potential[row] + rate.gain;
            each_source(row, [&](Index column, std::int64_t place) {
                const N weight = weights.is_dense ? weights.at<N>(place) : found.weights[place];
                function(row, column, N(rate.period * weight + found.potential[column] - level));
            });
        }
    });
}

template <class Function>
void Spectrum::each_source(Index state, Function function) const {
    if (weights.is_dense) {
        const std::int64_t first = std::int64_t{state} * size;
        for (Index source = 0; source < size; ++source) {
            if (weights.whole[first + source] != kEpsilon) function(source, first + source);
        }
        return;
    }
    const OwnPattern& arcs = weights.pattern;
    for (auto arc = arcs.starts[state]; arc < arcs.starts[state + 1]; ++arc)
        function(arcs.sources[arc], arc);
}

void Spectrum::find_tight_arcs() {
    tight.clear();
    if (weights.is_dense) {
        queue_.resize(size);
        for (Index row = 0; row < size; ++row, tight.end_row()) {
            const auto count = passes().tight_columns(slack_, row, queue_.data());
            for (std::int64_t at = 0; at < count; ++at) tight.sources.push_back(queue_[at]);
        }
    } else {
        tight.starts.resize(size + 1);
        each_slack([&](Index row, Index column, const auto& slack) {
            if (slack == 0) tight.sources.push_back(column), ++tight.starts[row + 1];
        });
        std::partial_sum(tight.starts.begin(), tight.starts.end(), tight.starts.begin());
    }
    lengths.clear();
    visit([&](const auto& found) {
        // Without ties, the tight arcs are those of the policy, and their one cycle is known.
        if (found.policy.cycles.size() == 1 && has_cycle && std::ssize(tight.sources) == size) {
            lengths.push_back(found.policy.fastest().length);
        } else {
            std::ranges::copy_if(critical().period, std::back_inserter(lengths), std::identity{});
        }
    });
    cyclicity = lengths.empty() ? 1 : lengths[0];
    for (std::size_t at = 1; at < lengths.size(); ++at) cyclicity = lcm(cyclicity, lengths[at]);
}

const Components& Spectrum::critical() {
    if (!std::exchange(has_critical_, true)) critical_.find(tight);
    return critical_;
}

const Components& Spectrum::components() {
    if (std::exchange(has_components_, true)) return components_;
    if (weights.is_dense) {
        all_arcs_.clear();
        for (Index row = 0; row < size; ++row, all_arcs_.end_row()) {
            each_source(row, [&](Index source, auto) { all_arcs_.sources.push_back(source); });
        }
    }
    components_.find(weights.is_dense ? all_arcs_ : weights.pattern);
    return components_;
}

Index Spectrum::state_on_fastest_cycle() const {
    return visit([&](const auto& found) {
        const auto& states = found.policy.states;
        Index state = 0;
        while (states[state].cycle != found.policy.order.back()) ++state;
        for (Index step = 0; step < size; ++step) state = states[state].source;
        return state;
    });
}

bool Spectrum::is_plainly_irreducible() {
    if (weights.finite_count == std::int64_t{size} * size) return true;
    // With one cycle in the policy, every state lies downstream of a state on it.
    if (visit([](const auto& found) { return found.policy.cycles.size() > 1; })) return false;
    const Index root = state_on_fastest_cycle();
    marks_.assign(size, 0);
    queue_.resize(size + 1);
    marks_[queue_[0] = root] = 1;
    Index found = 1;
    for (Index head = 0; head < found && found < size; ++head) {
        const auto meet = [&](Index source, bool is_arc) {  // Without a branch, which would miss.
            queue_[found] = source;
            found += is_arc & !marks_[source];
            marks_[source] |= is_arc;
        };
        if (!weights.is_dense) {
            each_source(queue_[head], [&](Index source, auto) { meet(source, true); });
            continue;
        }
        const double* row = weights.whole.data() + std::int64_t{queue_[head]} * size;
        for (Index source = 0; source < size; ++source) meet(source, row[source] != kEpsilon);
    }
    return found == size;
}

bool Spectrum::is_bounded() {
    if (is_plainly_irreducible()) return true;
    const Components& all = components();
    marks_.assign(all.period.size(), 0);
    for (Index state = 0; state < size; ++state)
        marks_[all.label[state]] |= critical().has_cycle(state);
    for (std::size_t label = 0; label < marks_.size(); ++label) {
        if (all.period[label] && !marks_[label]) return false;
    }
    return true;
}

template <class T>
void Spectrum::write_slack(T* out, std::int64_t stride, const Integer& factor) const {
    if constexpr (sizeof(T) == 2 || std::floating_point<T>) {
        if (weights.is_dense) {
            // A product that is rounded here lies below the floor.
            const double times = std::min(static_cast<double>(factor), 0x1p60),
                         floor = Lane<T>::kFloor;
            if constexpr (sizeof(T) == 2)
                passes().slack_as_int16(slack_, times, floor, out, stride);
            else if constexpr (sizeof(T) == 4)
                passes().slack_as_float(slack_, times, floor, out, stride);
            else passes().slack_as_double(slack_, times, floor, out, stride);
            return;
        }
    }
    std::fill_n(out, size * stride, Lane<T>::kEpsilon);
    const bool is_scaled = factor != 1;
    each_slack([&](Index row, Index column, const auto& slack) {
        out[row * stride + column] = is_scaled ? to_lane<T>(factor * slack) : to_lane<T>(slack);
    });
}

template void Spectrum::write_slack(std::int16_t*, std::int64_t, const Integer&) const;
template void Spectrum::write_slack(float*, std::int64_t, const Integer&) const;
template void Spectrum::write_slack(double*, std::int64_t, const Integer&) const;
template void Spectrum::write_slack(std::int64_t*, std::int64_t, const Integer&) const;
template void Spectrum::write_slack(Limbs*, std::int64_t, const Integer&) const;
template void Spectrum::write_slack(Unlimited*, std::int64_t, const Integer&) const;

}  // namespace fastmpl
