#include "vm/jit/builder/cdata/operation.h"

#include "vm/jit/builder/closures.h"
#include "vm/jit/builder/numbers.h"
#include "vm/jit/builder/speculation.h"
#include "vm/jit/ir/new_cdata.h"

namespace perigee::jit::cdata {
namespace {

// The cases of several operands multiply.
constexpr int most_added_cases = 15;
// After that many, an operand that has been either kind of number gets one case for both.
constexpr int most_cases_for_subtypes = 3;

}  // namespace

Operation::Operation(Builder& builder, const OperandSources& sources, Then<> general)
    : b(builder), general_(general), sources_(sources), count_(sources.count) {}

Operation::Operation(Builder& builder, int callee, int end, Then<> general)
    : b(builder), general_(general), callee_(callee), count_(end - callee) {}

std::optional<int> Operation::slot_of(int index) const {
  if (sources_.count == 0) return callee_ + index;
  const std::optional<std::uint16_t> offset = sources_.items[index].offset;
  return offset ? std::optional(b.slot_at(*offset)) : std::nullopt;
}

Boxed Operation::read(int index) const {
  const std::optional<int> slot = slot_of(index);
  if (const std::optional<std::uint16_t> upvalue = slot ? std::nullopt : sources_.items[index].upvalue)
    return read_upvalue(b, *upvalue, seen(index).tags);
  return slot ? b.stack.read(*slot) : b.constant_value(sources_.items[index].literal);
}

const COperandFeedback& Operation::seen(int index) const {
  static constexpr COperandFeedback nothing;
  const std::vector<COperandFeedback>& operands = b.feedback().objects().c_operands;
  return index < std::ssize(operands) ? operands[index] : nothing;
}

void Operation::count_cases(int count) {
  if (count == 0 || (count > 1 && added_cases_ + count - 1 > most_added_cases)) decline();
  added_cases_ += count - 1;
}

void Operation::with_each_id(Node* id, const Cases<std::uint16_t>& ids, Then<std::uint16_t> build_case) {
  if (id->is_constant()) build_case(static_cast<std::uint16_t>(id->value()));
  count_cases(ids.count);
  std::size_t left = ids.count + (ids.has_overflowed ? 1 : 0);
  for (const std::uint16_t each : ids.all()) try_case(b, left--, is_equal(id, each), [&] { build_case(each); });
  decline();
}

void Operation::with_c_type(int index, Boxed userdata, Then<Operand> build_case) {
  with_each_id(c_type_of(b, userdata.payload), seen(index).types, [&](std::uint16_t id) {
    if (id == 0) build_case({userdata});
    const Operand cdata{userdata, &context().types[id]};
    if (cdata.type != &context().ctype_type) build_case(cdata);
    with_each_id(word_of(b, cdata), seen(index).named_types,
                 [&](std::uint16_t named) { build_case({userdata, cdata.type, &context().types[named]}); });
  });
}

void Operation::with_operand(int index, Then<Operand> build_case) {
  const std::optional<int> slot = slot_of(index);
  if (!slot) {
    Boxed value = read(index);
    value.tag = expect_tag(b, value.tag, seen(index).tags);
    if (!value.tag->is_constant()) decline();
    if (tag_of(value.tag) == Tag::userdata) with_c_type(index, value, build_case);
    build_case({value});
  }
  const TagSet tags = tags_in(b, *slot, seen(index).tags);
  if (tags == number_tags && has_doubles(b) &&
      (added_cases_ >= most_cases_for_subtypes || b.feedback().changes_tags_often()))
    build_case({floating(b, to_float(b, expect_number(b, *slot, tags)))});
  count_cases(tags.size());
  for_each_tag(b, *slot, tags, [&](Boxed value) {
    if (tag_of(value.tag) == Tag::userdata) with_c_type(index, value, build_case);
    build_case({value});
  });
}

void Operation::collect_operands(int first, int index, std::span<Operand> known, Then<Operands> build_case) {
  if (index == count_) build_case(known);
  with_operand(index, [&](Operand operand) {
    known[index - first] = operand;
    collect_operands(first, index + 1, known, build_case);
  });
}

void Operation::with_operands_from(int first, Then<Operands> build_case) {
  if (std::cmp_greater(count_, COperandFeedback::most)) decline();
  List<Operand> known(count_ - first, b.pool);
  collect_operands(first, first, known, build_case);
}

void Operation::speculate(Check check, Then<> otherwise) const {
  if (b.failures_here() == 0 && b.decide(check) != false) return b.guard(check, ExitReason::new_path);
  b.when(!check, otherwise, odds::sometimes);
}

void Operation::expect_unset(const bool& flag) const {
  const Address address{
      .start = address_constant(b, &flag), .width = Width::byte, .aliases = alias::constant, .label = "flag"};
  b.guard(is_equal(b.load(address), 0), ExitReason::new_path);
}

Node* c_type_of(Builder& b, Node* userdata) {
  if (const VirtualObject* object = b.objects.find(userdata)) return b.constant(object->cdata->c_type);
  return userdata->is_constant() ? b.constant(userdata->as<Userdata>()->c_type) : b.load(member::c_type.of(userdata));
}

Node* word_of(Builder& b, const Operand& cdata) {
  Node* payload = b.current(cdata.value.payload);
  if (const VirtualObject* object = b.objects.find(payload); object != nullptr && object->cdata->is_one_word())
    return b.current(object->slots[0].payload);
  // Freeing a callback changes its word.
  if (payload->is_constant() && !cdata.type->is_function_pointer()) return b.constant(payload->as<Userdata>()->c_word);
  return b.as_word(b.load(member::c_word.of(b.objects.materialize(payload))));
}

}  // namespace perigee::jit::cdata
