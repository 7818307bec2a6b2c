// How the dialects differ in tracebacks, and in what the debug library tells.
// Each rule has its values for 5.1, 5.2, 5.3, 5.4 and 5.5.
#pragma once

#include "compiler/dialect/dialect.h"

namespace perigee::rule {

// A traceback says how many levels it leaves out.
inline constexpr Flag counts_skipped_levels{no, no, no, yes, yes};

// A finalizer is named by its own frame, and not by the frame that it interrupted.
inline constexpr Flag names_finalizer_frames{no, no, no, yes, yes};

// Made-up names of variables start with a star, as in "(*temporary)".
inline constexpr Flag stars_unnamed_variables{yes, yes, yes, no, no};

// Messages and the debug library know which arguments __call has put in front.
inline constexpr Flag counts_extra_arguments{no, no, no, no, yes};

// A traceback prefers the name that a function was called by to the one that it has in a module.
inline constexpr Flag prefers_call_names{no, no, no, no, yes};

}  // namespace perigee::rule
