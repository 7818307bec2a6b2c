// Frame states and their virtual objects are shared between nodes, so a pass changes one for a node by making a copy.
#pragma once

#include "vm/jit/ir/graph.h"

namespace perigee::jit {

inline FrameState* with_reason(Graph& graph, const FrameState& state, ExitReason reason) {
  auto* copy = graph.arena.make<FrameState>(state);
  copy->reason = reason;
  return copy;
}

// The state with `map(node)` in the place of each node. It is the same state if that changes nothing.
template <typename Mapping>
FrameState* substitute(Graph& graph, FrameState* state, Mapping map) {
  graph.budget.spend(state->entries.size());
  const auto changes = [&](auto& whole) {
    bool has_change = false;
    for_each_node(whole, [&](Node* node) { has_change = has_change || map(node) != node; });
    return has_change;
  };
  if (!changes(*state)) return state;

  Arena& arena = graph.arena;
  const auto change = [&](Node*& node) { node = map(node); };
  auto* copy = arena.make<FrameState>(*state);
  copy->entries = arena.copy<FrameState::Entry>(state->entries);
  for (FrameState::Entry& entry : copy->entries) for_each_node(entry.value, change);
  copy->objects = arena.copy<VirtualObject*>(state->objects);
  for (VirtualObject*& object : copy->objects) {
    if (!changes(*object)) continue;
    object = arena.make<VirtualObject>(*object);
    object->slots = arena.copy<Boxed>(object->slots);
    object->items = arena.copy<Boxed>(object->items);
    for_each_node(*object, change);
  }
  return copy;
}

inline Node* checkpoint_of(const Block& head) { return *std::ranges::find(head.nodes, Op::checkpoint, &Node::op); }

// For an exit at the end of that predecessor of a loop's head. The interpreter goes on at the head.
inline FrameState* state_on_edge(Graph& graph, const Block& head, std::size_t predecessor, ExitReason reason) {
  const auto on_edge = [&](Node* node) {
    return node->op == Op::phi && node->block == &head ? node->inputs[predecessor] : node;
  };
  return with_reason(graph, *substitute(graph, checkpoint_of(head)->exit, on_edge), reason);
}

}  // namespace perigee::jit
