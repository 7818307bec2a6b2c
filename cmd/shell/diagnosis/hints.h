// Recognises common slips from the calls that were active at a runtime error.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "vm/runtime/frames.h"

namespace perigee::shell {

// What the author probably meant, or nothing. `failing` is the frame that raised the error. `outer_variables` are in
// scope everywhere, as those of a REPL are.
std::string hint_for_runtime_error(const Frame& failing, std::string_view message,
                                   std::span<const std::string_view> outer_variables);

}  // namespace perigee::shell
