// The members of the VM's structures that compiled code reads and writes, each with its alias class.
#pragma once

#include <bit>

#include "vm/jit/ir/address.h"
#include "vm/runtime/state.h"

namespace perigee::jit {

namespace member {
// NOLINTBEGIN(bugprone-macro-parentheses): a type cannot have any
#define PERIGEE_MEMBER(name, type, path, aliases)                                          \
  inline constexpr Member name {                                                           \
    #name, offsetof(type, path), Width{sizeof(std::declval<type&>().path)}, alias::aliases \
  }
// NOLINTEND(bugprone-macro-parentheses)

PERIGEE_MEMBER(shape, Table, shape, shape);
PERIGEE_MEMBER(metatable, Table, metatable, metatable);
PERIGEE_MEMBER(slots, Table, slots, slots);
PERIGEE_MEMBER(dictionary, Table, dictionary, slots);
PERIGEE_MEMBER(slot_capacity, Table, slot_capacity, slots);
PERIGEE_MEMBER(array, Table, array, array);
PERIGEE_MEMBER(array_capacity, Table, array_capacity, array);
PERIGEE_MEMBER(hash_part, Table, hash, array);

PERIGEE_MEMBER(is_dictionary, Shape, is_dictionary, constant);
PERIGEE_MEMBER(slot_count, Shape, slot_count, constant);
PERIGEE_MEMBER(index_slot, Shape, index_slot, constant);
PERIGEE_MEMBER(watch, Shape, watch, constant);
PERIGEE_MEMBER(key_filter, Shape, key_filter, constant);
PERIGEE_MEMBER(key_list, Shape, key_list, constant);
PERIGEE_MEMBER(key_capacity, KeyList, capacity, constant);

PERIGEE_MEMBER(bucket_mask, HashPart, bucket_mask, hash);
PERIGEE_MEMBER(used_entries, HashPart, used, untracked);
// Both halves of a loop are accessed together, since a wide load after a narrow store stalls the processor.
static_assert(offsetof(HashPart::Loop, next) == 0 && std::endian::native == std::endian::little);
PERIGEE_MEMBER(loop, HashPart, loop, untracked);
PERIGEE_MEMBER(outer_loop, HashPart, outer_loop, untracked);
PERIGEE_MEMBER(key_tag, HashEntry, key_tag, untracked);
PERIGEE_MEMBER(shows_minus_zero, HashEntry, shows_minus_zero, untracked);
PERIGEE_MEMBER(key_payload, HashEntry, key_bits, untracked);
PERIGEE_MEMBER(entry_tag, HashEntry, value_tag, entry_tag);
PERIGEE_MEMBER(entry_payload, HashEntry, value_bits, entry_payload);

PERIGEE_MEMBER(string_length, String, length, constant);
PERIGEE_MEMBER(string_data, String, data, constant);
PERIGEE_MEMBER(string_hash, String, hash, constant);

PERIGEE_MEMBER(function, Closure, function, constant);
PERIGEE_MEMBER(entry, Function, entry, untracked);
PERIGEE_MEMBER(frame_size, Function, frame_size, untracked);
PERIGEE_MEMBER(builtin_entry, NativeFunction, entry, untracked);
PERIGEE_MEMBER(location, Upvalue, location, upvalue_location);
PERIGEE_MEMBER(next_open, Upvalue, next_open, untracked);
PERIGEE_MEMBER(open_upvalues, Thread, open_upvalues, untracked);

PERIGEE_MEMBER(opcode, Instruction, opcode, untracked);
PERIGEE_MEMBER(handler, Instruction, handler, untracked);
PERIGEE_MEMBER(callee_offset, Instruction, a, untracked);
PERIGEE_MEMBER(wanted_results, Instruction, c, untracked);

PERIGEE_MEMBER(thread, State, thread, constant);
PERIGEE_MEMBER(interrupt_flags, State, interrupt_flags, untracked);
PERIGEE_MEMBER(hook_countdown, Thread, hook_countdown, untracked);
PERIGEE_MEMBER(is_in_hook, Thread, is_in_hook, untracked);
#undef PERIGEE_MEMBER

// HashPart::loop_id, with outer_loop_id in its upper half.
static_assert(offsetof(HashPart, outer_loop_id) == offsetof(HashPart, loop_id) + sizeof(LoopId));
inline constexpr Member loop_ids{"loop_ids", offsetof(HashPart, loop_id), Width::four, alias::untracked};

// From a table's `array`.
inline constexpr Member array_header{"array_header", -Table::array_header_size, Width::word, alias::untracked};
inline constexpr Member length_guess{"length_guess", -Table::array_header_size, Width::four, alias::untracked};
}  // namespace member

}  // namespace perigee::jit
