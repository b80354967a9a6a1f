#include "transient/pipeline.hpp"

namespace fastmpl {
namespace {

// A type is not tried on weights more than this many times its limit. That affects only the time.
constexpr double kHopeless = 8;

template <class T>
void transpose(T* entries, std::int64_t size, std::int64_t stride) {
    constexpr std::int64_t kTile = 32;
    for (std::int64_t top = 0; top < size; top += kTile) {
        for (std::int64_t j = 0; j < std::min(top + kTile, size); ++j) {
            for (auto i = std::max(top, j + 1); i < std::min(top + kTile, size); ++i) {
                std::swap(entries[i * stride + j], entries[j * stride + i]);
            }
        }
    }
}

}  // namespace

bool Pipeline::read_starts(const Source& source, std::int64_t index) {
    starts_ = &own_starts_;
    // An `Exact` matrix of generators may hold ε. A plain start may not.
    const bool is_cone = source.is_exact() && !request_.has_starts_each;
    return starts_->read(source, index) && (is_cone || starts_->finite_count == source.rows);
}

Outcome Pipeline::analyse(const Source& source, std::int64_t index) {
    answer = {};
    pace_.allow({});
    if (!spectrum.weights.read(source, index)) return kBadMatrix;
    if (request_.max_denominator) snap(spectrum.weights, *request_.max_denominator);
    spectrum.solve(pace_);
    if (request_.goal == Goal::kEigenvalue) return kFinite;
    if (starts_ && starts_->rows != spectrum.size) return kBadStart;
    if (!spectrum.has_one_rate) return kNeverPeriodic;
    spectrum.find_tight_arcs();
    const Outcome outcome = find_periodicity();
    if (outcome != kFinite) answer = {};
    return outcome;
}

Outcome Pipeline::find_periodicity() try {
    const auto& max_steps = request_.max_steps;
    const Weights& weights = spectrum.weights;
    const Integer own = spectrum.period * weights.denominator;
    scale = starts_ ? lcm(own, starts_->denominator) : own;
    factor_ = starts_ ? floor_div(scale, own) : 1;
    count_ = starts_ ? starts_->columns : spectrum.size;

    // The entries of high powers add up walks, which are longer the sparser the graph is.
    const double size = spectrum.size, degree = weights.finite_count / size;
    const double depth = 4 * degree > size ? 1 : std::log(size + 1) / std::log(degree + 2);
    const double least = std::max(weights.heaviest, 1.0) *
                         static_cast<double>(spectrum.period * factor_) * std::max(1.0, depth) /
                         kHopeless;
    // Algorithm 1 sees saturation only at its end, so 16 bits would too often take each step twice.
    const bool tries_int16 =
        least <= Lane<std::int16_t>::kLimit && request_.goal != Goal::kStepping;
    // An unbounded system soon saturates 16 bits. So unless that is dear, or a limit could come
    // first, it need only be ruled out afterwards.
    const bool is_tried_first = tries_int16 && size <= 128 && !max_steps && !request_.seconds;
    if (is_tried_first && attempt<std::int16_t>()) return kFinite;
    const bool has_finite_starts = starts_ && starts_->finite_count == starts_->rows * count_;
    if (!request_.is_proven && !has_finite_starts && !spectrum.is_bounded())
        return starts_ ? kUnproven : kUnbounded;
    if (max_steps && !starts_ && spectrum.cyclicity > *max_steps) return kTooManySteps;
    pace_.allow(request_.seconds);
    pace_.check_own_time();
    if (is_tried_first || !tries_int16 || !attempt<std::int16_t>()) {
        up_the_ladder(least, [&]<class T>() { return attempt<T>(); });
    }
    return max_steps && answer.transient + answer.cyclicity > *max_steps ? kTooManySteps : kFinite;
} catch (TooManySteps) {
    return kTooManySteps;
} catch (OutOfTime) {
    return kOutOfTime;
} catch (TooManyPowers) {
    return kTooManyPowers;
}

// For all of R^n the rows are those of A^k. For a cone they are the columns of A^k ⊗ V.
template <class T>
bool Pipeline::attempt() {
    auto& space = std::get<Space<T>>(spaces_);
    const auto shed = [](Space<T>* used) {
        if (used->is_heavy()) *used = {};
    };
    const std::unique_ptr<Space<T>, decltype(shed)> at_the_end(&space);  // After a limit too.
    space.open(spectrum.size, pace_);
    spectrum.write_slack(space.reserve(kSquares, space.size), space.stride, factor_);
    if (starts_ || request_.goal == Goal::kWitness)
        transpose(space[kSquares], space.size, space.stride);
    write_starts(space);
    if (request_.goal == Goal::kStepping) {
        answer = first_repeat(space, count_, spectrum.cyclicity, request_.max_steps);
    } else {
        Search<T> search(space, spectrum.cyclicity, request_.max_steps);
        answer = {search.transient(count_, !starts_), spectrum.cyclicity};
        if (request_.goal == Goal::kWitness) {
            find_witness(space, search);
        } else if (starts_) {
            answer.cyclicity = search.least_period(count_, answer.transient, spectrum.lengths);
        }
    }
    return !space.has_saturated;
}

std::vector<Pipeline::Entry> Pipeline::generator_entries() {
    std::vector<Entry> entries;
    entries.reserve(starts_ ? starts_->finite_count : count_);
    if (!starts_) {
        for (Index state = 0; state < count_; ++state) entries.push_back({state, state, 0});
        return entries;
    }
    const Integer times = floor_div(scale, starts_->denominator);
    starts_->each_entry([&](std::int64_t state, Index generator, std::int64_t place) {
        entries.push_back({generator, Index(state), starts_->at<Integer>(place) * times});
    });
    return entries;
}

template <class T>
void Pipeline::write_starts(Space<T>& space) {
    if (starts_) write_rows(space, generator_entries(), count_);
    else space.start_from_identity();
}

// Each generator less the potential, and then less its own greatest entry.
template <class T>
void Pipeline::write_rows(Space<T>& space, const std::vector<Entry>& entries, std::int64_t count) {
    std::vector<Integer> potential;
    potential.reserve(space.size);
    spectrum.visit([&](const auto& found) {
        for (const auto& value : found.potential) potential.push_back(factor_ * value);
    });
    std::vector<Unlimited> greatest(count);
    for (const auto& [row, state, value] : entries) {
        if (Unlimited own{true, value - potential[state]}; greatest[row] < own) greatest[row] = own;
    }
    T* const rows = space.clear_start(count);
    for (const auto& [row, state, value] : entries) {
        rows[row * space.stride + state] =
            to_lane<T>(value - potential[state] - greatest[row].value);
    }
}

// Some generator takes as long as the cone, and so does every start near enough to it: the one with
// weight 0 on that generator, and a low enough weight on all the others.
template <class T>
void Pipeline::find_witness(Space<T>& space, Search<T>& search) {
    const std::int64_t slowest =
        answer.transient == 0 ? 0 : search.first_unsettled(count_, answer.transient - 1);
    std::vector<Unlimited> own(space.size), others(space.size);
    Integer heaviest = 0;
    for (const auto& [generator, state, value] : generator_entries()) {
        Unlimited& best = (generator == slowest ? own : others)[state];
        if (Unlimited entry{true, value}; best < entry) best = entry;
        if (heaviest < absolute(value)) heaviest = absolute(value);
    }
    const Weights& weights = spectrum.weights;
    Integer weight = weights.wide.empty() ? Integer::from_whole(weights.heaviest) : 0;
    for (const Integer& value : weights.wide) weight = std::max(weight, absolute(value));
    const Integer first_depth =
        std::max(floor_div(heaviest, scale), floor_div(weight, weights.denominator)) + 1;

    for (Integer depth = 0; !space.has_saturated; depth = std::max(depth * 2, first_depth)) {
        std::vector<Entry> start;
        witness.clear();
        for (Index state = 0; state < space.size; ++state) {
            const Unlimited lowered = Lane<Unlimited>::sum(others[state], {true, -depth * scale});
            start.push_back({0, state, witness.emplace_back(std::max(own[state], lowered).value)});
        }
        write_rows(space, start, 1);
        if (answer.transient == 0 || search.first_unsettled(1, answer.transient - 1) == 0) return;
    }
}

}  // namespace fastmpl
