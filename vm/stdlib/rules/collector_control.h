// How the dialects differ in what `collectgarbage` and lua_gc take and give.
// Each rule has its values for 5.1, 5.2, 5.3, 5.4, 5.5 and LuaJIT.
#pragma once

#include "compiler/dialect/dialect.h"

namespace perigee::rule {

// `gcinfo` exists.
inline constexpr Flag has_gcinfo{yes, no, no, no, no, yes};

// `collectgarbage` has "isrunning".
inline constexpr Flag has_isrunning{no, yes, yes, yes, yes, yes};

// `collectgarbage` has "generational" and "incremental" in a first form: they take no settings and return 0, and
// "setmajorinc" goes with them.
inline constexpr Flag has_trial_generational_mode{no, yes, no, no, no, no};

// `collectgarbage` has "param" for all tuning, and takes a step's size in bytes.
inline constexpr Flag has_collector_parameters{no, no, no, no, yes, no};

// "count" also returns the bytes past the last whole kilobyte.
inline constexpr Flag count_gives_remainder{no, yes, no, no, no, no};

// "collect" and "step" restart a collector that was stopped.
inline constexpr Flag collecting_restarts{yes, no, no, no, no, yes};

// The collector's percentages are kept in steps of 4, up to 1020.
inline constexpr Flag stores_percentages_coarsely{no, no, no, yes, yes, no};

// A smaller step multiplier is raised to this.
inline constexpr Rule<int> least_step_multiplier{0, 0, 40, 0, 0, 0};

// The step multiplier that a state starts with.
inline constexpr Rule<int> initial_step_multiplier{200, 200, 200, 100, 100, 200};

}  // namespace perigee::rule
