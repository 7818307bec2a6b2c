#include "vm/jit/passes/support/counters.h"

namespace perigee::jit {
namespace {

// The counter as the back edge from that predecessor of the head shows it. Every back edge has to be asked, because a
// `while`, a `repeat` or a label at the top of a `for` has the same head, and may change the variable.
std::optional<Counter> counter_on_edge(Node* phi, std::size_t edge) {
  const Node* next = phi->inputs[edge];
  if (next->op != Op::add || next->inputs[0] != phi || !(next->inputs[1]->is(1) || next->inputs[1]->is(-1)))
    return std::nullopt;
  const std::int64_t step = next->inputs[1]->value();
  const std::size_t own_side = step > 0 ? 0 : 1;

  for (const Block* block = phi->block->predecessors[edge]; block->predecessors.size() == 1;
       block = block->predecessors[0]) {
    const Block* from = block->predecessors[0];
    const Node* branch = from->terminator();
    if (branch->op != Op::branch || branch->test.relation != Relation::less || branch->inputs[own_side] != phi)
      continue;
    if ((block == from->successors[0]) != branch->test.is_negated)
      return Counter{phi, phi->inputs[0], branch->inputs[1 - own_side], step, from};
  }
  return std::nullopt;
}

std::optional<Counter> counter_on_all_edges(Node* phi) {
  std::optional<Counter> counter;
  for (std::size_t edge = 1; edge < phi->inputs.size(); ++edge) {
    const std::optional<Counter> own = counter_on_edge(phi, edge);
    if (!own || (counter && (own->limit != counter->limit || own->step != counter->step))) return std::nullopt;
    counter = own;
  }
  return counter;
}

}  // namespace

std::optional<Counter> find_counter(const LoopForest& forest, const NaturalLoop& loop) {
  for (Node* phi : loop.head->phis) {
    const std::optional<Counter> counter = counter_on_all_edges(phi);
    if (counter && forest.is_invariant(loop, counter->limit)) return counter;
  }
  return std::nullopt;
}

}  // namespace perigee::jit
