// The builder and the passes make a phi wherever paths might differ, and many turn out not to.
#pragma once

#include "vm/jit/ir/graph.h"

namespace perigee::jit {

// The one input that a phi has besides itself, or null.
Node* only_other_input(const Node& phi);

// Gives a Node::replacement to each phi that has only one such input, or the same inputs as another phi. True if there
// was any, and the caller must then resolve the replacements.
bool replace_needless_phis(Graph& graph);

// For the end of a pass that has replaced nodes.
inline void simplify_phis_and_resolve(Graph& graph) {
  replace_needless_phis(graph);
  resolve_replacements(graph);
}

}  // namespace perigee::jit
