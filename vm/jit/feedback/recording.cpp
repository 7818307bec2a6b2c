#include "vm/jit/feedback/recording.h"

#include <algorithm>

#include "vm/interpreter/metamethods.h"
#include "vm/interpreter/tables.h"
#include "vm/jit/feedback/access_recording.h"
#include "vm/jit/feedback/cdata_recording.h"
#include "vm/object/safe_integers.h"
#include "vm/runtime/metatables.h"

namespace perigee::jit {
namespace {

// Null unless the word before this instruction is one that has run.
Feedback* previous_feedback(Site& site) {
  return site.profile.index_of(site.pc) != 0 && site.profile.at(site.pc - 1).count != 0 ? &site.profile.at(site.pc - 1)
                                                                                        : nullptr;
}

// A call's result is first seen by the instruction after it.
void record_previous_call(Site& site) {
  if (previous_feedback(site) == nullptr) return;
  const Instruction& previous = site.pc[-1];
  if (!is_call(previous.plain) || previous.plain == Opcode::iterator_call || previous.c == 0) return;
  Feedback& feedback = site.profile.at(&previous);
  feedback.add(feedback.result, at(site.base, previous.a).tag);
}

void record_list_end(Site& site) {
  const auto end = static_cast<std::int16_t>(std::min<std::ptrdiff_t>(site.state.open_end - site.base, INT16_MAX));
  if (site.feedback.list_end >= 0 && site.feedback.list_end != end) site.feedback.add(Feedback::list_size_varied);
  site.feedback.list_end = end;
}

void record_safe_integers(Site& site, Metamethod operation, std::int64_t left, std::int64_t right) {
  // Compiled code checks for a bound that is 64 times this, so that a sum that grows is noticed well before it exits.
  constexpr std::int64_t widest_narrow_result = 1 << 24;
  if (!keeps_safe_integers(operation)) return;
  std::int64_t result = 0;
  // Compiled code has no integer division by -1.
  if (!try_on_safe_integers(operation, left, right, result) || (operation == Metamethod::modulo && right == -1))
    site.feedback.add(Feedback::left_safe_integers);
  if (operation == Metamethod::multiply && static_cast<std::uint64_t>(left | right) >= narrow_factor_limit)
    site.feedback.add(Feedback::had_wide_factor);
  if (!is_safe_integer(result) || std::abs(result) > widest_narrow_result) site.feedback.add(Feedback::had_wide_result);
}

Function* record_operator(Site& site, Operands operands) {
  const auto [left, right] = operands;
  site.add_operand(0, left);
  site.add_operand(1, right);
  site.feedback.note_tags(left.tag, right.tag);
  const Metamethod metamethod = info_of(site.pc->plain).metamethod;
  if (left.is_integer() && right.is_integer() && rule::numbers_are_doubles(site.state.dialect))
    record_safe_integers(site, metamethod, left.as_integer(), right.as_integer());
  const bool is_decided = metamethod == Metamethod::equal && (left.tag != right.tag || left.is_identical(right));
  for (const Value& operand : {left, right}) {
    Table* metatable = operand.is_table() || operand.is_userdata() ? metatable_of(site.state, operand) : nullptr;
    if (metatable == nullptr) continue;
    site.feedback.add(Feedback::had_metatable);
    if (is_decided || !metatable->shape->may_have(metamethod)) continue;
    site.feedback.add(Feedback::called_metamethod);
    site.add_target(metatable, metatable);
    return function_in(metatable->get_metamethod(site.state, metamethod));
  }
  return nullptr;
}

void record_unpacking(Site& site, Value list) {
  if (!list.is_table()) return;
  const std::int64_t length = list.as_table()->length(site.state);
  if (length > tuning::longest_unpacked_list || site.feedback.unpacked_length.value_or(length) != length)
    return site.feedback.add(Feedback::unpacked_length_varied);
  site.feedback.unpacked_length = static_cast<std::uint8_t>(length);
}

Function* record_call(Site& site, Value callee, const Value* arguments, const Value* end) {
  for (int index = 0; index < 3 && arguments + index < end; ++index) site.add_operand(index, arguments[index]);
  if (callee.is_closure()) {
    site.add_target(callee.as_closure()->function, callee.as_object());
  } else if (callee.is_native_function()) {
    site.add_target(callee.as_object(), callee.as_object());
    const Intrinsic intrinsic = arguments != end ? callee.as_native_function()->intrinsic : Intrinsic::none;
    if (intrinsic == Intrinsic::table_unpack) record_unpacking(site, *arguments);
    if (intrinsic == Intrinsic::protected_call || intrinsic == Intrinsic::protected_call_with_handler) {
      callee = *arguments;
      if (callee.is_closure()) site.add_constant(site.objects().protected_function, function_in(callee));
    }
  } else {
    site.feedback.add(Feedback::called_metamethod);
    Table* metatable = callee.is_table() ? callee.as_table()->metatable : nullptr;
    if (metatable != nullptr) site.add_target(metatable, metatable);
    callee = metamethod_of(site.state, callee, Metamethod::call);
  }
  return function_in(callee);
}

Function* record_instruction(Site& site) {
  using enum Opcode;
  if (site.feedback.count < UINT32_MAX) ++site.feedback.count;
  if (site.profile.index_of(site.pc) == site.profile.first_index()) record_registers(site.profile.start, site.base);
  record_previous_call(site);
  if (uses_open_list(*site.pc)) record_list_end(site);
  if (const std::optional<Function*> handler = record_cdata_operands(site)) return *handler;

  Value* a = site.base + register_at(site.pc->a);
  switch (site.pc->plain) {
    case get_upvalue: site.feedback.add(site.feedback.result, record_upvalue(site, site.pc->b).tag); break;
    case set_upvalue: record_upvalue(site, site.pc->b); break;
    case get_field:
    case get_method: return record_get(site, record_receiver(site, at(site.base, site.pc->b)), site.pc->cache().key);
    case get_global: return record_get(site, record_environment(site, site.pc->b), site.pc->cache().key);
    case get_index: return record_get(site, at(site.base, site.pc->b), at(site.base, site.pc->c));
    case get_item: return record_get(site, at(site.base, site.pc->b), {site.pc->bits, Tag::integer});
    case set_field: return record_set(site, record_receiver(site, *a), site.pc->cache().key);
    case set_global: return record_set(site, record_environment(site, site.pc->a), site.pc->cache().key);
    case set_index: return record_set(site, *a, at(site.base, site.pc->c));
    case set_item: return record_set(site, *a, {site.pc->bits, Tag::integer});
    case concatenate:
      if (site.pc->c == 2) return record_operator(site, {at(site.base, site.pc->b), (&at(site.base, site.pc->b))[1]});
      for (const Value& operand : std::span(&at(site.base, site.pc->b), site.pc->c)) site.add_operand(0, operand);
      break;
    case for_prepare:
    case for_loop:
    case for_loop_by_one:
    case for_step:
    case for_step_by_one: {
      for (int index = 0; index < 3; ++index) site.add_operand(index, a[index]);
      const Value step = a[for_registers(site.pc->plain).step];
      if (step.is_number()) site.feedback.add(step.as_number() > 0 ? Feedback::stepped_up : Feedback::stepped_down);
      break;
    }
    case iterator_call: {
      const std::array arguments{(&at(site.base, site.pc->b))[1], at(site.base, site.pc->iteration.control)};
      record_iterator(site, arguments[0], arguments[1]);
      return record_call(site, at(site.base, site.pc->b), arguments.begin(), arguments.end());
    }
    case share_metatable:
      if (const Value its_class =
              a[2].is_table() ? a[2].as_table()->get_metamethod(site.state, Metamethod::index) : Value();
          its_class.is_table()) {
        site.add_constant(site.objects().table, its_class.as_table());
      }
      break;
    case iterator_loop:  // a loop may be left before this key has become its control value
      if (Feedback* step = previous_feedback(site); step != nullptr && site.pc[-1].plain == iterator_call)
        step->add(step->operands[1], a->tag);
      break;
    case get_vararg: site.add_operand(0, at(site.base, site.pc->c)); break;
    case call:
    case call_open:
    case tail_call: {
      const Value* end = list_end(site.state, site.base, site.pc->b);
      Function* callee = record_call(site, *a, a + 1, end);
      Function* handler = record_cdata_call(site, {a, end});
      return handler != nullptr ? handler : callee;
    }
    case return_none:
    case return_one:
    case return_values:
      if (Link::in(site.base[-1]).kind() == Link::Kind::results) site.feedback.add(Feedback::returned_to_list);
      break;
    case mark_to_close:
      site.profile.has_variables_to_close |= a->is_truthy();
      break;
      PERIGEE_ARITHMETIC_CASES
      PERIGEE_TEST_CASES
    case negate:
    case bit_not:
    case length:
      if (info_of(site.pc->plain).metamethod != Metamethod::none)
        return record_operator(site, operands_of(site.base, site.pc));
      site.add_operand(0, *a);
      break;
    case move:
    case load_constant:
    case load_nil:
    case new_table:
    case set_list:
    case build_data:
    case logical_not:
    case jump:
    case loop:
    case closure:
    case close:
    case enter_varargs:
    case varargs:
    case pack_varargs:
    case unpack_varargs:
    case require_nil:
    case tally:
    case breakpoint:
    case lower:
    case enter_compiled:
    case enter_baseline:
    case observe: break;
  }
  return nullptr;
}

}  // namespace

Function* record_operands(State& state, OptimizationSet optimizations, Profile& profile, Value* base, Instruction* pc) {
  Site site{state, optimizations, profile, profile.at(pc), base, pc};
  return record_instruction(site);
}

void record_registers(EntryPoint& entry, const Value* base) {
  for (TagSet& tags : entry.tags) tags.add((base++)->tag);
}

}  // namespace perigee::jit
