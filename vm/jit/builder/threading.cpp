#include "vm/jit/builder/threading.h"
#include "vm/jit/settings/tuning.h"

namespace perigee::jit {
namespace {

Slot register_of(const Path& path, std::uint32_t offset) {
  const int index = path.translated.frame->base + register_at(offset);
  return index < std::ssize(path.slots) ? path.slots[index] : Slot();
}

bool is_constant(const Slot& slot) {
  return tag_of(slot.tag) && slot.payload != nullptr && slot.payload->is_constant();
}

// The call that follows if only its arguments are being fetched, and otherwise null.
const Instruction* coming_call(const Instruction* pc) {
  using enum Opcode;
  std::uint32_t lowest_written = UINT32_MAX;
  for (int steps = 0; steps <= tuning::most_duplicated_before_call; ++steps, pc += size_of(pc->plain)) {
    if (pc->plain == call || pc->plain == tail_call) return pc->a < lowest_written ? pc : nullptr;
    if (pc->plain != move && pc->plain != load_constant && pc->plain != get_upvalue && pc->plain != get_field) break;
    lowest_written = std::min<std::uint32_t>(lowest_written, pc->a);
  }
  return nullptr;
}

bool have_other_callees(const Slot& one, const Slot& other) {
  return is_constant(one) && is_constant(other) && tag_of(one.tag) == Tag::closure && one.payload != other.payload;
}

bool have_other_subtypes(const Slot& one, const Slot& other) {
  return tag_of(one.tag) && tag_of(other.tag) && (one.tag->tags | other.tag->tags) == number_tags;
}

}  // namespace

bool goes_alone(const Path& path) {
  const Instruction& instruction = *path.translated.pc;
  if (is_return(instruction.plain)) return true;
  const Format format = format_of(instruction.plain);
  if (format != Format::test && format != Format::compare_small && instruction.plain != Opcode::iterator_loop)
    return false;
  const Slot tested = register_of(path, instruction.a);
  const std::optional<Tag> tag = tag_of(tested.tag);
  if (!tag) return false;
  if (format == Format::compare_small) return is_constant(tested) && number_tags.has(*tag);
  if (format != Format::test) return !has_payload(*tag);
  return test_of(instruction.plain) != Opcode::jump_if_string || tag != Tag::short_string || is_constant(tested);
}

bool stay_apart(const Path& one, const Path& other) {
  const Instruction& instruction = *one.translated.pc;
  const auto differ_in = [&](std::uint32_t offset, auto differ) {
    return differ(register_of(one, offset), register_of(other, offset));
  };
  if (is_arithmetic(instruction.plain)) {
    return differ_in(instruction.b, have_other_subtypes) ||
           (format_of(instruction.plain) == Format::binary && differ_in(instruction.c, have_other_subtypes));
  }
  const Instruction* call = coming_call(&instruction);
  return call != nullptr && differ_in(call->a, have_other_callees);
}

}  // namespace perigee::jit
