// The passes between the builder and the back end. Each is a function from graph to graph, in a file of its name.
// settings/optimizations.h lists them in their order, and says which tiers run them.
#pragma once

#include <array>
#include <optional>
#include <string_view>

#include "vm/jit/ir/graph.h"
#include "vm/jit/settings/optimizations.h"

namespace perigee::jit {

namespace passes {
#define PERIGEE_DECLARATION(name, ...) void name(Graph& graph);
PERIGEE_PASSES(PERIGEE_DECLARATION, PERIGEE_DECLARATION)
#undef PERIGEE_DECLARATION
}  // namespace passes

struct Pass {
  [[nodiscard]] bool is_among(const OptimizationSet& used) const { return !optimization || used.has(*optimization); }

  std::string_view name;
  void (*run)(Graph& graph);
  std::optional<Optimization> optimization;  // none for a pass that every graph needs
};

inline constexpr std::array pipeline = {
#define PERIGEE_OPTIONAL(name, tier) Pass{#name, passes::name, Optimization::name},
#define PERIGEE_REQUIRED(name) Pass{#name, passes::name, std::nullopt},
    PERIGEE_PASSES(PERIGEE_OPTIONAL, PERIGEE_REQUIRED)
#undef PERIGEE_OPTIONAL
#undef PERIGEE_REQUIRED
};

}  // namespace perigee::jit
