// Escape analysis. A new table or closure is *virtual*: the builder keeps its contents, and allocates nothing. It is
// *materialized* on a path where it escapes: into the heap, into a call that is not inlined, or into a merge with a
// path that has something else. One that never does costs nothing, and a side exit makes it.
#pragma once

#include "vm/jit/builder/core/path.h"

namespace perigee::jit {

class Builder;
class NewClosures;

template <typename Visitor>
void for_each_captured_slot(const VirtualObject& object, Visitor visit) {
  if (!object.is_closure()) return;
  const std::span<const Capture> captures = object.function->proto->captures;
  for (std::size_t index = 0; index < captures.size(); ++index) {
    if (captures[index].in_stack && !object.has_closed(index)) visit(object.frame_base + captures[index].index);
  }
}

class VirtualObjects {
 public:
  VirtualObjects(Builder& builder, Path& path) : b_(builder), path_(path) {}

  // Gives its payload.
  Node* add(VirtualObject object);
  // Null if the payload is not a virtual object, or no longer one.
  [[nodiscard]] const VirtualObject* find(const Node* payload) const;
  // A copy that takes the object's place on this path.
  VirtualObject& edit(const Node* payload);

  // The payload or the value, allocated if it was virtual.
  Node* materialize(Node* payload);
  Boxed materialize(Boxed value);
  // `escaping` is from `collect`. The slots from `closing_level` on are about to be closed.
  void materialize_together(std::span<VirtualObject* const> escaping, std::optional<int> closing_level);
  // Every one that a slot has.
  void materialize_all();

  // Adds the virtual objects that the payload is or leads to.
  void collect(const Node* payload, List<VirtualObject*>& found) const;
  [[nodiscard]] List<VirtualObject*> reachable() const;
  void drop_unreachable() { path_.objects = reachable(); }

  // A program may wait for a collection in a loop that makes garbage, so garbage that is never made has to count too.
  // This counts the objects that the path has dropped unmade, and may exit: see UnmadeGarbage. It comes before the head
  // of a loop, and wherever the code starts over or ends.
  void count_unmade_garbage();
  // Only those that are still virtual are left to count.
  void forget_unmade_garbage();

 private:
  using Allocations = List<std::pair<const VirtualObject*, Node*>>;  // each with its cell

  Node* allocate(const VirtualObject& object, NewClosures& closures, Allocations& made);
  void initialize(const VirtualObject& object, Node* table);
  void initialize_array(const VirtualObject& object, Address array);
  void note_change(const VirtualObject& object);

  Builder& b_;
  Path& path_;
};

}  // namespace perigee::jit
