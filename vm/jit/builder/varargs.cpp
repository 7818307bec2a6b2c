#include "vm/jit/builder/varargs.h"

#include "vm/jit/builder/fallbacks.h"
#include "vm/jit/builder/jumps.h"
#include "vm/jit/builder/speculation.h"
#include "vm/jit/settings/tuning.h"

namespace perigee::jit {
namespace {

// In memory.
struct Extras {
  Node* first;
  Node* count;
};

int first_inlined_extra(const InlineFrame& frame) { return frame.result_slot + 1 + frame.function().parameter_count; }

Extras find_extras(Builder& b) {
  const InlineFrame& frame = b.frame();
  const int end = frame.base - 1;
  if (!frame.returns_for_real()) {
    for (int slot = first_inlined_extra(frame); slot < end; ++slot) b.stack.pin(slot);
    return {b.stack.pointer_to(first_inlined_extra(frame)), b.constant(end - first_inlined_extra(frame))};
  }
  // Link::distance, less the function and its parameters.
  Node* link = b.load(b.stack.address_of(end).tag.in_class(alias::constant));
  Node* count = b.compute(Op::subtract, b.compute(Op::shift_right, link, Link::distance_shift),
                          frame.function().parameter_count + 2);
  return {b.compute(Op::subtract, b.stack.pointer_to(end), b.compute(Op::multiply, count, sizeof(Value))), count};
}

// The index, from 0, is not negative. Past the end, this reads the slot after the extras, and gives nil.
Boxed extra_at(Builder& b, Extras extras, Node* index) {
  const Check is_present = is_less(index, extras.count);
  Node* offset = b.compute(Op::multiply, b.select(is_present, index, extras.count), sizeof(Value));
  const ValueAddress extra = ValueAddress::at(Address{extras.first}.indexed(offset, 1));
  Node* tag = b.select(is_present, b.load(extra.tag), Tag::nil);
  return {tag, b.load_payload(extra.payload, tag)};
}

// `select(i, ...)` and `select("#", ...)` would copy all the extras to use one or none, which makes a loop over them
// quadratic. This translates the call too, and returns if the next instruction is not one of those.
void try_select(Builder& b) {
  Instruction* call = b.pc() + 1;
  const int callee = b.slot_at(call->a);
  const int selector = callee + 1;
  if ((call->plain != Opcode::call_open && call->plain != Opcode::tail_call) || selector + 1 != b.slot_at(b.pc()->a))
    return;
  const Feedback& seen = b.frame().profile.at(call);
  const Cases<Target>& targets = seen.objects().targets;
  Object* builtin = targets.is_usable() && targets.count == 1 ? targets.items[0].key : nullptr;
  if (builtin == nullptr || builtin->kind != ObjectKind::native_function ||
      static_cast<NativeFunction*>(builtin)->intrinsic != Intrinsic::select) {
    return;
  }
  const Node* known = b.stack[selector].payload;
  const bool wants_count = is_count_selector(b.stack[selector]);
  const bool wants_one = call->c == 1 && tags_in(b, selector, seen.operands[0]).is_only(Tag::integer);
  const bool can_be_folded = !b.frame().returns_for_real() && known != nullptr && known->is_constant();
  if ((!wants_count && !wants_one) || can_be_folded) return;

  b.guard(is_equal(expect(b, callee, Tag::native_function), b.object_constant(builtin)));
  const Extras extras = find_extras(b);
  Boxed result = integer(b, extras.count);
  if (wants_one) {
    Node* position = expect(b, selector, Tag::integer);
    b.guard(is_below(b.compute(Op::add, position, -1), INT32_MAX));  // some dialects cut a larger one to 32 bits
    result = extra_at(b, extras, b.compute(Op::add, position, -1));
  }
  b.count_instruction();
  b.continue_in({&b.frame(), call});
  finish_call(b, {result});
}

[[noreturn]] void copy_inlined_extras(Builder& b, int destination) {
  const int first = first_inlined_extra(b.frame());
  const int available = b.frame().base - 1 - first;
  const int count = b.pc()->c == open_list ? available : b.pc()->c;
  for (int index = 0; index < count; ++index)
    index < available ? b.stack.copy(destination + index, first + index) : b.stack.write(destination + index, nil(b));
  if (b.pc()->c == open_list) b.stack.set_list_end(destination + count);
  go_on(b);
}

// How many values the instruction gives, or has always given. Negative if that varies.
int usual_count(Builder& b) {
  if (b.pc()->c != open_list) return b.pc()->c;
  const Feedback& user = b.frame().profile.at(b.pc() + 1);
  return user.list_end < 0 || user.saw(Feedback::list_size_varied) ? -1 : user.list_end - register_at(b.pc()->a);
}

}  // namespace

void translate_varargs(Builder& b) {
  const int destination = b.slot_at(b.pc()->a);
  const bool wants_all = b.pc()->c == open_list;
  const bool may_speculate = !b.saw(Feedback::is_unpredictable) && b.frame().function().proto->is_vararg;
  if (wants_all && may_speculate) try_select(b);
  if (!b.frame().returns_for_real()) copy_inlined_extras(b, destination);

  const int count = usual_count(b);
  if (!may_speculate || count < 0 || count > tuning::most_copied_varargs || destination + count > most_inlined_slots)
    fall_back(b);
  if (wants_all) b.guard(is_equal(find_extras(b).count, count));
  const Extras extras = find_extras(b);
  for (int index = 0; index < count; ++index)
    b.stack.write(destination + index, extra_at(b, extras, b.constant(index)));
  if (wants_all) b.stack.set_list_end(destination + count);
  go_on(b);
}

void translate_get_vararg(Builder& b) {
  const int key = b.slot_at(b.pc()->c);
  const TagSet tags = operand_tags(b, key, 0);
  if (!b.frame().function().proto->is_vararg || !(tags.is_only(Tag::integer) || tags.is_only(Tag::short_string)))
    fall_back(b);
  Node* payload = expect(b, key, tags.first());
  if (tags.is_only(Tag::short_string)) {
    b.guard(is_equal(payload, b.object_constant(b.state.strings.characters['n'])));
    finish_with(b, integer(b, find_extras(b).count));
  }
  const InlineFrame& frame = b.frame();
  if (payload->is_constant() && !frame.returns_for_real()) {
    const int first = first_inlined_extra(frame);
    const bool is_present = payload->value() >= 1 && payload->value() <= frame.base - 1 - first;
    finish_with(b, is_present ? b.stack.read(first + static_cast<int>(payload->value()) - 1) : nil(b));
  }
  b.when(is_less(payload, 1), [&] { finish_with(b, nil(b)); }, odds::seldom);
  finish_with(b, extra_at(b, find_extras(b), b.compute(Op::add, payload, -1)));
}

Node* find_result_slot(Builder& b) {
  static_assert(1 << Link::distance_shift == sizeof(Value), "a distance in bytes is in its place in a Link");
  if (!b.frame().function().proto->is_vararg) return b.stack.pointer_to(0);
  Node* link = b.load(b.stack.address_of(0).tag);
  return b.compute(Op::subtract, b.stack.pointer_to(root_base), b.compute(Op::bit_and, link, ~Link::flag_mask));
}

bool is_count_selector(const Slot& selector) {
  return tag_of(selector.tag) == Tag::short_string && selector.payload != nullptr && selector.payload->is_constant() &&
         selector.payload->as<String>()->view() == "#";
}

}  // namespace perigee::jit
