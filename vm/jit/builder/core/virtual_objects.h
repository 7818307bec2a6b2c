// Deferred allocation. A new table, closure or cdata is *virtual*: the builder keeps its contents, which it needs for
// inlining, and allocates nothing. The object is *materialized* on a path where it escapes: into the heap, into a call
// that is not inlined, into a loop, or into a merge with a path that has something else. One that never does costs
// nothing, and a side exit makes it.
#pragma once

#include "vm/jit/builder/core/stack.h"

namespace perigee::jit {

class NewClosures;

class VirtualObjects final : public Materializer {
 public:
  VirtualObjects(Emitter& emitter, Path& path, Stack& stack) : b_(emitter), path_(path), stack_(stack) {}

  // True if the next `add` then allocates nothing, and so cannot exit.
  bool make_room_for_one();
  // Gives its payload.
  Node* add(VirtualObject object);
  // Null if the payload is not a virtual object, or no longer one.
  [[nodiscard]] const VirtualObject* find(const Node* payload) const { return path_.find_object(payload); }
  // A copy that takes the object's place on this path.
  VirtualObject& edit(const Node* payload);

  // The payload or the value, allocated if it was virtual.
  Node* materialize(Node* payload) override;
  Boxed materialize(Boxed value);
  // `escaping` is from `collect`. The slots from `closing_level` on are about to be closed.
  void materialize_together(std::span<VirtualObject* const> escaping, std::optional<int> closing_level);
  // Every one that a slot has.
  void materialize_all();

  // Adds the virtual objects that the payload is or leads to.
  void collect(const Node* payload, List<VirtualObject*>& found) const {
    path_.collect_objects(payload, found, b_.graph.budget);
  }
  void drop_unreachable() { path_.objects = path_.reachable_objects(b_.graph.budget); }

  // A program may wait for a collection in a loop that makes garbage, so garbage that is never made has to count too.
  // This counts the objects that the path has dropped unmade, and may exit: see UnmadeGarbage. It comes before the head
  // of a loop, and wherever the code starts over or ends.
  void count_unmade_garbage();
  // Only those that are still virtual are left to count.
  void forget_unmade_garbage();

 private:
  using Allocations = List<std::pair<const VirtualObject*, Node*>>;  // each with its cell

  Node* allocate_closure(const VirtualObject& closure, NewClosures& closures, Allocations& made);
  Node* make_table(const VirtualObject& table, Allocations& made);
  Node* make_cdata(const VirtualObject& cdata);
  void close_cycles(const VirtualObject& object, Node* table);

  Emitter& b_;
  Path& path_;
  Stack& stack_;
};

}  // namespace perigee::jit
