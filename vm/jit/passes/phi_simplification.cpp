// Removes the phis that the builder has made in vain.
#include "vm/jit/passes/passes.h"
#include "vm/jit/passes/support/phis.h"

namespace perigee::jit {

void passes::phi_simplification(Graph& graph) {
  if (replace_needless_phis(graph)) resolve_replacements(graph);
}

}  // namespace perigee::jit
