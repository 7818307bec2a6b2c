// What the builder knows at one point of the code that it is building, having come there along one path.
#pragma once

#include <bitset>
#include <cstdint>
#include <optional>
#include <utility>

#include "vm/jit/graph/graph.h"

namespace perigee::jit {

// A bit for each class of memory. A store can change only what loads of its own class have read.
using Aliases = std::uint64_t;

namespace memory {
inline constexpr Aliases constant = 0;
inline constexpr Aliases shape = 1;
inline constexpr Aliases metatable = 2;
inline constexpr Aliases slots = 4;  // where a table's slots are, and how many fit
inline constexpr Aliases array = 8;  // where its array and hash part are, and the array's capacity
inline constexpr Aliases item_tag = 16;
inline constexpr Aliases item_payload = 32;
inline constexpr Aliases upvalue_tag = 64;
inline constexpr Aliases upvalue_payload = 128;
inline constexpr Aliases upvalue_location = 256;
inline constexpr Aliases hash = 512;  // which entries hash parts and dictionaries have
inline constexpr Aliases entry_tag = 1024;
inline constexpr Aliases entry_payload = 2048;
inline constexpr Aliases entries = hash | entry_tag | entry_payload;
// The other bits are for fields, a pair for the tags and the payloads under each key.
inline constexpr int first_field_bit = 14;
inline constexpr Aliases fields = ~Aliases{0} << first_field_bit;
inline constexpr Aliases list = array | item_tag | item_payload | entries;
inline constexpr Aliases upvalues = upvalue_tag | upvalue_payload | upvalue_location;
}  // namespace memory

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
  Aliases aliases;
  std::uint32_t serial;  // paths that both have this fact got it from the same place
};

// One slot of the Lua stack. A node that is null has not been loaded; the slot is then up to date in memory.
struct Slot {
  Node* tag = nullptr;
  Node* payload = nullptr;
  Function* function = nullptr;   // if it is known to hold a closure of this
  std::optional<Tag> stored_tag;  // what memory is known to have, up to date or not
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
  std::bitset<most_slots> opened;
  Aliases aliases = 0;
  bool has_call = false;
};

// Where the interpreter would go on from here.
struct Position {
  Function* function = nullptr;
  Instruction* pc = nullptr;
  int base = root_base;
};

struct Path {
  static constexpr int dynamic_list = -2;  // as list_end: State::open_end has it, and the values are all stored

  explicit Path(Pool& pool) : slots(pool), facts(pool), objects(pool), replaced(pool), changes(pool) {}

  Block* block = nullptr;  // null once the path has ended
  float frequency = 1;
  Position position;
  int list_end = no_list;
  List<Slot> slots;
  List<const Fact*> facts;  // by serial
  List<VirtualObject*> objects;
  List<std::pair<Node*, Node*>> replaced;  // in this instruction: by a constant, or by a real object
  List<Changes> changes;                   // for each loop around, the innermost last
  FrameState* exit = nullptr;              // for a wrong guess, if it is still right
};

}  // namespace perigee::jit
