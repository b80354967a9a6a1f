// Each file of entry points adds its own to the extension: `const Entries kEntries(function);`
#pragma once

#include <nanobind/nanobind.h>

#include <vector>

namespace fastmpl {

struct Entries {
    using Binder = void (*)(nanobind::module_&);

    explicit Entries(Binder bind) { all().push_back(bind); }

    static std::vector<Binder>& all() {
        static std::vector<Binder> binders;
        return binders;
    }
};

}  // namespace fastmpl
