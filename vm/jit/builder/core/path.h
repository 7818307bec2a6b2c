// What the builder knows at one point of the code that it is building, having come there along one path.
#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <utility>

#include "vm/jit/ir/reducer.h"

namespace perigee::jit {

struct InlineFrame;

// One slot of the Lua stack. A node that is null has not been loaded; the slot is then up to date in memory.
struct Slot {
  // Only constants outlive a call.
  void drop_computed_nodes() {
    if (tag != nullptr && !tag->is_constant()) tag = nullptr;
    if (payload != nullptr && !payload->is_constant()) payload = nullptr;
  }

  Node* tag = nullptr;
  Node* payload = nullptr;
  Function* function = nullptr;        // if it is known to hold a closure of this
  std::optional<Tag> stored_tag = {};  // what memory is known to have, up to date or not
  bool is_stored = true;
  bool is_saved = false;                 // it was stored by an Op::save_slot, which a pass may have put off
  bool is_open = false;                  // an upvalue may point here, so it is always stored
  std::uint16_t written_after_head = 0;  // how many loop heads the graph had when the slot last changed
};

// A loop that a path has entered.
struct LoopScope {
  LoopScope* outer;
  std::span<const int> variables;
  bool is_finished = false;
  std::span<const int> new_tables = {};  // once it is finished: the variables that iterations put a new table in
};

struct Position {
  InlineFrame* frame = nullptr;
  Instruction* pc = nullptr;
};

template <typename Visitor>
void for_each_captured_slot(const VirtualObject& object, Visitor visit) {
  if (!object.is_closure()) return;
  const std::span<const Capture> captures = object.function->proto->captures;
  for (std::size_t index = 0; index < captures.size(); ++index) {
    if (captures[index].in_stack && !object.has_closed(index)) visit(object.frame_base + captures[index].index);
  }
}

struct Path : Cursor {
  static constexpr int dynamic_list = -2;  // as list_end: State::open_end has it, and the values are all stored

  explicit Path(Pool& pool) : Cursor(pool), slots(pool), objects(pool), replaced(pool) {}

  // Null if the payload is not a virtual object, or no longer one.
  [[nodiscard]] VirtualObject* find_object(const Node* payload) const {
    if (payload == nullptr || !payload->is_virtual()) return nullptr;
    const auto found = std::ranges::find(objects, payload, &VirtualObject::identity);
    return found != objects.end() ? *found : nullptr;
  }
  // Adds the virtual objects that the payload is or leads to.
  void collect_objects(const Node* payload, List<VirtualObject*>& found, Budget& budget) const;
  // Those that any slot leads to.
  [[nodiscard]] List<VirtualObject*> reachable_objects(Budget& budget) const;

  float frequency = 1;
  // The two differ only between an inlined return and the caller's next instruction, where nothing may exit.
  Position translated;
  Position resumed;  // by an exit
  int list_end = no_list;
  int weight = 0;             // for a count hook: that of the instruction that is being translated
  int unmade_objects = 0;     // virtual ones that are neither allocated nor counted as garbage yet
  LoopScope* loop = nullptr;  // the innermost
  List<Slot> slots;
  List<VirtualObject*> objects;
  List<std::pair<Node*, Node*>> replaced;  // in this instruction: by a constant, or by a real object
  FrameState* exit = nullptr;              // the last one, until something changes that it describes
};

}  // namespace perigee::jit
