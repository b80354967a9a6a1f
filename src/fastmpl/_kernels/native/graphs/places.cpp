// The shape of an event graph: its transitions' numbers, and its components.
#include "graphs/places.hpp"

#include "base/module.hpp"
#include "base/pace.hpp"
#include "spectrum/components.hpp"

namespace fastmpl {
namespace {

// Number the keys in order of appearance, in place. They lie in [0, range).
nb::object renumber(nb::handle sources, nb::handle targets, Index range) {
    const auto from = entries<Index>(sources), to = entries<Index>(targets);
    std::vector<Index> numbers(range, -1), keys;
    const auto number = [&](Index& key) {
        if (numbers[key] < 0) {
            numbers[key] = static_cast<Index>(keys.size());
            keys.push_back(key);
        }
        key = numbers[key];
    };
    for (std::size_t place = 0; place < from.size(); ++place)
        number(from[place]), number(to[place]);
    return array_of(keys);
}

nb::object label_components(Index size, nb::handle sources, nb::handle targets) {
    const Ends ends(size, sources, targets);
    Components components;
    {
        const Unlocked unlocked(ends.count());
        const Lists<Index> entering(size, ends.targets, [&](Index at) { return ends.sources[at]; });
        std::vector<std::int64_t> starts(size + 1);
        for (Index i = 0; i < size; ++i) starts[i + 1] = starts[i] + std::ssize(entering[i]);
        components.find({starts, entering.all()});
    }
    return array_of(components.label);
}

const Entries kEntries([](nb::module_& module) {
    module.def("renumber", renumber);
    module.def("label_components", label_components);
});

}  // namespace
}  // namespace fastmpl
