// Xbyak, with knowledge of where the nodes of a graph are.
//
// Any node may be in a register, in a spill slot or a constant, so each method says which scratch register it may use
// to get at one. Between two nodes, the scratch registers hold nothing.
#pragma once

#define XBYAK_NO_OP_NAMES
#include <xbyak/xbyak.h>
// On Windows, Xbyak brings in the system's header with these macros.
#undef near
#undef far

#include <deque>
#include <utility>
#include <vector>

#include "vm/jit/backend/backend.h"
#include "vm/jit/backend/outline.h"
#include "vm/jit/backend/x64/convention.h"
#include "vm/jit/code/scratch.h"

namespace perigee::jit {

// x86's condition codes. Flipping the lowest bit gives the opposite one.
enum class Flags : std::uint8_t {
  overflow = 0,
  below = 2,
  above_equal,
  equal,
  not_equal,
  below_equal,
  above,
  negative = 8,
  unordered = 10,
  less = 12,
  greater_equal,
  less_equal,
  greater,
};

constexpr Flags opposite(Flags flags) { return static_cast<Flags>(static_cast<std::uint8_t>(flags) ^ 1); }

// The jumps to an unbound Label form a chain through their own displacements. Xbyak's labels take several allocations
// each, and serve only for the constants and for short jumps within a node.
class Assembler : public Xbyak::CodeGenerator {
 public:
  using Reg64 = Xbyak::Reg64;
  using Xmm = Xbyak::Xmm;

  Assembler(std::span<std::uint8_t> buffer, const State& state, const Allocation& allocation)
      : CodeGenerator(buffer.size(), buffer.data()), state_(state), allocation_(allocation) {}

  static bool is_immediate(const Node* node) {
    return node->is_constant() && node->value() == static_cast<std::int32_t>(node->value());
  }
  static Location location_of(const Xbyak::Reg& reg) {
    return {reg.isXMM() ? Location::Kind::float_register : Location::Kind::word_register,
            static_cast<std::uint8_t>(reg.getIdx())};
  }

  [[nodiscard]] Location location_of(const Node* node) const;
  [[nodiscard]] bool is_in_register(const Node* node) const;
  [[nodiscard]] bool is_spilled(const Node* node) const { return location_of(node).kind == Location::Kind::spill_slot; }

  Xbyak::RegExp in_state(const void* member) { return rdi + scratch::offset_in(state_, member); }
  Xbyak::Address scratch_word(std::size_t index) { return qword[in_state(&state_.scratch.locations[index])]; }
  Xbyak::Address spill_slot(const Node* node) { return scratch_word(scratch::spill_slots + location_of(node).index); }
  Xbyak::Address sized(Width width, const Xbyak::RegExp& address);
  Xbyak::Address pooled(std::uint64_t constant);

  // The node's own register, or else `spare` with its value.
  Reg64 word_in(const Node* node, const Reg64& spare);
  Xmm float_in(const Node* node, const Xmm& spare);

  // Calls `use` with the node as a register or as memory, which needs no scratch register.
  template <typename User>
  void with_operand(const Node* node, User use) {
    if (node->is_constant()) return use(pooled(node->value()));
    if (is_spilled(node)) return use(spill_slot(node));
    if (node->rep == Rep::floating) return use(Xmm(location_of(node).index));
    use(Reg64(location_of(node).index));
  }

  // Where to compute a node: its own register, or else rax or xmm15. `finish` then puts it in its location.
  [[nodiscard]] Reg64 word_for(const Node* node) const {
    return is_in_register(node) ? Reg64(location_of(node).index) : rax;
  }
  [[nodiscard]] Xmm float_for(const Node* node) const {
    return is_in_register(node) ? Xmm(location_of(node).index) : xmm15;
  }
  void finish(const Node* node, const Xbyak::Reg& result) { move(location_of(node), location_of(result)); }

  // That of a load, a store or an `address`. May use rax, and rdx for a moment.
  Xbyak::RegExp address_of(const Node* node);

  // These leave the flags alone. One into a spill slot may use rax.
  void move(Location to, Location from);
  void move(Location to, const Node* from);
  void move(const Xbyak::Reg& to, const Node* from) { move(location_of(to), from); }
  // As if all at once. May use rax, and xmm14 to break a cycle.
  void move_all(const std::vector<Move>& moves) { move_in_parallel(*this, moves, location_of(xmm14)); }

  // The last input of the node, or any node, to memory. May use rdx.
  void store(Width width, const Xbyak::RegExp& address, const Node* value);

  // A Value, at that offset from the base. `payload` may be null. May use rdx.
  void store_in_frame(std::int64_t offset, const Node* tag, const Node* payload);

  // Keeps the registers that `node` must not disturb while `make_call` sets arguments and calls.
  template <typename Caller>
  void preserving(const Node* node, Caller make_call) {
    const std::vector<Location> saved = allocation_.to_save_around(node);
    save(saved);
    make_call();
    restore(saved);
  }

  void bind(Label& label);
  void jump(Label& label);
  void jump_if(Flags flags, Label& label);

  // The arguments are where System V has them. `is_float` tells the kind of each but the State.
  void call_function(std::uintptr_t function, const std::vector<bool>& is_float);
  template <typename Result, typename... Words>
  void call_function(Result (*function)(State&, Words...) noexcept) {
    call_function(reinterpret_cast<std::uintptr_t>(function),
                  std::vector<bool>(has_windows_convention ? sizeof...(Words) : 0));
  }

  // These move a Handler's arguments, on Windows alone. The first overwrites rcx and r8.
  void give_handler_arguments();
  void take_handler_arguments();
  void jump_to(Handler handler) {
    give_handler_arguments();
    jmp(pooled(reinterpret_cast<std::uintptr_t>(handler)));
  }

  void emit_constant_pool();

 protected:
  const State& state_;
  const Allocation& allocation_;

 private:
  bool jump_a_short_way(int opcode, const Label& label);
  void emit_displacement(Label& label);
  void save(std::span<const Location> locations);
  void restore(std::span<const Location> locations);

  std::deque<std::pair<std::uint64_t, Xbyak::Label>> pool_;
};

}  // namespace perigee::jit
