// How the dialects differ in the options and the prompt of `lua`.
// Each rule has its values for 5.1, 5.2, 5.3, 5.4 and 5.5.
#pragma once

#include "compiler/dialect/dialect.h"

namespace perigee::rule {

// The option -l takes "global=module", and otherwise drops a module's version from the global's name.
inline constexpr Flag renames_required_globals{no, no, no, yes, yes};

// _PROMPT may be any value that `tostring` can convert.
inline constexpr Flag takes_any_prompt{no, no, no, yes, yes};

// In the plain REPL, "=" means `return`. Where it does not, a line that starts with `local` gets a warning.
inline constexpr Flag repl_has_equals_sign{yes, yes, yes, yes, no};

}  // namespace perigee::rule
