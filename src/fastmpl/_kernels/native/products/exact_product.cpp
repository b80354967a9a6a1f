// The product of exact matrices, whose entries have both signs. No entry may saturate, so the
// number type is chosen beforehand.
#include "base/module.hpp"
#include "products/kernels.hpp"
#include "reading/weights.hpp"

namespace fastmpl {
namespace {

using Count = std::int64_t;

template <class T>
void write_dense(Weights& weights, const Integer& factor, Buffer<T>& out) {
    const Count size = weights.rows * weights.columns;
    std::fill_n(out.reserve(size), size + Buffer<T>::kOverrun, Lane<T>::kEpsilon);
    if constexpr (std::floating_point<T>) {
        if (weights.is_dense) {
            const double times = weights.heaviest ? static_cast<double>(factor) : 1;
            for (Count at = 0; at < size; ++at) out[at] = static_cast<T>(weights.whole[at] * times);
            return;
        }
    }
    weights.each_entry([&](Count i, Count j, Count place) {
        out[i * weights.columns + j] = to_lane<T>(weights.at<Integer>(place) * factor);
    });
}

// The products of the matrices `lefts[s]` of `left` and `rights[s]` of `right`, as (finite,
// numerators, denominator). The first two are flat.
nb::object exact_product(nb::handle left, nb::handle right, nb::handle lefts, nb::handle rights) {
    const Source first(left, 2), second(right, 2);
    const auto which_a = entries<Count>(lefts), which_b = entries<Count>(rights);
    const auto within = [](auto places, Count count) {
        return std::ranges::all_of(places,
                                   [&](Count place) { return 0 <= place && place < count; });
    };
    if (first.columns != second.rows || which_a.size() != which_b.size() ||
        !within(which_a, first.count) || !within(which_b, second.count)) {
        throw nb::value_error("the shapes of a product do not fit");
    }
    const Count rows = first.rows, inner = first.columns, columns = second.columns,
                size = rows * columns;
    const nb::object mask = new_array<bool>({std::ssize(which_a) * size});
    bool* finite = Array(mask).data<bool>();
    const Integer denominator = lcm(first.denominator(), second.denominator());
    const Integer a_factor = floor_div(denominator, first.denominator());
    const Integer b_factor = floor_div(denominator, second.denominator());
    IntegerList numerators;
    std::fill_n(finite, which_a.size() * size, false);
    if (const Unlocked unlocked(size * inner); size && inner) {
        Weights a, b;
        Pace pace;
        for (std::size_t index = 0; index < which_a.size(); ++index, finite += size) {
            a.read(first, which_a[index]), b.read(second, which_b[index]);
            const double bound = (a.heaviest + 1) * static_cast<double>(a_factor) +
                                 (b.heaviest + 1) * static_cast<double>(b_factor);
            up_the_ladder(2 * bound, [&]<class T>() {
                Buffer<T> x, y, out;
                write_dense(a, a_factor, x), write_dense(b, b_factor, y);
                multiply(Product<T>{x.data(), y.data(), out.reserve(size), inner, 1, columns, 1,
                                    columns, rows, inner, columns, false, true},
                         pace);
                for (Count at = 0; at < size; ++at) {
                    if ((finite[at] = out[at] != Lane<T>::kEpsilon))
                        numerators.push(from_lane(out[at]));
                }
                return true;
            });
        }
    }
    return nb::make_tuple(mask, numerators.array(), denominator.object());
}

const Entries kEntries([](nb::module_& module) { module.def("exact_product", exact_product); });

}  // namespace
}  // namespace fastmpl
