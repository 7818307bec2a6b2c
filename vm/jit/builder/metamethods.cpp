#include "vm/jit/builder/metamethods.h"

#include "vm/interpreter/calls.h"
#include "vm/jit/builder/constant_tables.h"
#include "vm/jit/builder/core/join.h"
#include "vm/jit/builder/fallbacks.h"
#include "vm/jit/builder/inlining.h"
#include "vm/jit/builder/jumps.h"
#include "vm/jit/builder/speculation.h"
#include "vm/jit/runtime/helpers.h"

namespace perigee::jit {
namespace {

// The metatable that the instruction has always met, or null.
Table* usual_metatable(Builder& b) {
  const Cases<Target>& targets = b.feedback().objects().targets;
  if (!targets.is_usable() || targets.count != 1) return nullptr;
  Object* exact = targets.items[0].exact;
  return exact != nullptr && exact->kind == ObjectKind::table ? static_cast<Table*>(exact) : nullptr;
}

// Nil unless it is constant, and a Lua function.
Value constant_closure(Builder& b, Table* metatable, Metamethod metamethod) {
  const Value function =
      metatable != nullptr ? constant_metamethod(b, metatable, metamethod).value_or(Value()) : Value();
  return function.is_closure() ? function : Value();
}

// Whether a left operand with that tag leaves the operation to the right one.
bool defers_to_right(Builder& b, Tag tag, Metamethod metamethod) {
  if (!(number_tags | string_tags).has(tag)) return false;
  b.code.assumptions.is_on_type_metatables = true;
  Table* metatable = b.state.type_metatables[static_cast<std::size_t>(Value(0, tag).type())];
  if (metatable == nullptr) return true;
  const std::optional<Value> own = constant_metamethod(b, metatable, metamethod);
  return own && own->is_nil();
}

// Goes on where the table itself has no value for the key. A proxy is usually empty.
void pass_own_value(Builder& b, Node* table, Boxed key) {
  const bool is_name = tag_of(expect_tag(b, key.tag, b.feedback().operands[1])) == Tag::short_string;
  const Cases<Shape*>& shapes = b.feedback().objects().shapes;
  if (is_name && !b.saw(Feedback::found) && shapes.is_usable() && shapes.count == 1) {
    Shape* shape = shapes.items[0];
    const bool lacks_key =
        key.payload->is_constant() ? shape->find(key.payload->as<String>()) == no_slot : shape->slot_count == 0;
    if (lacks_key && !shape->is_dictionary && shape->watch == nullptr)
      return b.guard(is_equal(shape_of(b, table), b.object_constant(shape)));
  }
  join(b, [&](Join& absent) {
    if (is_name) absent.arrive_if(is_equal(shape_of(b, table), b.object_constant(b.state.shapes.empty)));
    const Boxed own = helper_result(b, b.call_helper(helpers::get, table, b.current(key.tag), payload_word(b, key)));
    if (!b.saw(Feedback::found)) return b.guard(has_tag(own.tag, Tag::nil));
    absent.arrive_if(has_tag(own.tag, Tag::nil));
    if (info_of(b.pc()->plain).metamethod == Metamethod::index) finish_with(b, own);
    fall_back(b);
  });
}

}  // namespace

void call_operator_metamethod(Builder& b, Boxed left, Boxed right) {
  const Metamethod metamethod = info_of(b.pc()->plain).metamethod;
  const TagSet left_tags = left.tag->is_constant() ? left.tag->tags : b.feedback().operands[0];
  Table* metatable = usual_metatable(b);
  const Value function = constant_closure(b, metatable, metamethod);
  if (function.is_nil() || left_tags.size() != 1) fall_back(b);
  const bool is_left = left_tags.is_only(Tag::table);
  if (!is_left && !(b.feedback().operands[1].is_only(Tag::table) && defers_to_right(b, left_tags.first(), metamethod)))
    fall_back(b);

  b.guard(has_tag(left.tag, left_tags.first()));
  if (!is_left) b.guard(has_tag(right.tag, Tag::table));
  const Check has_it = is_equal(metatable_of(b, (is_left ? left : right).payload), b.object_constant(metatable));
  if (b.decide(has_it) == false) fall_back(b);
  b.guard(has_it);
  inline_metamethod(b, function, {left, right});
}

void call_access_metamethod(Builder& b, Node* table, Boxed key) {
  const Metamethod metamethod = info_of(b.pc()->plain).metamethod;
  Table* metatable = usual_metatable(b);
  const Value function = constant_closure(b, metatable, metamethod);
  if (function.is_nil()) fall_back(b);
  table = b.objects.materialize(table);
  key = b.objects.materialize(key);
  const Check has_it = is_equal(metatable_of(b, table), b.object_constant(metatable));
  if (b.saw(Feedback::found) || b.saw(Feedback::missed_without_index) || b.decide(has_it) == false) {
    b.when(!has_it, [&] { fall_back(b); }, odds::seldom);
  } else {
    b.guard(has_it);
  }
  pass_own_value(b, table, key);

  const Boxed object = boxed(b, Tag::table, table);
  if (metamethod == Metamethod::index) inline_metamethod(b, function, {object, key});
  inline_metamethod(b, function, {object, key, b.stack.read(b.slot_at(b.pc()->b))});
}

void try_call_metamethod(Builder& b, int callee, int end) {
  if (b.pc()->plain == Opcode::tail_call || b.saw(Feedback::is_unpredictable) ||
      b.decide(has_tag(b.stack.read_tag(callee), Tag::table)) == false) {
    return;
  }
  Table* metatable = usual_metatable(b);
  const Value function = constant_closure(b, metatable, Metamethod::call);
  if (function.is_nil() || !can_inline(b, *function.as_closure()->function, callee, end - callee)) return;
  const Check has_it = is_equal(metatable_of(b, expect(b, callee, Tag::table)), b.object_constant(metatable));
  if (b.decide(has_it) == false) return;
  b.guard(has_it);

  // Once the arguments have been moved up, the instruction cannot be run again, so nothing after that may exit.
  for (int slot = end; slot > callee; --slot) b.stack.copy(slot, slot - 1);
  b.stack.write(callee, {link_constant(b, link_of(b.pc())), b.object_constant(function.as_closure())});
  inline_frame(b, *function.as_closure()->function, callee, end + 1, {&b.frame(), b.pc()});
}

}  // namespace perigee::jit
