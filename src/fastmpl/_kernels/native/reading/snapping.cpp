// Snap exact weights to the nearest simple fractions, as Python's `limit_denominator` does.
#include "reading/float_reading.hpp"
#include "reading/numerators.hpp"

namespace fastmpl {
namespace {

// The last convergent that is simple enough, or the best mediant after it if that is nearer.
Ratio nearest_fraction(const Integer& top, const Integer& bottom, const Integer& largest) {
    Ratio before{0, 1}, last{1, 0};
    Integer rest = top, divisor = bottom;
    const auto mediant = [&](const Integer& times) {
        return Ratio{before.numerator + times * last.numerator,
                     before.denominator + times * last.denominator};
    };
    while (divisor != 0) {
        const Integer term = floor_div(rest, divisor);
        Ratio next = mediant(term);
        if (next.denominator > largest) {
            next = mediant(floor_div(largest - before.denominator, last.denominator));
            return divisor * next.denominator * 2 <= bottom ? last : next;
        }
        before = std::exchange(last, next);
        rest = std::exchange(divisor, rest - term * divisor);
    }
    return last;
}

}  // namespace

void snap(Numerators& numbers, const Integer& largest) {
    const Integer bottom = numbers.denominator;
    if (bottom <= largest) return;
    std::vector<Ratio> ratios;
    Integer grid = 1;
    double coarse = 1, tolerance = 0.25 / static_cast<double>(largest);
    const double scale = static_cast<double>(bottom);
    for (std::int64_t at = 0; at < numbers.count; ++at) {
        if (numbers.whole[at] == kEpsilon) continue;
        // Noisy entries lie next to the grid of those before them. Another fraction is at least
        // 1 / (grid · largest) from a point of it, and this test errs by under a quarter of that.
        if (numbers.wide.empty() && grid <= largest && std::isfinite(scale)) {
            const double point = numbers.whole[at] / scale * coarse, whole = std::rint(point);
            if (std::abs(point - whole) < tolerance && std::abs(point) * 0x1p-50 < tolerance) {
                ratios.push_back({Integer::from_whole(whole), grid});
                continue;
            }
        }
        const Integer top = numbers.wide.empty() ? Integer::from_whole(numbers.whole[at])
                                                 : numbers.wide[ratios.size()];
        grid = lcm(grid, ratios.emplace_back(nearest_fraction(top, bottom, largest)).denominator);
        coarse = static_cast<double>(grid);
    }
    std::vector<Integer> finite;
    for (const auto& [top, own] : ratios)
        finite.push_back(own == grid ? top : top * floor_div(grid, own));
    numbers.denominator = grid;
    numbers.adopt(std::move(finite));
}

}  // namespace fastmpl
