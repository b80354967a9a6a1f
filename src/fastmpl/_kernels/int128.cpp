// The max-plus product on 128-bit integers, which Numba has no type for.
//
// A matrix is an int64 array of shape (rows, columns, 2): the low word, then the high word.
// Finite entries lie in [-2^124, 2^123) and ε is -2^126, so no sum overflows, and a sum with ε
// stays below every finite sum. A finite result below -2^124 is raised to -2^124: it saturates.

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>

#include <algorithm>
#include <cstdint>
#include <stdexcept>
#include <vector>

namespace nb = nanobind;

namespace {

using Wide = __int128;
using Input = nb::ndarray<const std::int64_t, nb::shape<-1, -1, 2>, nb::c_contig, nb::device::cpu>;
using Output = nb::ndarray<std::int64_t, nb::shape<-1, -1, 2>, nb::c_contig, nb::device::cpu>;

constexpr Wide kFloor = -(Wide{1} << 124);
constexpr Wide kEpsilon = 4 * kFloor;
constexpr Wide kLowestFiniteSum = 2 * kFloor;

Wide read(const std::int64_t* words) {
    return Wide{words[1]} * (Wide{1} << 64) + static_cast<std::uint64_t>(words[0]);
}

void write(std::int64_t* words, Wide sum) {
    const Wide value = sum < kLowestFiniteSum ? kEpsilon : std::max(sum, kFloor);
    words[0] = static_cast<std::int64_t>(value);
    words[1] = static_cast<std::int64_t>(value >> 64);
}

void product(Input a, Input b, Output out) {
    const std::size_t rows = a.shape(0), depth = a.shape(1), columns = b.shape(1);
    if (b.shape(0) != depth || out.shape(0) != rows || out.shape(1) != columns) {
        throw std::invalid_argument("the shapes of a product do not fit");
    }
    std::vector<Wide> best(columns);
    for (std::size_t i = 0; i < rows; ++i) {
        std::fill(best.begin(), best.end(), kEpsilon);
        for (std::size_t k = 0; k < depth; ++k) {
            const Wide left = read(a.data() + 2 * (i * depth + k));
            if (left == kEpsilon) continue;
            const std::int64_t* right = b.data() + 2 * k * columns;
            for (std::size_t j = 0; j < columns; ++j) {
                best[j] = std::max(best[j], left + read(right + 2 * j));
            }
        }
        for (std::size_t j = 0; j < columns; ++j) {
            write(out.data() + 2 * (i * columns + j), best[j]);
        }
    }
}

}  // namespace

NB_MODULE(_int128, module) {
    module.def("product", &product, nb::arg("a").noconvert(), nb::arg("b").noconvert(),
               nb::arg("out").noconvert(), nb::call_guard<nb::gil_scoped_release>());
}
