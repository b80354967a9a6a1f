// Float arithmetic on the caller's arrays. Each function gives None unless its operands are of one
// float type, fit each other and hold no NaN or +inf: Python then converts or refuses them.
#include "base/arrays.hpp"
#include "base/buffer.hpp"
#include "base/module.hpp"
#include "products/kernels.hpp"
#include "reading/lists.hpp"
#include "vectors/passes.hpp"

namespace fastmpl {
namespace {

using Count = std::int64_t;

template <class Function>
nb::object on_floats(nb::handle first, nb::handle second, Function function) {
    const Array a(first), b(second);
    if (a.is<double>() && b.is<double>()) return function(a, b, passes().doubles);
    if (a.is<float>() && b.is<float>()) return function(a, b, passes().singles);
    return nb::none();
}

// As in NumPy, a result with no axis is a scalar.
nb::object unless_scalar(nb::object array) {
    return nb::steal(PyArray_Return(reinterpret_cast<PyArrayObject*>(array.release().ptr())));
}

// Vectors, matrices, or a stack with a matrix or a stack of equal length. `into` is None or a
// contiguous array.
nb::object product(nb::handle left, nb::handle right, nb::handle into) {
    return on_floats(
        left, right, [&]<class T>(Array a, Array b, const FloatPasses<T>&) -> nb::object {
            const bool is_stack = a.ndim() * b.ndim() == 6 ? std::max(a.ndim(), b.ndim()) == 3
                                                           : a.ndim() == 3 && b.ndim() == 3 &&
                                                                 a.length(-3) == b.length(-3);
            const bool has_rows = a.ndim() > 1, has_columns = b.ndim() > 1;
            if (!is_stack && (a.ndim() > 2 || b.ndim() > 2 || !a.ndim() || !b.ndim()))
                return nb::none();
            if (a.length(-1) != b.length(-1 - has_columns) || !a.size() || !b.size())
                return nb::none();
            const Count count = is_stack ? (a.ndim() == 3 ? a : b).length(-3) : 1;
            const auto gap = [](Array side) { return side.ndim() == 3 ? side.step(-3) : 0; };
            const Count rows = has_rows ? a.length(-2) : 1,
                        columns = has_columns ? b.length(-1) : 1;
            const npy_intp shape[] = {count, has_rows ? rows : columns, columns};
            const auto axes =
                std::span(shape).subspan(!is_stack, is_stack + has_rows + has_columns);
            const nb::object result = into.is_none() ? new_array<T>(axes) : nb::borrow(into);
            const auto out = entries<T>(result);
            if (std::ssize(out) != count * rows * columns) throw nb::value_error("an unfit array");
            Product<T> job{a.data<T>(),
                           b.data<T>(),
                           out.data(),
                           has_rows ? a.step(-2) : 0,
                           a.step(-1),
                           b.step(-1 - has_columns),
                           has_columns ? b.step(-1) : 1,
                           columns,
                           rows,
                           a.length(-1),
                           columns,
                           false,
                           false};
            bool valid = true;
            {
                const Unlocked unlocked(std::ssize(out) * job.inner / 16);
                Pace pace;
                for (Count index = 0; index < count && valid; ++index, job.out += rows * columns) {
                    if (index) job.a += gap(a), job.b += gap(b);
                    valid = multiply(job, pace);
                }
            }
            if (!valid) return nb::none();
            return unless_scalar(result);
        });
}

// An array of type T, broadcast to `shape` and contiguous: itself if it is so already.
template <class T>
nb::object laid_out(nb::handle given, std::span<const npy_intp> shape) {
    const Array array(given);
    if (array.is_contiguous() && std::ranges::equal(array.shape(), shape)) return nb::borrow(given);
    nb::object copy = new_array<T>(shape);
    if (PyArray_CopyObject(reinterpret_cast<PyArrayObject*>(copy.ptr()), given.ptr()))
        throw nb::python_error();
    return copy;
}

// Arrays that broadcast together.
nb::object add(nb::handle left, nb::handle right) {
    return on_floats(
        left, right, [&]<class T>(Array a, Array b, const FloatPasses<T>& pass) -> nb::object {
            npy_intp lengths[NPY_MAXDIMS];
            const std::span<npy_intp> shape(lengths, std::max(a.ndim(), b.ndim()));
            for (int axis = -1; -axis <= std::ssize(shape); --axis) {
                const Count x = -axis <= a.ndim() ? a.length(axis) : 1,
                            y = -axis <= b.ndim() ? b.length(axis) : 1;
                if (!x || !y || (x != y && x != 1 && y != 1)) return nb::none();
                shape.end()[axis] = std::max(x, y);
            }
            const nb::object x = laid_out<T>(left, shape), y = laid_out<T>(right, shape),
                             out = new_array<T>(shape);
            const Array sum(out);
            if (!pass.add(Array(x).data<T>(), Array(y).data<T>(), sum.data<T>(), sum.size()))
                return nb::none();
            return unless_scalar(out);
        });
}

// A matrix, and a vector or one in each column of a matrix.
nb::object residuate(nb::handle matrix, nb::handle deadlines) {
    return on_floats(
        matrix, deadlines,
        [&]<class T>(Array a, Array b, const FloatPasses<T>& pass) -> nb::object {
            if (a.ndim() != 2 || !b.ndim() || b.ndim() > 2 || a.length(-2) != b.shape()[0])
                return nb::none();
            const Count rows = a.length(-2), states = a.length(-1),
                        count = b.ndim() == 2 ? b.length(-1) : 1;
            if (!count) return nb::none();
            const npy_intp shape[] = {states, count};
            const nb::object weights = laid_out<T>(matrix, a.shape()),
                             x = new_array<T>(std::span(shape).first(b.ndim()));
            Buffer<T> buffer;
            T *const own = buffer.reserve(2 * states + rows), *const work = own + states,
                     *const column = work + states;
            Pace pace;
            for (Count j = 0; j < count; ++j, pace.spend(rows * states)) {
                for (Count i = 0; i < rows; ++i)
                    column[i] = b.data<T>()[i * b.step(-b.ndim()) + j * b.step(-1)];
                if (!pass.residuate(Array(weights).data<T>(), column, own, work, rows, states))
                    return nb::none();
                for (Count i = 0; i < states; ++i) Array(x).data<T>()[i * count + j] = own[i];
            }
            return x;
        });
}

// The largest size of a finite entry, or infinity if one is NaN or +inf; and how many are finite.
template <class T>
std::pair<double, Count> extent(Array array) {
    T most = 0;
    Count finite = 0;
    for (const T entry : std::span(array.data<T>(), array.size())) {
        const T size = entry == Lane<T>::kEpsilon ? 0 : std::abs(entry);
        if (!(size <= most)) [[unlikely]]
            most = std::isnan(size) ? T(HUGE_VAL) : size;
        finite += entry != Lane<T>::kEpsilon;
    }
    return {most, finite};
}

// The rows x(0) … x(steps) of x(k + 1) = A ⊗ x(k) ⊕ forcing(k), from contiguous arrays. It also
// declines a matrix that is mostly ε, and a run that might overflow.
nb::object trajectory(nb::handle matrix, nb::handle start, nb::handle last, nb::handle forcing) {
    return on_floats(
        matrix, start, [&]<class T>(Array a, Array x, const FloatPasses<T>&) -> nb::object {
            constexpr Count kMostEntries = 20'000 * 20'000;
            const Count size = x.size();
            Count steps = -1;
            if (!PyLong_CheckExact(last.ptr()) || !nb::try_cast(last, steps) || steps < 0 ||
                !size || steps >= kMostEntries / size || a.ndim() != 2 || x.ndim() != 1 ||
                a.length(-1) != size || a.length(-2) != size || !a.is_contiguous() ||
                !x.is_contiguous()) {
                return nb::none();
            }
            const auto held = forcing.is_none() ? std::span<T>() : entries<T>(forcing);
            if (!forcing.is_none() && std::ssize(held) != steps * size)
                throw nb::value_error("an unfit array");
            const auto [heaviest, arcs] = extent<T>(a);
            const double given =
                extent<T>(x).first + (held.empty() ? 0 : extent<T>(Array(forcing)).first);
            // Rounding at most doubles what a step adds.
            if (10 * arcs < size * size ||
                !(given + 2.0 * (steps + 1) * heaviest < std::numeric_limits<T>::max() / 2)) {
                return nb::none();
            }
            nb::object states = new_array<T>({steps + 1, size});
            T* row = Array(states).data<T>();
            std::ranges::copy(held, std::copy_n(x.data<T>(), size, row));
            Pace pace;
            for (const Unlocked unlocked(steps * size * size / 8); steps--; row += size) {
                multiply(Product<T>{a.data<T>(), row, row + size, size, 1, 1, 1, 1, size, size, 1,
                                    !held.empty(), false},
                         pace);
            }
            return states;
        });
}

// Lists, numbers and int64 arrays are float64 to each other, and to an array of that.
template <auto kFunction, class... Rest>
nb::object converting(nb::handle first, nb::handle second, Rest... rest) {
    if (Array(first).is<float>()) return kFunction(first, second, rest...);
    const nb::object a = as_doubles(first);
    return a.is_none() ? a : kFunction(a, as_doubles(second), rest...);
}

const Entries kEntries([](nb::module_& module) {
    const auto any = nb::arg().none();
    module.def("product", converting<product, nb::handle>, any, any, any);
    module.def("trajectory", converting<trajectory, nb::handle, nb::handle>, any, any, any, any);
    module.def("add", converting<add>, any, any);
    module.def("residuate", converting<residuate>, any, any);
});

}  // namespace
}  // namespace fastmpl
