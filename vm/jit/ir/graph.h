// The JIT's intermediate form: blocks of nodes in SSA form, close to machine instructions but for no particular
// machine.
//
// A Lua value is two nodes, its tag and its payload, so a value whose type is known has a constant for a tag and needs
// no boxing. A guess is a `guard`, which leaves for the interpreter with a FrameState if it is wrong.
//
// Invariant: no node is used after a `call` or a `fall_back` that follows it, except a constant. At those, everything
// is on the Lua stack, exactly as the interpreter would have it.
#pragma once

#include <cassert>
#include <cstdint>
#include <deque>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "compiler/support/arena.h"
#include "vm/jit/feedback/tag_set.h"
#include "vm/jit/ir/budget.h"
#include "vm/jit/ir/operations.h"
#include "vm/jit/ir/pool.h"
#include "vm/object/function.h"
#include "vm/object/shape.h"

namespace perigee::jit {

// What a constant word is.
enum class Meaning : std::uint8_t { number, object, address, link };

struct Block;
struct Fallback;
struct FrameState;

struct Node {
  [[nodiscard]] bool is_constant() const { return op == Op::constant; }
  [[nodiscard]] bool is_virtual() const { return op == Op::virtual_object; }
  [[nodiscard]] bool is(std::int64_t number) const { return is_constant() && immediate == number; }

  // The immediate, as what the operation's row says that it is.
  [[nodiscard]] std::int64_t value() const { return immediate_as(Immediate::bits); }
  [[nodiscard]] std::int64_t offset() const { return immediate_as(Immediate::offset); }
  [[nodiscard]] Tag key_tag() const { return static_cast<Tag>(immediate_as(Immediate::tag)); }
  [[nodiscard]] std::size_t size_class() const { return immediate_as(Immediate::size_class); }
  [[nodiscard]] std::int64_t row() const { return immediate_as(Immediate::row); }  // of the LookupCache
  [[nodiscard]] auto* helper() const { return reinterpret_cast<void (*)()>(immediate_as(Immediate::helper)); }
  [[nodiscard]] Fallback& fallback() const { return *reinterpret_cast<Fallback*>(immediate_as(Immediate::fallback)); }
  [[nodiscard]] std::size_t count() const { return immediate_as(Immediate::count); }

  template <typename T>
  [[nodiscard]] T* as() const {
    return reinterpret_cast<T*>(value());
  }

  [[nodiscard]] std::int64_t immediate_as([[maybe_unused]] Immediate kind) const {
    assert(info_of(op).immediate == kind);
    return immediate;
  }

  // For an operation on an address.
  [[nodiscard]] bool has_index() const { return inputs.size() == (info_of(op).inputs == Inputs::address ? 2 : 3); }

  Op op = Op::constant;
  Rep rep = Rep::none;
  Width width = Width::word;
  std::uint8_t scale = 1;
  Test test = {};
  Meaning meaning = Meaning::number;
  bool is_folded = false;       // the back end computes it as part of its only user
  bool was_stored = false;      // for a Link: on some path, it has reached the stack
  bool has_facts = false;       // the builder has learned something about it, on some path
  TagSet tags = TagSet::all();  // if this is a tag, what it may be
  std::uint32_t id = 0;
  std::uint32_t use_count = 0;
  std::uint32_t place = 0;  // for the profiler: see State::number_place
  std::int64_t immediate = 0;
  const char* label = nullptr;  // for the printer: what lies at its address
  std::span<Node*> inputs;
  FrameState* exit = nullptr;
  Block* block = nullptr;       // none for constants and the like
  Node* replacement = nullptr;  // for a phi that has turned out to be another node
};

// A Lua value. The payload is null for a tag that has none.
struct Boxed {
  Node* tag = nullptr;
  Node* payload = nullptr;
};

// The contents of a virtual_object at one point. A change makes a new one.
struct VirtualObject {
  // Each exit has to describe all that are virtual, so a large literal is allocated as it goes.
  static constexpr std::size_t most_on_a_path = 24;
  static constexpr std::size_t most_closed_captures = 12;

  [[nodiscard]] bool is_closure() const { return function != nullptr; }
  [[nodiscard]] bool has_closed(std::size_t capture) const {
    return capture < slots.size() && (closed_captures >> capture & 1) != 0;
  }

  Node* identity = nullptr;
  std::uint64_t site = 0;   // where it is made, the same in each attempt at the graph
  std::uint32_t place = 0;  // likewise, for the profiler

