// What is done to a graph between building it and giving it registers. Most optimization happens while it is built.
#pragma once

#include <array>
#include <string_view>

#include "vm/jit/ir/graph.h"

namespace perigee::jit {

// Replaces a phi that has only one input besides itself, or the same inputs as another.
void simplify_phis(Graph& graph);

// Has side exits add a constant to a node, where nothing else needs the sum.
void leave_sums_to_exits(Graph& graph);

// Removes the nodes that no effect depends on, and counts the uses of the others.
void remove_dead_nodes(Graph& graph);

// Lays the blocks out so that the likely path falls through, and what is rare comes last.
void order_blocks(Graph& graph);

struct Pass {
  std::string_view name;
  void (*run)(Graph& graph);
};

inline constexpr std::array passes = {
    Pass{"simplify phis", simplify_phis},
    Pass{"leave sums to exits", leave_sums_to_exits},
    Pass{"remove dead nodes", remove_dead_nodes},
    Pass{"order blocks", order_blocks},
};

}  // namespace perigee::jit
