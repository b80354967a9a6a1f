// Plain Python numbers as float64, where that rounds nothing.
#pragma once

#include "base/arrays.hpp"

namespace fastmpl {

// Even nested lists as an array, or None.
nb::object doubles_of_lists(nb::handle lists);

// The same for a single number and for an int64 array too. An array of doubles is returned as it
// is.
nb::object as_doubles(nb::handle given);

}  // namespace fastmpl
