// The JIT's intermediate representation: blocks of nodes in SSA form. operations.h lists what a node can be.
//
// A Lua value is two nodes, its tag and its payload, so a value whose type is known has a constant for a tag and needs
// no boxing. A speculation is a `guard`, which deoptimizes with a FrameState if it is wrong.
//
// Invariants:
// - No node is used after a `call` or a `fall_back` that follows it, except a constant. At those, everything is on the
//   Lua stack, exactly as the interpreter would have it.
// - No edge leads from a block with two successors to one with several predecessors.
// - Loops are entered only at their heads. Until lowering, the first node of a head is a `checkpoint`.
// - Only the builder looks into the objects that a graph names. Passes and back ends run beside the program.
#pragma once

#include <algorithm>
#include <array>
#include <cassert>
#include <cstdint>
#include <deque>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "compiler/support/arena.h"
#include "vm/jit/feedback/tag_set.h"
#include "vm/jit/ir/aliases.h"
#include "vm/jit/ir/budget.h"
#include "vm/jit/ir/operations.h"
#include "vm/jit/ir/pool.h"
#include "vm/object/function.h"
#include "vm/object/shape.h"

namespace perigee::jit {

// What a constant word is.
enum class Meaning : std::uint8_t { number, object, address, link };

struct Block;
struct CDataTemplate;
struct Fallback;
struct FrameState;
struct TableTemplate;

struct Node {
  [[nodiscard]] bool is_constant() const { return op == Op::constant; }
  [[nodiscard]] bool is_virtual() const { return op == Op::virtual_object; }
  [[nodiscard]] bool is_new_object() const { return op == Op::allocate || op == Op::new_table || op == Op::new_cdata; }
  [[nodiscard]] bool is_link() const { return meaning == Meaning::link; }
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
  [[nodiscard]] int slot() const { return static_cast<int>(immediate_as(Immediate::slot)); }
  [[nodiscard]] const TableTemplate& table() const {
    return *reinterpret_cast<const TableTemplate*>(immediate_as(Immediate::table));
  }
  [[nodiscard]] const CDataTemplate& cdata() const {
    return *reinterpret_cast<const CDataTemplate*>(immediate_as(Immediate::cdata));
  }

  template <typename T>
  [[nodiscard]] T* as() const {
    return reinterpret_cast<T*>(value());
  }

  [[nodiscard]] std::int64_t immediate_as([[maybe_unused]] Immediate kind) const {
    assert(info_of(op).immediate == kind);
    return immediate;
  }

  // For a guard that is known to hold.
  void turn_into_assertion() {
    op = Op::assertion;
    exit = nullptr;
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
  bool has_facts = false;       // a Reducer has learned something about it, on some path
  bool keeps_tag = false;       // see Op::store_slot
  TagSet tags = TagSet::all();  // if this is a tag, what it may be
  std::uint32_t id = 0;
  std::uint32_t use_count = 0;
  std::uint32_t place = 0;  // for the profiler: see ProfilerHooks
  std::int64_t immediate = 0;
  Aliases aliases = 0;          // what it reads or writes
  const char* label = nullptr;  // for the printer: what lies at its address
  std::span<Node*> inputs;
  FrameState* exit = nullptr;
  FrameState* origin = nullptr;  // only with Graph::is_checked: the source position that a failed assertion reports
  Block* block = nullptr;        // none for constants and the like
  Node* replacement = nullptr;   // a pass has removed the node, and its uses are to get this one
};

// Follows Node::replacement.
inline void resolve(Node*& node) {
  while (node->replacement != nullptr) node = node->replacement;
}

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
  std::uint32_t place = 0;  // where it is made, for the profiler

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

  const CDataTemplate* cdata =
      nullptr;  // for a cdata. The payloads of `slots` are its parts, and `owner` its metatable
};

enum class ExitReason : std::uint8_t {
  wrong_guess,  // the instruction's feedback should now show why
  new_path,     // code that had not run, or a value at the entry that had not been seen
  past_array,   // a loop that is about to begin might run past the end of an array
  poll,         // a collection, a hook or an interrupt
  time_to_collect,
  time_to_optimize,  // mid-tier code has stayed hot
  hook_is_near,      // the count hook is due before the next check
  rare_case,         // nothing to learn from
  failed_assertion,  // the optimizer was wrong, and the frame state has only a position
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
  std::uint8_t feedback_version = 0;  // of the instruction, when the graph was built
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

