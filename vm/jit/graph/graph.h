// The JIT's intermediate form: blocks of nodes in SSA form, close to machine instructions but for no particular
// machine.
//
// A Lua value is two nodes, its tag and its payload, so a value whose type is known has a constant for a tag and needs
// no boxing. A guess is a `guard`, which leaves for the interpreter with a FrameState if it is wrong.
//
// Invariant: no node is used after a `call` or a `detour` that follows it, except a constant. At those, everything is
// on the Lua stack, exactly as the interpreter would have it.
#pragma once

#include <cstdint>
#include <deque>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "compiler/support/arena.h"
#include "vm/jit/budget.h"
#include "vm/jit/feedback.h"
#include "vm/jit/graph/pool.h"

namespace perigee::jit {

// X(name, whether it must stay even if nothing uses it)
// clang-format off
#define PERIGEE_OPERATIONS(X)                                                                           \
  X(constant, false)         /* `value` */                                                              \
  X(state, false)            /* the address of the State */                                             \
  X(base, false)             /* the base of the compiled function's own frame */                        \
  X(virtual_object, false)   /* stands for a table or a closure that has not been allocated */          \
  X(phi, false)              /* an input for each predecessor */                                        \
  X(load, false)             /* from in[0] + in[1] * scale + value; in[1] may be absent */              \
  X(store, true)             /* the last input, likewise */                                             \
  X(address, false)          /* that address itself */                                                  \
  X(add, false)                                                                                         \
  X(subtract, false)                                                                                    \
  X(multiply, false)                                                                                    \
  X(multiply_high, false)    /* unsigned */                                                             \
  X(floor_divide, false)     /* the divisor is neither 0 nor -1 */                                      \
  X(floor_modulo, false)                                                                                \
  X(bit_and, false)                                                                                     \
  X(bit_or, false)                                                                                      \
  X(bit_xor, false)                                                                                     \
  X(shift_left, false)       /* by 0 to 63 */                                                           \
  X(shift_right, false)                                                                                 \
  X(shift_right_signed, false)                                                                          \
  X(float_add, false)                                                                                   \
  X(float_subtract, false)                                                                              \
  X(float_multiply, false)                                                                              \
  X(float_divide, false)                                                                                \
  X(float_minimum, false)    /* in[0] < in[1] ? in[0] : in[1] */                                        \
  X(float_maximum, false)    /* in[0] > in[1] ? in[0] : in[1] */                                        \
  X(float_and, false)        /* on the bits */                                                          \
  X(float_xor, false)                                                                                   \
  X(float_sqrt, false)                                                                                  \
  X(float_floor, false)                                                                                 \
  X(float_ceil, false)                                                                                  \
  X(integer_to_float, false)                                                                            \
  X(float_to_integer, false) /* truncates; gives the smallest integer if it does not fit */             \
  X(bits_to_float, false)                                                                               \
  X(float_to_bits, false)                                                                               \
  X(select, false)           /* `test` of in[0] and in[1] ? in[2] : in[3] */                            \
  X(metamethods, false)      /* Shape::metamethods of a metatable, or 0 for none */                     \
  X(find_entry, false)       /* in the HashPart in[0], by the hash in[1]: the key in[2] with the tag `value`, or 0 */ \
  X(guard, true)             /* exits unless `test` holds */                                            \
  X(count_down, true)        /* decrements the counter at `value` in the State; exits below zero */     \
  X(allocate, false)         /* a cell of the size class `value`; exits if there is no memory */        \
  X(barrier, true)           /* for a store into in[0] of the tag in[1] with the payload in[2] */       \
  X(call_helper, true)       /* the C++ function at `value`, with the State before the inputs */        \
  X(call, true)              /* jumps to the Handler in[0] with the base in[1]; the Detour at `value` comes back */ \
  X(detour, true)            /* likewise, but the Handler gets the Detour's instruction */              \
  /* The last node of a block is one of these. */                                                       \
  X(jump, true)                                                                                         \
  X(branch, true)            /* to the first successor if `test` holds */                               \
  X(branching_detour, true)  /* to the first successor if the instruction jumps */                      \
  X(exit, true)                                                                                         \
  X(return_one, true)        /* the tag in[0] and the payload in[1], or nothing if `value` is 0 */      \
  X(leave, true)             /* jumps to the Handler in[0] with the base in[1] and the pc in[2] */

enum class Op : std::uint8_t {
#define PERIGEE_ENUMERATOR(name, is_needed) name,
  PERIGEE_OPERATIONS(PERIGEE_ENUMERATOR)
#undef PERIGEE_ENUMERATOR
};
// clang-format on

std::string_view name_of(Op op);
bool has_effect(Op op);
constexpr bool is_terminator(Op op) { return op >= Op::jump; }

enum class Rep : std::uint8_t { none, word, floating };

// Narrow loads extend with zeros.
enum class Width : std::uint8_t { byte = 1, two = 2, four = 4, word = 8 };

enum class Relation : std::uint8_t { equal, less, below, disjoint, float_equal, float_less, float_less_equal };

// `below` is unsigned, and two words are `disjoint` if no bit is set in both.
struct Test {
  Relation relation = Relation::equal;
  bool is_negated = false;
};

struct Block;
struct FrameState;

struct Node {
  [[nodiscard]] bool is_constant() const { return op == Op::constant; }
  [[nodiscard]] bool is_virtual() const { return op == Op::virtual_object; }
  [[nodiscard]] bool is(std::int64_t number) const { return is_constant() && value == number; }
  [[nodiscard]] bool has_index() const { return inputs.size() == (op == Op::store ? 3 : 2); }
  template <typename T>
  [[nodiscard]] T* as() const {
    return reinterpret_cast<T*>(value);
  }

