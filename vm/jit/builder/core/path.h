// What the builder knows at one point of the code that it is building, having come there along one path.
#pragma once

#include <bitset>
#include <cstdint>
#include <optional>
#include <utility>

#include "vm/jit/builder/core/address.h"
#include "vm/jit/ir/graph.h"

namespace perigee::jit {

struct InlineFrame;

// A question that has been answered: what a load gives, what an operation gives, or whether a test holds.
struct Fact {
  struct Question {
    friend bool operator==(const Question&, const Question&) = default;

    Node* first;
    Node* second;
    std::int64_t detail;
    Op op;
    std::uint8_t variant;
  };

  Question question;
  Node* answer;
  Aliases aliases;       // a store to one of these makes it unknown again
  std::uint32_t serial;  // paths that both have this fact got it from the same place
};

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
  bool is_open = false;  // an upvalue may point here, so it is always stored
};

// What has happened since the head of a loop.
struct Changes {
  static constexpr std::size_t most_slots = 512;

  // True if that added anything.
  bool add(const Changes& other) {
    const Changes before = *this;
    slots |= other.slots;
    opened |= other.opened;
    aliases |= other.aliases;
    has_call |= other.has_call;
    return *this != before;
  }
  friend bool operator==(const Changes&, const Changes&) = default;

  std::bitset<most_slots> slots;
  std::bitset<most_slots> opened = {};
  Aliases aliases = 0;
  bool has_call = false;
};

struct Position {
  InlineFrame* frame = nullptr;
  Instruction* pc = nullptr;
};

struct Path {
  static constexpr int dynamic_list = -2;  // as list_end: State::open_end has it, and the values are all stored
  static constexpr int never_checked = 1 << 20;

  explicit Path(Pool& pool) : slots(pool), facts(pool), objects(pool), replaced(pool), changes(pool) {}

  // Those of the innermost loop, or null.
  Changes* loop_changes() { return changes.empty() ? nullptr : &changes.back(); }

  void note_call() {
    has_called = true;
    if (!changes.empty()) changes.back().has_call = true;
  }

  // Ends the loops beyond the first `depth`, as far as the record of changes goes.
  void leave_loops(std::size_t depth) {
    for (; changes.size() > depth; changes.pop_back()) {
      if (changes.size() > 1) changes.end()[-2].add(changes.back());
    }
  }

  Block* block = nullptr;
  float frequency = 1;
  std::uint32_t place = 0;  // for the profiler
  // The two differ only between an inlined return and the caller's next instruction, where nothing may exit.
  Position translated;
  Position resumed;  // by an exit
  int list_end = no_list;
  int uncounted_instructions = 0;  // see HookCounter
  int weight = 1;                  // of the instruction that is being translated
  int unchecked_instructions = never_checked;
  int unmade_objects = 0;   // virtual ones that are neither allocated nor counted as garbage yet
  int steps_aside = 0;      // instructions until it may be merged with the main path: see threading.h
  bool has_called = false;  // since the outer head of a SplitLoop
  List<Slot> slots;
  List<const Fact*> facts;  // by serial
  List<VirtualObject*> objects;
  List<std::pair<Node*, Node*>> replaced;  // in this instruction: by a constant, or by a real object
  List<Changes> changes;                   // for each loop around, the innermost last
  FrameState* exit = nullptr;              // the last one, until something changes that it describes
};

}  // namespace perigee::jit
