// Storage and arithmetic for the transient methods: numbered blocks of rows, in one number type.
#pragma once

#include "base/buffer.hpp"
#include "products/kernels.hpp"

namespace fastmpl {

// S, A^c, three for working rows, then A^(2^level) at `kSquares` + level.
enum Block : std::int64_t { kStart, kPeriod, kRows, kTrial, kLater, kSquares };

template <class T>
class Space {
  public:
    std::int64_t size = 0, stride = 0;
    // Two rows may only have seemed equal. From then on nothing is computed and all rows count as
    // equal, so that a method ends soon. Its answer is void.
    bool has_saturated = false;

    void open(std::int64_t states, Pace& pace) {
        constexpr std::int64_t kVector = sizeof(T) <= 4 ? 16 : 8;
        size = states, stride = (states + kVector - 1) / kVector * kVector;
        has_saturated = false, pace_ = &pace;
    }

    // Room for `count` rows, which are `stride` apart.
    T* reserve(std::int64_t block, std::int64_t count) {
        if (block >= std::ssize(blocks_) || count * stride > blocks_[block].capacity()) [[unlikely]]
            grow(block, count);
        if (packed_[block].data()) packed_[block][0] = T{};
        return blocks_[block].data();
    }

    // Set `kStart` to `count` rows of ε.
    T* clear_start(std::int64_t count) {
        identity_size_ = 0;
        return std::fill_n(reserve(kStart, count), count * stride, Lane<T>::kEpsilon) -
               count * stride;
    }

    // Set `kStart` to the identity. It lasts from one matrix of a stack to the next.
    void start_from_identity() {
        if (identity_size_ == size) return;
        T* const rows = clear_start(size);
        for (std::int64_t i = 0; i < size; ++i) rows[i * stride + i] = to_lane<T>(std::int64_t{0});
        identity_size_ = size;
    }

    // Whether its blocks are too large to keep for the next matrix.
    bool is_heavy() const { return sizeof(T) > 16 || held_ * sizeof(T) > 1 << 24; }

    T* operator[](std::int64_t block) const { return blocks_[block].data(); }

    // Set `target` to the first `count` rows of `source`, times the square block `factor`.
    void multiply(std::int64_t target, std::int64_t source, std::int64_t count,
                  std::int64_t factor) {
        T* const out = reserve(target, count);
        // In int16 an odd size has one more column, which is ε.
        const std::int64_t columns = size + (sizeof(T) == 2 ? size % 2 : 0);
        if (has_saturated) return;
        fastmpl::multiply(Product<T>{(*this)[source], (*this)[factor], out, stride, 1, stride, 1,
                                     stride, count, size, columns, false, true, packed(factor)},
                          *pace_);
    }

    void copy(std::int64_t target, std::int64_t source, std::int64_t first, std::int64_t count) {
        T* const out = reserve(target, count);
        if (!has_saturated) std::copy_n((*this)[source] + first * stride, count * stride, out);
    }

    // The first of `count` rows in which two blocks differ, or `count`.
    std::int64_t first_difference(std::int64_t block, std::int64_t other, std::int64_t count) {
        // Most pairs differ in their very first rows.
        if (compare_rows((*this)[block], (*this)[other], stride, 1)[0] == kDifferent) return 0;
        const Comparison* outcomes = compare_rows((*this)[block], (*this)[other], stride, count);
        const std::int64_t first = std::find(outcomes, outcomes + count, kDifferent) - outcomes;
        if (first == count) has_saturated |= std::count(outcomes, outcomes + count, kUndecided) > 0;
        return first;
    }

    // Put in `kRows` each of `count` rows of `source` that differs from that of `kLater`, followed
    // by that one, and count those pairs. `source` may be `kRows` itself.
    std::int64_t pair_unsettled(std::int64_t source, std::int64_t count) {
        if (source == kRows) std::swap(blocks_[kRows], blocks_[source = kTrial]);
        return keep_differing((*this)[source], (*this)[kLater], stride, count);
    }

    // Move to `kRows` those of the `count` pairs of rows in `kTrial` that differ, and count them.
    // `kRows` is left alone if there are none.
    std::int64_t keep_unsettled(std::int64_t count) {
        return keep_differing((*this)[kTrial], (*this)[kTrial] + stride, 2 * stride, count);
    }

    // The row with the greatest first entry. In a power of A, that row tends to settle last.
    std::int64_t heaviest_row(std::int64_t block) const {
        const T* const rows = (*this)[block];
        std::int64_t best = 0;
        for (std::int64_t row = 1; row < size && !has_saturated; ++row) {
            if (rows[best * stride] < rows[row * stride]) best = row;
        }
        return best;
    }

  private:
    [[gnu::noinline]] void grow(std::int64_t block, std::int64_t count) {
        if (block >= std::ssize(blocks_))
            blocks_.resize(2 * block + 8), packed_.resize(2 * block + 8);
        held_ += count * stride;
        blocks_[block].reserve(count * stride);
    }

    // See `Product::kept`. A larger factor is packed block by block.
    T* packed(std::int64_t factor) {
        if (sizeof(T) != 2 || size > 256) return nullptr;
        const std::int64_t room = 32 + (size + 1) * (size + 49);
        if (room > packed_[factor].capacity()) *packed_[factor].reserve(room) = T{};
        return packed_[factor].data();
    }

    const Comparison* compare_rows(const T* a, const T* b, std::int64_t step, std::int64_t count) {
        Comparison* const outcomes = outcomes_.reserve(count);
        if (has_saturated) std::fill_n(outcomes, count, kEqual);
        else compare(a, b, step, count, size, outcomes);
        return outcomes;
    }

    std::int64_t keep_differing(const T* a, const T* b, std::int64_t step, std::int64_t count) {
        const Comparison* outcomes = compare_rows(a, b, step, count);
        std::int64_t pairs = 0, doubts = 0;
        for (std::int64_t row = 0; row < count; ++row) {
            pairs += outcomes[row] == kDifferent, doubts += outcomes[row] == kUndecided;
        }
        if ((has_saturated |= doubts > 0) || !pairs) return 0;
        if (pairs == count && step != stride)
            return std::swap(blocks_[kRows], blocks_[kTrial]), pairs;
        T* kept = reserve(kRows, 2 * pairs);
        for (std::int64_t row = 0; row < count; ++row) {
            if (outcomes[row] != kDifferent) continue;
            kept = std::copy_n(b + row * step, stride, std::copy_n(a + row * step, stride, kept));
        }
        return pairs;
    }

    std::vector<Buffer<T>> blocks_, packed_;
    Buffer<Comparison> outcomes_;
    std::int64_t identity_size_ = 0, held_ = 0;
    Pace* pace_ = nullptr;
};

}  // namespace fastmpl
