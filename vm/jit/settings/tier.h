// The optimizing tiers, as data. Both use the same builder, passes and back end, and differ only in these values.
#pragma once

#include <cstddef>
#include <string_view>

#include "vm/jit/settings/optimizations.h"
#include "vm/jit/settings/tuning.h"

namespace perigee::jit {

struct Tier {
  std::string_view log_suffix;  // what the log says after the size of its code
  OptimizationSet optimizations;
  tuning::Inlining inlining;
  const Tier* next;  // the tier that replaces its code if that stays hot; code with such a tier counts its runs
};

constexpr OptimizationSet mid_tier_optimizations() {
  constexpr bool is_mid_mid = true;
  constexpr bool is_mid_top = false;
  OptimizationSet set = OptimizationSet::all();
#define PERIGEE_REMOVE_UNLESS_MID(name, tier) \
  if (!is_mid_##tier) set.remove(Optimization::name);
  PERIGEE_OPTIMIZATIONS(PERIGEE_REMOVE_UNLESS_MID)
#undef PERIGEE_REMOVE_UNLESS_MID
  return set;
}

inline constexpr Tier top_tier{"", OptimizationSet::all(), tuning::top_tier_inlining, nullptr};

// It takes a fraction of the time to compile: it calls helpers where the top tier expands the work in line, and it does
// not analyze loops. It also leaves out speculation that saves only a check or two, since a program that is large
// enough for this tier often breaks that late.
inline constexpr Tier mid_tier{" of mid-tier code", mid_tier_optimizations(), tuning::mid_tier_inlining, &top_tier};

}  // namespace perigee::jit
