// A buffer of A64 instructions, with labels, a pool of constants, and knowledge of where the nodes of a graph are.
//
// Any node may be in a register, in a spill slot or a constant, and any number may be too large for an instruction, so
// each method says which scratch register it may use. Between two nodes, the scratch registers hold nothing.
#pragma once

#include <map>
#include <vector>

#include "vm/jit/backend/arm64/encoder.h"
#include "vm/jit/backend/backend.h"
#include "vm/jit/backend/outline.h"
#include "vm/jit/code/scratch.h"

namespace perigee::jit::a64 {

// The three arguments of every Handler. Compiled code needs no pc, so x2 is a scratch register until it leaves.
inline constexpr X state_register{0};
inline constexpr X base_register{1};
inline constexpr X x2{2};
// The other scratch registers.
inline constexpr X x16{16};
inline constexpr X x17{17};
inline constexpr D d30{30};
inline constexpr D d31{31};

class Assembler {
 public:
  // An instruction that refers to a label takes its short form if that covers `reach` bytes.
  Assembler(const State& state, const Allocation& allocation, std::int64_t reach)
      : state_(state), allocation_(allocation), reach_(reach) {}

  void emit(Word instruction) { words_.push_back(instruction); }
  [[nodiscard]] std::size_t size() const { return words_.size() * sizeof(Word); }

  // Appends the constants. Nothing if some label was out of reach.
  std::optional<std::vector<std::uint8_t>> finish_code();

  void bind(Label& label);
  void jump(Label& label) { refer(b(), label); }
  void jump_if(Relative branch, Label& label);

  static Location location_of(X reg) { return {Location::Kind::word_register, static_cast<std::uint8_t>(reg)}; }
  static Location location_of(D reg) { return {Location::Kind::float_register, static_cast<std::uint8_t>(reg)}; }
  [[nodiscard]] Location location_of(const Node* node) const;
  [[nodiscard]] bool is_in_register(const Node* node) const;

  // The node's own register, or else `spare` with its value.
  X word_in(const Node* node, X spare);
  D float_in(const Node* node, D spare);
  // For an operand that reads register 31 as zero.
  X word_or_zero_in(const Node* node, X spare) { return node->is(0) ? X::zero : word_in(node, spare); }

  // Where to compute a node: its own register, or else x16 or d31. `finish` then puts it in its location.
  [[nodiscard]] X word_for(const Node* node) const { return is_in_register(node) ? X{location_of(node).index} : x16; }
  [[nodiscard]] D float_for(const Node* node) const { return is_in_register(node) ? D{location_of(node).index} : d31; }
  template <typename Register>
  void finish(const Node* node, Register result) {
    move(location_of(node), location_of(result));
  }

  // All moves leave the flags alone. One into a spill slot, or of a constant to a float register, may use x17.
  void set(X to, std::uint64_t constant);
  void move(Location to, Location from);
  void move(Location to, const Node* from);
  // As if all at once. May also use d30.
  void move_all(const std::vector<Move>& moves) { move_in_parallel(*this, moves, location_of(d30)); }

  // `operation` is add or adds. May use x17.
  void add_constant(X to, X from, std::int64_t constant, Arithmetic operation = Arithmetic::add);
  void compare(X left, std::int64_t constant);
  void apply_mask(Logic operation, X to, X from, std::uint64_t mask);

  // May use x2 for a large offset.
  void access(Access what, X start, std::int64_t offset);
  void access_state(Access what, const void* member) { emit(what.at(state_register, offset_of(member))); }
  [[nodiscard]] std::int64_t offset_of(const void* member) const { return scratch::offset_in(state_, member); }
  // Any node as a word or less. May use x17 and x2.
  void store(const Node* value, X start, std::int64_t offset);
  // A Value, at a small offset from the base. `payload` may be null. May use x16 and x17.
  void store_in_frame(std::int64_t offset, const Node* tag, const Node* payload);

  // Keeps the registers that `node` must not disturb while `make_call` sets arguments and calls.
  template <typename Caller>
  void preserving(const Node* node, Caller make_call) {
    std::vector<Location> saved = allocation_.to_save_around(node);
    saved.insert(saved.begin(), location_of(X::link));
    save(saved);
    make_call();
    restore(saved);
  }

  // Both use x16.
  template <typename Function>
  void call_function(Function* function) {
    set(x16, reinterpret_cast<std::uintptr_t>(function));
    emit(blr(x16));
  }
  void jump_to(Handler handler);

 protected:
  const State& state_;
  const Allocation& allocation_;

 private:
  struct Reference {
    Relative instruction;
    std::uint32_t position;
    std::uint32_t earlier;  // to the same label: an index plus one, or 0
  };

  void refer(Relative instruction, Label& label);
  Word resolve(Relative instruction, std::int64_t distance);
  void set(D to, std::uint64_t bits);
  void transfer(std::span<const Location> locations, bool loads);
  void save(std::span<const Location> locations);
  void restore(std::span<const Location> locations);

  std::int64_t reach_;
  bool is_out_of_reach_ = false;
  std::vector<Word> words_;
  std::vector<Reference> references_;
  std::map<std::uint64_t, Label> pool_;
};

}  // namespace perigee::jit::a64