  Op op = Op::constant;
  Rep rep = Rep::none;
  Width width = Width::word;
  std::uint8_t scale = 1;
  Test test = {};
  bool is_folded = false;       // a load that the next node makes as part of its comparison
  bool was_stored = false;      // on some path: a Link to the stack, or a virtual object to the heap
  TagSet tags = TagSet::all();  // if this is a tag, what it may be
  std::uint32_t id = 0;
  std::uint32_t use_count = 0;
  std::uint32_t place = 0;  // see State::number_place
  std::int64_t value = 0;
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
  [[nodiscard]] bool is_closure() const { return function != nullptr; }

  Node* identity = nullptr;

  Shape* shape = nullptr;
  std::uint32_t slot_capacity = 0;
  std::uint32_t length_guess = 0;
  std::span<Boxed> slots = {};
  std::span<Boxed> items = {};
  Node* owner = nullptr;  // a table's metatable (or the constant 0), or the closure that a closure is made in

  Function* function = nullptr;
  int frame_base = 0;  // of the frame whose registers it captures
};

enum class ExitReason : std::uint8_t {
  wrong_guess,  // the instruction's feedback should now show why
  new_path,     // code that had not run, or a value at the entry that had not been seen
  past_array,   // a loop that is about to begin might run past the end of an array
  attention,    // a collection, a hook or an interrupt
  time_to_collect,
  rare_case,  // nothing to learn from
};

// Stack slots are numbered from that of the compiled function itself, so its register 0 is slot 1.
inline constexpr int root_base = 1;
inline constexpr int no_list = -1;

// How to go on in the interpreter: what the stack lacks, frames of inlined calls included, and where.
struct FrameState {
  struct Entry {
    int slot;
    Boxed value;
  };

  ExitReason reason = ExitReason::wrong_guess;
  Function* function = nullptr;
  Instruction* pc = nullptr;
  int base = root_base;
  int list_end = no_list;  // the slot for State::open_end
  std::span<Entry> entries;
  std::span<VirtualObject*> objects;
};

struct Block {
  explicit Block(Pool& pool) : phis(pool), nodes(pool), predecessors(pool), successors(pool) {}

  [[nodiscard]] Node* terminator() const { return nodes.back(); }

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

std::string to_text(const Graph& graph);

// Throws std::logic_error if the graph breaks a rule of its form.
void verify(const Graph& graph);

}  // namespace perigee::jit
