// The lowest layer of the builder: it adds nodes, guards and branches to a graph along a Path. It is a Reducer, and so
// folds constants and reuses what has been computed, loaded or checked already.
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
#include "vm/jit/builder/core/callback.h"
#include "vm/jit/builder/core/inline_frame.h"
#include "vm/jit/builder/core/options.h"
#include "vm/jit/code/code.h"
#include "vm/jit/code/scratch.h"
#include "vm/runtime/state.h"

namespace perigee::jit {

class Emitter : public Reducer {
 public:
  Emitter(State& runtime, Graph& built, Code& compiled, const BuildOptions& given);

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

  // Values (values.cpp).

  Node* address_constant(std::uintptr_t address);
  // The code is invalidated when the object dies. It may be null.
  Node* object_constant(Object* object);
  Boxed constant_value(Value value);
  // Exits if no integer is equal to the float.
  Node* exact_integer(Node* number);
  Node* select(Check check, Term if_true, Term if_false);
  // It takes no branch.
  Check is_one_of(Node* node, std::span<Node* const> constants);
  // False if the payload is known to be of another type. Such a pair can only be on a path that is never taken.
  [[nodiscard]] bool fits(Tag tag, const Node* payload) const;
  // What a node or a value has been found to be since this instruction began.
  [[nodiscard]] Node* current(Node* node) const;
  [[nodiscard]] Boxed current(Boxed value) const;
  void replace(Node* old_node, Node* new_node);
  // Null if the tag is known to have none.
  Node* load_payload(Address address, const Node* tag);
  // Subtracts there, and takes the exit, if there is one, when that leaves less than zero.
  Node* count_down(Address address, int amount, std::optional<ExitReason> reason = {});

  template <typename T>
  [[nodiscard]] Address in_state(const T& member, const char* label) const {
    return {
        .start = graph.state, .offset = scratch::offset_in(state, &member), .width = Width{sizeof(T)}, .label = label};
  }

  // For a helper that changes the memory of those alias classes.
  template <typename Result, typename... Parameters>
  Node* call_writing_helper(Aliases writes, Result (*helper)(State&, Parameters...) noexcept,
                            std::conditional_t<true, Term, Parameters>... arguments) {
    static_assert(sizeof...(Parameters) <= 5, "the back ends pass arguments only in registers");
    const Rep rep = std::is_void_v<Result> ? Rep::none : std::is_same_v<Result, double> ? Rep::floating : Rep::word;
    return call_address(reinterpret_cast<std::intptr_t>(helper), rep, writes, {arguments...});
  }
  // For one that changes none that is tracked.
  template <typename Result, typename... Parameters>
  Node* call_helper(Result (*helper)(State&, Parameters...) noexcept,
                    std::conditional_t<true, Term, Parameters>... arguments) {
    return call_writing_helper(0, helper, arguments...);
  }

  // Control (control.cpp).

  // Whether the check holds, if that is known.
  std::optional<bool> decide(Check check);
  // Exits unless it holds.
  void guard(Check check, ExitReason reason = ExitReason::wrong_guess) { guard_by(Op::guard, check, reason); }
  // The same for `index below size`, which a pass may hoist out of a loop.
  void check_bounds(Check is_inside) { guard_by(Op::check_bounds, is_inside, ExitReason::wrong_guess); }
  // It is known to hold from here on.
  void assume(Check check);
  // Builds `taken` where the check holds, and goes on where it does not. `share` is one of the `odds`.
  void when(Check check, Then<> taken, float share = odds::even);
  // The block has ended in a terminator with two successors.
  [[noreturn]] void fork(Then<> first, Then<> second);
  [[noreturn]] void exit(ExitReason reason);
  // The instruction has not begun.
  void add_checkpoint() { emit(Op::checkpoint)->exit = frame_state(ExitReason::rare_case); }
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
  Code& code;
  const BuildOptions& options;
  Dependencies& dependencies;      // the only way to change the heap
  Pool pool;                       // for all that the graph does not keep
  List<const String*> field_keys;  // in the order of their alias classes

 protected:
  Path path_;

 private:
  Node* call_address(std::intptr_t helper, Rep rep, Aliases writes, std::initializer_list<Term> arguments);
  Check resolved(Check check);
  void guard_by(Op op, Check check, ExitReason reason);
  void start_successor(Block* from, float share);

  JumpBuffer* path_end_ = nullptr;
};

inline Boxed nil(Emitter& b) { return {b.constant(Tag::nil)}; }
inline Boxed boolean(Emitter& b, Check check) { return {b.select(check, Tag::true_value, Tag::false_value)}; }
inline Boxed boxed(Emitter& b, Tag tag, Term payload) { return {b.constant(tag), b.constant(payload)}; }
inline Boxed integer(Emitter& b, Term payload) { return boxed(b, Tag::integer, payload); }
inline Boxed floating(Emitter& b, Node* payload) { return boxed(b, Tag::floating, payload); }

template <typename T>
Node* address_constant(Emitter& b, T* address) {
  return b.address_constant(reinterpret_cast<std::uintptr_t>(address));
}

// Each frame link gets a node of its own, so that we know whether it has reached the stack. If it has, the slot must be
// cleared on return.
inline Node* link_constant(Emitter& b, Link link) {
  return b.graph.unique_constant(static_cast<std::int64_t>(link.word()), Meaning::link);
}

template <typename T>
Address in_scratch(Emitter& b, T JitScratch::* member) {
  return b.in_state(b.state.scratch.*member, "scratch");
}
inline Address open_end(Emitter& b) { return b.in_state(b.state.open_end, "open_end"); }

// Exits if an interrupt flag is set.
inline void poll(Emitter& b, ExitReason reason) { b.emit(Op::poll)->exit = b.frame_state(reason); }

}  // namespace perigee::jit
