// The core of the builder. It adds nodes to a graph along a Path, and optimizes as it goes: it folds constants, and
// reuses what has been computed, loaded or checked already. It knows no instruction: the modules in the folder above
// translate those, through this interface.
//
// How a path ends. A function that ends the path is [[noreturn]], like a `goto` in the code that is being built. So are
// `guard` and `when` in effect, where the builder can tell that nothing is left of the path. Building then goes on in
// the innermost `when`, `join` or instruction. So the C++ reads like the code that it makes:
//
//   b.guard(has_tag(tag, Tag::integer));                                   // otherwise exit
//   b.when(is_less(x, 0), [&] { finish_with(b, integer(b, negated)); });   // if (x < 0) { result = -x; goto next; }
//   finish_with(b, integer(b, x));                                         // result = x; goto next;
//
// A path ends by a long jump, which runs no destructor. Whatever translates an instruction may therefore own no memory
// but the pool's: it uses List, and not std::vector.
#pragma once

#include <initializer_list>

#include "compiler/support/long_jump.h"
#include "vm/jit/builder/core/attempt.h"
#include "vm/jit/builder/core/callback.h"
#include "vm/jit/builder/core/check.h"
#include "vm/jit/builder/core/hook_counter.h"
#include "vm/jit/builder/core/inline_frame.h"
#include "vm/jit/builder/core/samples.h"
#include "vm/jit/builder/core/stack.h"
#include "vm/jit/builder/core/virtual_objects.h"
#include "vm/jit/code/code.h"
#include "vm/jit/code/scratch.h"
#include "vm/runtime/state.h"

namespace perigee::jit {

class Builder {
 public:
  Builder(State& runtime, Graph& built, Code& compiled, Attempt& current_attempt);

  // The instruction that is being translated.

  [[nodiscard]] InlineFrame& frame() const { return *path_.translated.frame; }
  [[nodiscard]] Instruction* pc() const { return path_.translated.pc; }
  [[nodiscard]] const Feedback& feedback() const { return frame().profile.at(pc()); }
  [[nodiscard]] bool saw(Feedback::Event event) const { return feedback().saw(event); }
  // How often exits to it have invalidated earlier code of the function that is being compiled.
  [[nodiscard]] int failures_here() const { return code.profile->failures.at(pc()); }
  [[nodiscard]] int slot_at(std::uint32_t offset) const { return frame().base + register_at(offset); }
  // The instruction before is complete, and exits go to this one from here on.
  void move_to(Position position);
  // What follows belongs to that instruction, which must not exit any more.
  void continue_in(Position position) { path_.translated = position; }
  void begin_instruction(std::uint32_t place);

  // Values (values.cpp).

  Node* constant(Term term);
  Node* float_constant(double value);
  Node* address_constant(std::uintptr_t address);
  // The code is discarded when the object dies. It may be null.
  Node* object_constant(Object* object);
  Boxed constant_value(Value value);
  // A node of its own, for a constant that has a history.
  Node* unique_constant(std::int64_t value, Meaning meaning);
  Node* compute(Op op, Term left, Term right);
  Node* compute(Op op, Node* input);
  // Exits if no integer is equal to the float.
  Node* exact_integer(Node* number);
  Node* select(Check check, Term if_true, Term if_false);
  // It takes no branch.
  Check is_one_of(Node* node, std::span<Node* const> constants);
  Node* as_word(Node* payload);
  Node* as_float(Node* payload);
  // False if the payload is known to be of another type. Such a pair can only be on a path that is never taken.
  [[nodiscard]] bool fits(Tag tag, const Node* payload) const;
  // What a node or a value has been found to be since this instruction began.
  [[nodiscard]] Node* current(Node* node) const;
  [[nodiscard]] Boxed current(Boxed value) const;
  void replace(Node* old_node, Node* new_node);

  // Memory (memory.cpp).

  Node* pointer_to(Address address);
  Node* load(Address address, Rep rep = Rep::word);
  // What a load would give, if that is at hand, and otherwise null.
  [[nodiscard]] Node* recall(Address address) const;
  void store(Address address, Term value);
  // Learns what is there, without a load or a store.
  void know(Address address, Node* value);
  // The same two for the raw value that a table has for a name, where its address is not known. Any store of the
  // class `tags`, or of its pair for payloads, forgets it.
  [[nodiscard]] std::optional<Boxed> recall_field(Node* table, Node* name) const;
  void know_field(Node* table, Node* name, Boxed value, Aliases tags);
  // Something else than a store of the builder's has changed those.
  void clobber(Aliases aliases);
  // Subtracts there, and takes the exit, if there is one, when that leaves less than zero.
  Node* count_down(Address address, int amount, std::optional<ExitReason> reason = {});
  // A node whose result depends on its first and last input, its immediate and that memory.
  Node* query(Op op, std::initializer_list<Node*> inputs, std::int64_t immediate, Aliases aliases);

  template <typename T>
  [[nodiscard]] Address in_state(const T& member, const char* label) const {
    return {
        .start = state_node_, .offset = scratch::offset_in(state, &member), .width = Width{sizeof(T)}, .label = label};
  }

