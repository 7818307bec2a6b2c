// The sequences of machine code that all tiers need, written once for every processor: the probe of the lookup cache,
// allocation, the write barrier's test, and a function's entry and return.
//
// Each is a template over a macro assembler: MacroAssembler for baseline code, and a back end's StubAssembler for
// optimized code. The caller picks the registers, and writes the slow paths. The assemblers have these in common:
//
//   Register, and the constants state_register, base_register and pc_register
//   copy, load, load_address, store, add, calculate, multiply, jump, jump_if, jump_to
//   shift_and_xor(target, shift, start, offset)   target = target << shift ^ the word at start + offset
//   jump_if_pair_is_equal(first, pair, label)     loads the first of two words, and compares it with the second
#pragma once

#include <bit>

#include "vm/jit/code/lookup_cache.h"
#include "vm/jit/code/scratch.h"
#include "vm/jit/stubs/operands.h"
#include "vm/object/link.h"
#include "vm/object/table.h"

namespace perigee::jit::stubs {

inline constexpr std::int64_t slot_size = sizeof(Value);
inline constexpr std::int64_t tag_offset = offsetof(Value, tag);

template <typename M>
using Register = typename M::Register;

template <typename M, typename T>
auto in_state(const M& /*assembler*/, const State& state, const T& member) {
  return memory_at(M::state_register, scratch::offset_in(state, &member), Width{sizeof(T)});
}

// The lookup cache

// Goes on with the byte offset of the key's slot in `answer`. Otherwise it jumps, with LookupCache::absent there if the
// shape lacks the key, and with more than that if the row has no entry for the shape. `answer` may be `table`.
template <typename M, typename Label>
void probe_lookup_cache(M& m, Register<M> answer, Register<M> spare, Register<M> table, const LookupCache::Entry* row,
                        Label&& unless_present) {
  constexpr int entry_shift = std::countr_zero(sizeof(LookupCache::Entry));
  m.load(answer, PERIGEE_FIELD(table, Table, shape));
  m.multiply(spare, answer, LookupCache::factor);
  m.calculate(Op::shift_right, spare, LookupCache::index_shift - entry_shift);
  m.calculate(Op::bit_and, spare, LookupCache::index_mask << entry_shift);
  m.shift_and_xor(answer, LookupCache::answer_bits, row, spare);
  m.jump_if(answer, Is::not_below, LookupCache::absent, unless_present);
}

// Turns the byte offset of a slot into its address.
template <typename M>
void locate_slot(M& m, Register<M> offset, Register<M> table) {
  m.add(offset, PERIGEE_FIELD(table, Table, slots));
}

// Allocation

// Takes the next cell of the size class's current run.
template <typename M, typename Label>
void allocate(M& m, const State& state, Register<M> cell, Register<M> spare, std::size_t size_class,
              Label&& if_run_is_used_up) {
  static_assert(offsetof(FreeRun, end) == offsetof(FreeRun, next) + sizeof(void*));
  const auto next = in_state(m, state, state.free_runs[size_class].next);
  m.jump_if_pair_is_equal(cell, next, if_run_is_used_up);
  m.load_address(spare, memory_at(cell, cell_sizes[size_class]));
  m.store(next, spare);
}

// The write barrier. A store needs it only if the owner is armed and the value is collectable.

template <typename M, typename Label>
void jump_if_armed(M& m, Register<M> owner, Label&& target) {
  m.jump_if(PERIGEE_FIELD(owner, Object, barrier), Is::unequal, static_cast<int>(Barrier::none), target);
}

// The tag is in a register or in memory.
template <typename M, typename Operand, typename Label, typename... Reach>
void jump_unless_collectable(M& m, Operand tag, Label&& target, Reach... reach) {
  m.jump_if(tag, Is::below, static_cast<int>(Tag::short_string), target, reach...);
}

// Entry

template <typename M, typename Label>
void check_stack(M& m, const State& state, Register<M> spare, std::int64_t frame_bytes, Label&& if_short) {
  m.load_address(spare, memory_at(M::base_register, frame_bytes));
  m.jump_if(spare, Is::above, in_state(m, state, state.stack_limit), if_short);
}

// Leaves the end of the parameters in `end`, for fill_missing_arguments.
template <typename M, typename Label>
void check_arguments(M& m, const State& state, Register<M> end, int parameter_count, Label&& if_missing) {
  m.load_address(end, memory_at(M::base_register, parameter_count * slot_size));
  m.jump_if(end, Is::above, in_state(m, state, state.open_end), if_missing);
}

// Gives nil to the parameters that the caller has left out. `again` is bound just before this.
template <typename M, typename Label>
void fill_missing_arguments(M& m, const State& state, Register<M> end, Label& again, Label& done) {
  m.calculate(Op::subtract, end, slot_size);
  m.store(memory_at(end, tag_offset), static_cast<int>(Tag::nil));
  m.jump_if(end, Is::above, in_state(m, state, state.open_end), again);
  m.jump(done);
}

// `flags` are bits of State::interrupt_flags.
template <typename M, typename Label>
void poll(M& m, const State& state, std::int32_t flags, Label&& if_set) {
  m.jump_if(in_state(m, state, state.interrupt_flags), Is::overlapping, flags, if_set);
}

// Return. Between these two, the result replaces the function's slot, and `link` must stay as it is.

// Goes on if the caller is compiled code that wants at most one result.
template <typename M, typename Label>
void find_compiled_caller(M& m, Register<M> link, Label&& otherwise) {
  m.load(link, memory_at(M::base_register, tag_offset - slot_size));
  m.calculate(Op::subtract, link, static_cast<std::int64_t>(Link::Kind::compiled));
  m.jump_if(link, Is::overlapping, Link::kind_mask, otherwise);
}

template <typename M>
void return_to_compiled_caller(M& m, Register<M> link) {
  m.calculate(Op::bit_and, link, static_cast<std::int64_t>(~Link::flag_mask));
  if (link != M::pc_register) m.copy(M::pc_register, link);
  m.jump_to(PERIGEE_FIELD(link, Instruction, handler));
}

}  // namespace perigee::jit::stubs