  Instruction* constructor = nullptr;  // whose TableSite has given it its room, if any
  Shape* shape = nullptr;
  std::uint32_t slot_capacity = 0;
  std::uint64_t array_header = 0;  // ArrayHeader::word
  std::span<Boxed> slots = {};
  std::span<Boxed> items = {};
  Node* owner = nullptr;  // a table's metatable (or the constant 0), or the closure that a closure is made in

  Function* function = nullptr;
  int frame_base = 0;  // of the frame whose registers it captures
  // A bit for each capture whose variable has gone out of scope. Its value is then in `slots`, at the same index.
  std::uint16_t closed_captures = 0;
};

enum class ExitReason : std::uint8_t {
  wrong_guess,  // the instruction's feedback should now show why
  new_path,     // code that had not run, or a value at the entry that had not been seen
  past_array,   // a loop that is about to begin might run past the end of an array
  attention,    // a collection, a hook or an interrupt
  time_to_collect,
  time_to_optimize,  // mid-tier code has stayed hot
  hook_is_near,      // the count hook is due before the next check
  rare_case,         // nothing to learn from
};

// Stack slots are numbered from that of the compiled function itself, so its register 0 is slot 1.
inline constexpr int root_base = 1;
inline constexpr int no_list = -1;

// A `pcall` or `xpcall` that has been inlined. Its CallRecord is made only by an exit.
struct ProtectedCall {
  int base;  // of the builtin's frame
  bool has_handler;
};

// How to go on in the interpreter: what the stack lacks, frames of inlined calls included, and where.
struct FrameState {
  struct Entry {
    int slot;
    Boxed value;
    std::int16_t addend = 0;  // for the payload
  };

  ExitReason reason = ExitReason::wrong_guess;
  Function* function = nullptr;
  Instruction* pc = nullptr;
  int base = root_base;
  int list_end = no_list;  // the slot for State::open_end
  std::span<Entry> entries;
  std::span<VirtualObject*> objects;
  std::span<ProtectedCall> protected_calls;  // the outermost first
  int uncounted_instructions = 0;            // that have run, and are not in Thread::hook_countdown yet
};

struct Block {
  explicit Block(Pool& pool) : phis(pool), nodes(pool), predecessors(pool), successors(pool) {}

  [[nodiscard]] Node* terminator() const { return nodes.back(); }

  void connect_to(Block* successor) {
    successors.push_back(successor);
    successor->predecessors.push_back(this);
  }

  std::uint32_t id = 0;
  float frequency = 1;  // an estimate, for each entry into the code
  bool is_slow_path = false;
  bool is_loop_head = false;  // its first predecessor is outside the loop, and the others are inside
  List<Node*> phis;
  List<Node*> nodes;
  List<Block*> predecessors;
  List<Block*> successors;
};

struct Graph {
  Graph(Memory& memory, Budget& allowed) : budget(allowed), pool(memory), arena(memory) {}

  Node* add_node(Op op, Rep rep, std::span<Node* const> inputs = {});
  Block* add_block(float frequency);
  // Its inputs are left to be filled in.
  Node* add_phi(Block* block, Rep rep, std::size_t input_count);

  Budget& budget;
  mutable Pool pool;  // for the passes too
  Arena arena;
  std::vector<Node*> nodes;                       // by id
  std::deque<Block, InPool<Block>> blocks{pool};  // by id; the first is the entry
  std::vector<Block*> order;                      // as the code is laid out
  int slot_count = 0;                             // how much of the stack the code may use
};

template <typename Visitor>
void for_each_node(Boxed& value, Visitor&& visit) {
  visit(value.tag);
  if (value.payload != nullptr) visit(value.payload);
}

template <typename Visitor>
void for_each_node(VirtualObject& object, Visitor&& visit) {
  visit(object.owner);
  for (Boxed& value : object.slots) for_each_node(value, visit);
  for (Boxed& value : object.items) for_each_node(value, visit);
}

// Calls `visit` with a reference to each of the node's inputs, and to each node that its exit needs.
template <typename Visitor>
void for_each_use(Node& node, Visitor&& visit) {
  for (Node*& input : node.inputs) visit(input);
  if (node.exit == nullptr) return;
  for (FrameState::Entry& entry : node.exit->entries) for_each_node(entry.value, visit);
  for (VirtualObject* object : node.exit->objects) for_each_node(*object, visit);
}

// Nodes are numbered in the order of their lines, and no address is shown, so the text is the same on every run.
std::string to_text(const Graph& graph);

// Throws std::logic_error if the graph breaks a rule of its form.
void verify(const Graph& graph);
// The part of that which is cheap enough for every compilation: no code reads an object that has not been allocated.
void verify_virtual_objects(const Graph& graph);

}  // namespace perigee::jit