  template <typename Result, typename... Parameters>
  Node* call_helper(Result (*helper)(State&, Parameters...) noexcept,
                    std::conditional_t<true, Term, Parameters>... arguments) {
    static_assert(sizeof...(Parameters) <= 5, "the back ends pass arguments only in registers");
    const Rep rep = std::is_void_v<Result> ? Rep::none : std::is_same_v<Result, double> ? Rep::floating : Rep::word;
    return call_address(reinterpret_cast<std::intptr_t>(helper), rep, {arguments...});
  }

  // Control (control.cpp).

  // Whether the check holds, if that is known.
  std::optional<bool> decide(Check check);
  // Exits unless it holds.
  void guard(Check check, ExitReason reason = ExitReason::wrong_guess);
  // It is known to hold from here on.
  void assume(Check check);
  // Builds `taken` where the check holds, and goes on where it does not. `share` is one of the `odds`.
  void when(Check check, Then<> taken, float share = odds::even);
  // The block has ended in a terminator with two successors.
  [[noreturn]] void fork(Then<> first, Then<> second);
  [[noreturn]] void exit(ExitReason reason);
  // Gives the machine to `handler`, with everything stored. When it comes back, only constants are known.
  void hand_over(Op op, Node* handler, int base, Fallback& fallback);
  // Adds a node just as it is.
  Node* emit(Op op, std::initializer_list<Node*> inputs = {}, std::int64_t immediate = 0);
  FrameState* frame_state(ExitReason reason);

  // Paths as a whole, for those who join them and order them (control.cpp).

  // Runs `build` until it returns or its path ends.
  void try_path(Callback<> build);
  // The path has a terminator, or has been taken.
  [[noreturn]] void end_path() { long_jump(*path_end_); }
  [[nodiscard]] const Path& path() const { return path_; }
  Path take_path() { return std::exchange(path_, Path(pool)); }
  void resume(Path path) { path_ = std::move(path); }
  // `work` must not end the path.
  void on_path(Path& other, Callback<> work);

  State& state;
  Graph& graph;
  Code& code;
  Attempt& attempt;
  Dependencies& dependencies;  // the only way to change the heap
  Pool pool;                   // for all that the graph does not keep
  Stack stack;
  VirtualObjects objects;
  HookCounter hook_counter;
  Samples samples;

 private:
  Node* append(Op op, Rep rep, std::span<Node* const> inputs, std::int64_t immediate = 0);
  Node* append_access(Op op, Rep rep, Address address, Node* value = nullptr);
  Node* call_address(std::intptr_t helper, Rep rep, std::initializer_list<Term> arguments);
  Node* simplify(Op op, Node* left, Node* right);
  Check resolved(Check check);
  void start_successor(Block* from, float share);
  [[nodiscard]] Node* recall(const Fact::Question& question) const;
  Node* remember(const Fact::Question& question, Node* answer, Aliases aliases = alias::constant);

  Path path_;
  JumpBuffer* path_end_ = nullptr;
  Node* state_node_;
  std::array<Node*, 32> small_words_{};
  Map<std::int64_t, Node*> words_;
  Map<std::int64_t, Node*> floats_;
  std::uint32_t fact_count_ = 0;
};

inline Boxed nil(Builder& b) { return {b.constant(Tag::nil)}; }
inline Boxed boolean(Builder& b, Check check) { return {b.select(check, Tag::true_value, Tag::false_value)}; }
inline Boxed boxed(Builder& b, Tag tag, Term payload) { return {b.constant(tag), b.constant(payload)}; }
inline Boxed integer(Builder& b, Term payload) { return boxed(b, Tag::integer, payload); }
inline Boxed floating(Builder& b, Node* payload) { return boxed(b, Tag::floating, payload); }

template <typename T>
Node* address_constant(Builder& b, T* address) {
  return b.address_constant(reinterpret_cast<std::uintptr_t>(address));
}

// It remembers whether it has been stored, as it must then be wiped when its frame ends.
inline Node* link_constant(Builder& b, Link link) {
  return b.unique_constant(static_cast<std::int64_t>(link.word()), Meaning::link);
}

// For a helper's argument. It allocates an object that is virtual.
inline Node* payload_word(Builder& b, Boxed value) {
  return value.payload != nullptr ? b.as_word(b.objects.materialize(value.payload)) : b.constant(0);
}

inline Address scratch_word(Builder& b, std::size_t index) { return b.in_state(b.state.scratch[index], "scratch"); }
inline Address open_end(Builder& b) { return b.in_state(b.state.open_end, "open_end"); }

// At an entry, or a turn of a loop.
inline void count_run(Builder& b) {
  if (b.code.tier->next == nullptr) return;
  const Address runs{.start = address_constant(b, &b.code.runs_until_optimized), .label = "runs"};
  b.count_down(runs, 1, ExitReason::time_to_optimize);
}

// Exits if the State needs attention.
inline void poll(Builder& b, ExitReason reason) {
  b.guard(are_disjoint(b.load(b.in_state(b.state.attention, "attention")), b.code.unserved_attention()), reason);
}

}  // namespace perigee::jit
