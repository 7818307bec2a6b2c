// A Reducer for the passes, which add nodes to blocks that are complete.
#pragma once

#include <utility>

#include "vm/jit/ir/reducer.h"

namespace perigee::jit {

class Editor : public Reducer {
 public:
  explicit Editor(Graph& edited) : Reducer(edited, cursor), cursor(edited.pool) {}

  // Empties the block, and returns its nodes. The caller keeps each one, or adds others in its place.
  List<Node*> rewrite(Block* block) {
    enter(block);
    List<Node*> nodes = std::exchange(block->nodes, List<Node*>(graph.pool));
    block->nodes.reserve(nodes.size());
    return nodes;
  }
  // The next new nodes belong to the same instruction as this one.
  void stand_for(const Node& node) {
    cursor.place = node.place;
    cursor.origin = node.origin;
  }
  void keep(Node* node) { cursor.block->nodes.push_back(node); }

  // What `add` emits goes to the end of the block, ahead of its terminator.
  template <typename Adder>
  void before_terminator(Block* block, Adder add) {
    enter(block);
    Node* terminator = block->terminator();
    block->nodes.pop_back();
    stand_for(*terminator);
    add();
    keep(terminator);
  }

  // The value in that representation, at the end of the block.
  Node* convert_at_end(Block* block, Node* value, Rep rep) {
    if (value->rep != rep) before_terminator(block, [&] { value = as(rep, value); });
    return value;
  }

  Cursor cursor;

 private:
  void enter(Block* block) {
    cursor.block = block;
    cursor.facts.clear();
  }
};

}  // namespace perigee::jit
