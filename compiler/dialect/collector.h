// How the dialects differ in garbage collection and finalizers.
// Each rule has its values for 5.1, 5.2, 5.3, 5.4, 5.5 and LuaJIT.
#pragma once

#include "compiler/dialect/dialect.h"

namespace perigee::rule {

// An error in a finalizer is raised where the collector ran, and is not a warning.
inline constexpr Flag finalizer_errors_propagate{yes, yes, yes, no, no, yes};

// The collector has a generational mode.
inline constexpr Flag has_generational_mode{no, no, no, yes, yes, no};

// The variables that closures captured in a dead coroutine outlive it by one collection.
inline constexpr Flag keeps_captured_variables_longer{yes, yes, yes, no, no, yes};

// A step of size 0 is so short that even a small heap takes dozens.
inline constexpr Flag has_tiny_basic_steps{yes, yes, no, no, no, yes};

// `collectgarbage` does nothing inside a finalizer.
inline constexpr Flag blocks_collector_in_finalizers{no, no, no, yes, yes, no};

// Only a userdata has a finalizer: whatever __gc its metatable has when it dies. Its errors pass on as they are.
inline constexpr Flag finds_finalizers_at_death{yes, no, no, no, no, yes};

// An object that has been finalized is finalized again if it gets a metatable anew.
inline constexpr Flag finalizes_repeatedly{no, no, yes, yes, yes, no};

// A closing state finalizes its C data before its other objects.
inline constexpr Flag closes_cdata_first{no, no, no, no, no, yes};

// How often a closing state looks for objects to finalize. Each round finds the userdata that the last one has made.
inline constexpr Rule<int> closing_rounds{1, 1, 1, 1, 1, 10};

// A table with weak keys keeps a value only while something else keeps its key.
inline constexpr Flag has_ephemerons{no, yes, yes, yes, yes, no};

}  // namespace perigee::rule