  [[nodiscard]] std::size_t index_of_predecessor(const Block* from) const {
    return std::ranges::find(predecessors, from) - predecessors.begin();
  }

  void connect_to(Block* successor) {
    successors.push_back(successor);
    successor->predecessors.push_back(this);
  }

  std::uint32_t id = 0;
  float frequency = 1;  // an estimate, for each entry into the code
  // The frequency relative to the first predecessor's, for one side of a branch and for the head of a loop.
  float relative_frequency = 1;
  bool is_slow_path = false;
  bool is_loop_head = false;  // its first predecessor is outside the loop, and the others are inside

  // For the head of a loop.
  bool may_hoist_checks = true;    // no check that was hoisted out of the loop has failed
  bool is_bounded = false;         // the loop has at most one iteration for each item of an array or a string
  std::span<const int> variables;  // the live slots that the loop saves new values in

  List<Node*> phis;
  List<Node*> nodes;
  List<Block*> predecessors;
  List<Block*> successors;
};

struct Graph {
  Graph(Memory& memory, Budget& allowed);

  Node* add_node(Op op, Rep rep, std::span<Node* const> inputs = {});
  Block* add_block(float frequency);
  // Its inputs are left to be filled in.
  Node* add_phi(Block* block, Rep rep, std::size_t input_count);

  // There is one node for each value.
  Node* constant(std::int64_t value);
  Node* float_constant(double value);
  // A node that no other use shares, so that it can be changed or marked.
  Node* unique_constant(std::int64_t value, Meaning meaning);

  Budget& budget;
  mutable Pool pool;  // for the passes too
  Arena arena;
  std::vector<Node*> nodes;  // by id
  std::deque<Block, InPool<Block>> blocks{
      pool};  // by id; the first is the entry, and one that has been removed is empty
  // The blocks in use, each after its predecessors but for back edges. The last pass changes this to the code's layout.
  std::vector<Block*> order;
  Node* const base;
  Node* const state;

  int slot_count = 0;       // how much of the stack the code may use
  bool is_checked = false;  // PERIGEE_JIT=check: each load and check that is removed leaves an assertion
  bool is_reduced = true;   // no pass has yet exposed loads or checks that the builder could not see to be redundant
  std::int32_t interrupt_mask = 0;      // the bits of State::interrupt_flags for which a poll exits
  std::int64_t* run_counter = nullptr;  // if set, the code counts down its entries and iterations there
  bool counts_instructions = false;     // for a count hook
  int longest_unchecked_run = 0;        // of instructions, between two looks at the hook's countdown

 private:
  std::array<Node*, 32> small_words_{};
  Map<std::int64_t, Node*> words_{pool};
  Map<std::int64_t, Node*> floats_{pool};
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

template <typename Visitor>
void for_each_node(FrameState& state, Visitor&& visit) {
  for (FrameState::Entry& entry : state.entries) for_each_node(entry.value, visit);
  for (VirtualObject* object : state.objects) for_each_node(*object, visit);
}

// Calls `visit` with a reference to each of the node's inputs, and to each node that its exit needs. Nodes share frame
// states, so only a change that is right for the whole graph may be made through those.
template <typename Visitor>
void for_each_use(Node& node, Visitor&& visit) {
  for (Node*& input : node.inputs) visit(input);
  if (node.exit != nullptr) for_each_node(*node.exit, visit);
}

// Gives every use of a node that has a Node::replacement that one, and takes replaced phis out of their blocks.
void resolve_replacements(Graph& graph);

// Nodes are numbered in the order of their lines, and no address is shown, so the text is the same on every run.
std::string to_text(const Graph& graph);

// Throws std::logic_error if the graph breaks a rule of its form.
void verify(const Graph& graph);
// The part of that which is cheap enough for every compilation: no code reads an object that has not been allocated.
void verify_virtual_objects(const Graph& graph);

}  // namespace perigee::jit
