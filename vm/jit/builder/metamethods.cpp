#include "vm/jit/builder/metamethods.h"

#include <algorithm>

#include "compiler/dialect/execution.h"
#include "vm/jit/builder/constant_tables.h"
#include "vm/jit/builder/core/join.h"
#include "vm/jit/builder/fallbacks.h"
#include "vm/jit/builder/inlining.h"
#include "vm/jit/builder/jumps.h"
#include "vm/jit/builder/speculation.h"
#include "vm/jit/code/helpers.h"

namespace perigee::jit {
namespace {

// The metatable that the table has now, if the builder knows the table. Otherwise those that the instruction has met.
List<Table*> likely_metatables(Builder& b, Boxed table) {
  List<Table*> found(b.pool);
  const VirtualObject* known = b.objects.find(table.payload);
  const Cases<Target>& targets = b.feedback().objects().targets;
  const auto is_metatable = [](const Target& each) {
    return each.exact != nullptr && each.exact->kind == ObjectKind::table;
  };
  if (known != nullptr && known->owner->is_constant()) {
    if (!known->is_closure()) found.push_back(known->owner->as<Table>());
  } else if (tag_of(table.tag) == Tag::table && table.payload->is_constant() && !b.saw(Feedback::is_unpredictable)) {
    found.push_back(table.payload->as<Table>()->metatable);
  } else if (targets.is_usable() && std::ranges::all_of(targets.all(), is_metatable)) {
    for (const Target& each : targets.all()) found.push_back(static_cast<Table*>(each.exact));
  }
  return found;
}

// Nil unless it is constant, and a Lua function.
Value constant_closure(Builder& b, Table* metatable, Metamethod metamethod) {
  const Value function =
      metatable != nullptr ? constant_metamethod(b, metatable, metamethod).value_or(Value()) : Value();
  return function.is_closure() ? function : Value();
}

// A case for each of the metatables. It returns if the table is known to have none of them.
void try_metatables(Builder& b, Node* table, std::span<Table* const> metatables, Then<Table*> build_case) {
  std::size_t left = metatables.size();
  for (Table* metatable : metatables) {
    const Check has_it = is_equal(metatable_of(b, table), b.object_constant(metatable));
    if (b.decide(has_it) != false) try_case(b, left, has_it, [&] { build_case(metatable); });
    --left;
  }
}

// Whether a left operand with that tag leaves the operation to the right one.
bool defers_to_right(Builder& b, Tag tag, Metamethod metamethod) {
  if (!(number_tags | string_tags).has(tag)) return false;
  b.dependencies.assume_type_metatables();
  Table* metatable = b.state.type_metatables[static_cast<std::size_t>(Value(0, tag).type())];
  if (metatable == nullptr) return true;
  const std::optional<Value> own = constant_metamethod(b, metatable, metamethod);
  return own && own->is_nil();
}

// Whether the dialect calls that metamethod only if both operands have it.
bool needs_both_operands(const Dialect& dialect, Metamethod metamethod) {
  if (metamethod == Metamethod::equal) return rule::equality_needs_one_metamethod(dialect);
  return (metamethod == Metamethod::less || metamethod == Metamethod::less_equal) &&
         rule::order_needs_one_metamethod(dialect);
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
  call_operator_metamethod(b, left, right, b.feedback().operands[0], b.feedback().operands[1]);
}

void call_operator_metamethod(Builder& b, Boxed left, Boxed right, TagSet left_tags, TagSet right_tags) {
  const Metamethod metamethod = info_of(b.pc()->plain).metamethod;
  if (left.tag->is_constant()) left_tags = left.tag->tags;
  const bool is_left = left_tags.is_only(Tag::table);
  const List<Table*> metatables = likely_metatables(b, is_left ? left : right);
  const auto is_unknown = [&](Table* metatable) { return constant_closure(b, metatable, metamethod).is_nil(); };
  if (metatables.empty() || std::ranges::any_of(metatables, is_unknown) || left_tags.size() != 1) fall_back(b);
  if (!is_left && !(right_tags.is_only(Tag::table) && defers_to_right(b, left_tags.first(), metamethod))) fall_back(b);
  const bool needs_both = needs_both_operands(b.state.dialect, metamethod);
  if (needs_both && (!is_left || b.decide(has_tag(right.tag, Tag::table)) == false)) fall_back(b);

  b.guard(has_tag(left.tag, left_tags.first()));
  if (!is_left || needs_both) b.guard(has_tag(right.tag, Tag::table));
  try_metatables(b, (is_left ? left : right).payload, metatables, [&](Table* metatable) {
    if (needs_both) b.guard(is_equal(metatable_of(b, right.payload), b.object_constant(metatable)));
    inline_metamethod(b, constant_closure(b, metatable, metamethod), {left, right});
  });
  fall_back(b);
}

void call_access_metamethod(Builder& b, Node* table, Boxed key) {
  const Metamethod metamethod = info_of(b.pc()->plain).metamethod;
  const List<Table*> metatables = likely_metatables(b, boxed(b, Tag::table, table));
  Table* metatable = metatables.size() == 1 ? metatables[0] : nullptr;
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

void try_call_metamethod(Builder& b, int callee, int end, Then<Function*> make_call) {
  if (b.saw(Feedback::is_unpredictable) || b.decide(has_tag(b.stack.read_tag(callee), Tag::table)) == false) return;
  const List<Table*> metatables = likely_metatables(b, b.stack.read(callee));
  const bool may_call =
      b.code.uses(Optimization::callable_tables) && b.pc()->plain != Opcode::tail_call && end < most_inlined_slots;
  const auto is_callable = [&](Table* metatable) {
    const Value function = constant_closure(b, metatable, Metamethod::call);
    return !function.is_nil() && (may_call || can_inline_call(b, *function.as_closure()->function, callee, end + 1));
  };
  if (metatables.empty() || !std::ranges::all_of(metatables, is_callable)) return;
  try_metatables(b, expect(b, callee, Tag::table), metatables, [&](Table* metatable) {
    const Value closure = constant_closure(b, metatable, Metamethod::call);
    Function& function = *closure.as_closure()->function;
    const bool is_inlined = !may_call || can_inline_call(b, function, callee, end + 1);
    if (!is_inlined) {
      require_no_inlined_protection(b);
      b.objects.materialize_all();
    }
    // Once the arguments have been moved up, the instruction cannot be run again, so nothing after that may exit.
    for (int slot = end; slot > callee; --slot) b.stack.copy(slot, slot - 1);
    b.stack.write(callee, b.constant_value(closure));
    if (is_inlined) inline_call(b, callee, end + 1, function);
    make_call(&function);
  });
}

}  // namespace perigee::jit
