// The last stage: the transient in O(log k) products, for every number type.
//
// The matrix A has eigenvalue 0 and cyclicity c. A row r is *settled* if r ⊗ A^c = r; then so is
// r ⊗ A. The search finds the least k at which every row of S ⊗ A^k is settled, by doubling and
// bisecting over the squares A, A², A⁴, ..., and carries only the rows that are not yet settled.
#pragma once

#include <optional>
#include <span>

#include "transient/space.hpp"

namespace fastmpl {

// transient + cyclicity is past the caller's cap.
struct TooManySteps {};

template <class T>
class Search {
  public:
    // A is in `kSquares`.
    Search(Space<T>& space, const Integer& cyclicity, const std::optional<Integer>& max_steps)
        : space_(space), cyclicity_(cyclicity), max_steps_(max_steps) {
        space_.copy(kPeriod, advance(kIdentity, space_.size, cyclicity), 0, space_.size);
    }

    // The transient of the `count` rows of `kStart`.
    //
    // One row costs an n-th of a product. So a few probes go first, among them the row that is
    // likeliest to settle last. The others jump straight to their transient, where few or none
    // are still unsettled.
    Integer transient(std::int64_t count, bool is_identity) {
        if (count <= kFewRows) return settle(kStart, count, true);
        const std::int64_t probes = std::max<std::int64_t>(1, count / kRowsAProbe);
        std::int64_t first = 0;
        if (is_identity) first = std::min(space_.heaviest_row(square(kProbeLevel)), count - probes);
        space_.copy(kTrial, kStart, first, probes);
        const Integer head_start = settle(kTrial, probes, false, std::min(built_ - 1, kProbeLevel));
        const std::int64_t source = is_identity && head_start != 0 ? kIdentity : kStart;
        return head_start + settle(advance(source, count, head_start), count, true);
    }

    // The least divisor of the cyclicity that is a period of the rows of `kStart` after `transient`
    // steps. `lengths` are numbers whose primes are those of the cyclicity. It spoils `kPeriod`.
    Integer least_period(std::int64_t count, const Integer& transient,
                         std::span<const std::int64_t> lengths) {
        Integer period = cyclicity_;
        if (period == 1) return period;
        space_.copy(kPeriod, advance(kStart, count, transient), 0, count);
        // The periods are the multiples of the least, so dividing by what can be spared reaches it.
        for (const std::int64_t prime : primes_of(lengths)) {
            for (Integer shorter; (shorter = floor_div(period, prime)) * prime == period;
                 period = shorter) {
                if (space_.first_difference(kPeriod, advance(kPeriod, count, shorter), count) <
                    count)
                    break;
            }
        }
        return period;
    }

    // The first row of `kStart` that is not settled after `steps`.
    std::int64_t first_unsettled(std::int64_t count, const Integer& steps) {
        const std::int64_t block = advance(kStart, count, steps);
        space_.multiply(kLater, block, count, kPeriod);
        return space_.first_difference(block, kLater, count);
    }

  private:
    static constexpr std::int64_t kIdentity = -1, kRowsAProbe = 24, kFewRows = 6;
    static constexpr int kProbeLevel = 3;
    static constexpr int kSpareLevels = 8;  // Squares that may be made ahead of need.

    // The block of A^(2^level), which is built if it is not there.
    std::int64_t square(int level) {
        if (level >= built_) build_squares(level);
        return kSquares + level;
    }

    void build_squares(int level) {
        for (; built_ <= level; ++built_) {
            // Past the cyclicity, the search squares up to A^k only if the transient is about k.
            if (const int sure = built_ - kSpareLevels; max_steps_ && !space_.has_saturated) {
                if (sure > bit_length(cyclicity_) && Integer(1) << sure > *max_steps_)
                    throw TooManySteps{};
            }
            if constexpr (std::floating_point<T>) {  // An overflow to -inf would pass for ε.
                using Limits = std::numeric_limits<T>;
                space_.has_saturated |= built_ + Limits::digits + 5 >= Limits::max_exponent;
            }
            const std::int64_t block = kSquares + built_;
            space_.multiply(block, block - 1, space_.size, block - 1);
        }
    }

    // Multiply the rows of `source` by A^steps, and return the block that holds the result.
    // `kIdentity` needs no product. It cannot be returned, so then `steps` must be positive.
    std::int64_t advance(std::int64_t source, std::int64_t count, Integer steps) {
        for (int level = 0; steps != 0; steps = steps >> 1, ++level) {
            if (!steps.is_odd()) continue;
            const std::int64_t target = source == kIdentity ? square(level)
                                        : source == kRows   ? kTrial
                                                            : kRows;
            if (source != kIdentity) space_.multiply(target, source, count, square(level));
            source = target;
        }
        return source;
    }

    // The least number of steps after which `count` rows of `source` are all settled. If they are
    // the last, a new square is made only once small strides have cost as much as it will.
    Integer settle(std::int64_t source, std::int64_t count, bool is_last, int level = 0) {
        space_.multiply(kLater, source, count, kPeriod);
        if (!(count = space_.pair_unsettled(source, count))) return 0;
        // `kRows` holds the rows that are unsettled after this many steps, each with its image
        // under A^c. So one product moves both.
        Integer steps = 0;
        std::int64_t spent = 0;
        for (bool is_rising = true; level >= 0;
             level = is_rising ? bit_length(steps) - 1 : level - 1) {
            if (is_last && level >= built_) {
                const bool has_paid = (spent += 2 * count + 8) > space_.size;
                level = built_ - !has_paid, spent *= !has_paid;
            }
            space_.multiply(kTrial, kRows, 2 * count, square(level));
            if (const std::int64_t unsettled = space_.keep_unsettled(count)) {
                steps += Integer(1) << level, count = unsettled;
            } else {
                is_rising = false;
            }
        }
        return steps + 1;
    }

    static std::vector<std::int64_t> primes_of(std::span<const std::int64_t> numbers) {
        std::vector<std::int64_t> primes;
        for (std::int64_t rest : numbers) {
            for (std::int64_t factor = 2; rest > 1; ++factor) {
                if (rest % factor == 0 && !std::ranges::count(primes, factor))
                    primes.push_back(factor);
                while (rest % factor == 0) rest /= factor;
            }
        }
        return primes;
    }

    Space<T>& space_;
    const Integer& cyclicity_;
    const std::optional<Integer>& max_steps_;
    int built_ = 1;
};

}  // namespace fastmpl
