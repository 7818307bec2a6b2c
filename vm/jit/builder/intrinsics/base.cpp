// The intrinsics of the basic library.
#include "compiler/dialect/execution.h"
#include "vm/jit/builder/cdata/builtins.h"
#include "vm/jit/builder/comparisons.h"
#include "vm/jit/builder/constant_tables.h"
#include "vm/jit/builder/hash_parts.h"
#include "vm/jit/builder/intrinsics/intrinsics.h"
#include "vm/jit/builder/lengths.h"
#include "vm/jit/builder/traversals.h"
#include "vm/jit/builder/varargs.h"
#include "vm/jit/code/helpers.h"

namespace perigee::jit::intrinsics {
namespace {

void start_traversal(Builder& b, const BuiltinCall& call, Metamethod metamethod, Boxed control) {
  if (!call.has(0, Tag::table)) return;
  Node* table = call.expect(0, Tag::table);
  if (!is_unused(b, metamethod)) expect_lacking(b, metatable_of(b, table), metamethod);
  const Boxed iterator = b.constant_value(call.function.upvalues()[0]);
  if (metamethod == Metamethod::pairs && rule::pairs_gives_closing_value(b.state.dialect))
    call.finish({iterator, boxed(b, Tag::table, table), control, nil(b)});
  call.finish({iterator, boxed(b, Tag::table, table), control});
}

void convert(Builder& b, const BuiltinCall& call, decltype(helpers::to_string)* helper) {
  if (!call.has(0, number_tags | string_tags)) return;
  const Boxed value = call.read(0);
  call.finish(
      {helper_result_or_exit(b, b.call_helper(helper, value.tag, payload_word(b, value)), b.feedback().result)});
}

bool is_known_to_finalize(Builder& b, const Node* metatable) {
  if (const VirtualObject* known = b.objects.find(metatable)) return known->shape->may_have(Metamethod::gc);
  return metatable->is_constant() && !metatable->is(0) &&
         !metatable->as<Table>()->get_metamethod(b.state, Metamethod::gc).is_nil();
}

Boxed type_of_userdata(Builder& b, Node* userdata) {
  Node* plain_name = b.object_constant(b.state.type_names[static_cast<std::size_t>(Tag::userdata)]);
  const Check is_plain = is_equal(cdata::c_type_of(b, userdata), 0);
  return boxed(b, Tag::short_string, b.select(is_plain, plain_name, b.object_constant(b.state.cdata_type_name)));
}

}  // namespace

void assert_true(Builder& b, const BuiltinCall& call) {
  const Check holds = is_truthy(call.read(0).tag);
  if (b.decide(holds) == false) return;
  b.guard(holds);
  call.finish_with_arguments(0);
}

void type(Builder& b, const BuiltinCall& call) {
  if (call.count == 0) return;
  Node* index = expect_tag(b, b.stack.read_tag(call.first), call.tags(0));
  if (rule::has_cdata(b.state.dialect)) {
    const Check is_userdata = has_tag(index, Tag::userdata);
    if (call.tags(0).has(Tag::userdata) || index->is_constant()) {
      b.when(is_userdata, [&] { call.finish({type_of_userdata(b, call.expect(0, Tag::userdata))}); });
    } else {
      b.guard(!is_userdata);
    }
  }
  if (index->is_constant()) call.finish({b.constant_value(b.state.type_names[index->value()])});
  const Address names = b.in_state(b.state.type_names[0], "type_name").in_class(alias::constant);
  call.finish({boxed(b, Tag::short_string, b.load(names.indexed(index, sizeof(void*))))});
}

// With `...` as its only other argument, it is translated together with that: see varargs.cpp.
void select(Builder& b, const BuiltinCall& call) {
  if (call.count == 0) return;
  const Slot& selector = b.stack[call.first];
  if (is_count_selector(selector)) call.finish({integer(b, call.count - 1)});
  const Node* index = tag_of(selector.tag) == Tag::integer ? selector.payload : nullptr;
  if (index != nullptr && index->is_constant() && index->value() >= 1 && index->value() <= INT32_MAX)
    call.finish_with_arguments(static_cast<int>(std::min<std::int64_t>(index->value(), call.count)));
}

void get_metatable(Builder& b, const BuiltinCall& call) {
  if (!call.has(0, Tag::table)) return;
  Node* metatable = metatable_of(b, call.expect(0, Tag::table));
  if (metatable->is_constant() && !metatable->is(0) && metatable->as<Table>()->shape->is_of_shared_metatable) return;
  expect_lacking(b, metatable, Metamethod::metatable);
  b.when(is_null(metatable), [&] { call.finish({nil(b)}); });
  call.finish({boxed(b, Tag::table, metatable)});
}

// For a metatable that asks for no finalization.
void set_metatable(Builder& b, const BuiltinCall& call) {
  if (!call.has(0, Tag::table) || !call.has(1, Tag::table)) return;
  Node* table = call.expect(0, Tag::table);
  Node* metatable = call.expect(1, Tag::table);
  if (is_known_to_finalize(b, metatable)) return;
  expect_lacking(b, metatable, Metamethod::gc);
  expect_unprotected(b, table);

  if (b.objects.find(table) != nullptr) {
    b.objects.edit(table).owner = b.current(metatable);
  } else {
    metatable = b.objects.materialize(metatable);
    table = b.current(table);
    if (!table->is_new_object()) b.guard(is_unwatched(b, table));
    b.store(member::metatable.of(table), metatable);
    write_barrier(b, table, boxed(b, Tag::table, metatable));
  }
  call.finish({boxed(b, Tag::table, table)});
}

void pairs(Builder& b, const BuiltinCall& call) { start_traversal(b, call, Metamethod::pairs, nil(b)); }
void ipairs(Builder& b, const BuiltinCall& call) { start_traversal(b, call, Metamethod::ipairs, integer(b, 0)); }

void next(Builder& b, const BuiltinCall& call) {
  if (!call.has(0, Tag::table)) return;
  Node* table = b.objects.materialize(call.expect(0, Tag::table));
  Node* guess = b.pointer_to(in_scratch(b, &JitScratch::traversal_guess));
  const auto [key, value] = next_by_helper(b, table, call.read(1), guess);
  b.when(has_tag(key.tag, Tag::nil), [&] { call.finish({nil(b)}); });
  call.finish({key, value});
}

void raw_equal(Builder& b, const BuiltinCall& call) {
  if (!call.has(0, Tag::table) || !call.has(1, Tag::table)) return;
  Node* table = call.expect(0, Tag::table);
  call.finish({boolean(b, are_same_object(b, table, call.expect(1, Tag::table)))});
}

void raw_get(Builder& b, const BuiltinCall& call) {
  if (call.count < 2 || !call.has(0, Tag::table)) return;
  Node* table = b.objects.materialize(call.expect(0, Tag::table));
  const Boxed key = call.read(1);
  call.finish({helper_result(b, b.call_helper(helpers::get, table, key.tag, payload_word(b, key)))});
}

void raw_set(Builder& b, const BuiltinCall& call) {
  if (call.count < 3 || !call.has(0, Tag::table)) return;
  Node* table = b.objects.materialize(call.expect(0, Tag::table));
  const Boxed key = call.read(1);
  raw_set_by_helper(b, table, key, call.read(2));
  call.finish({boxed(b, Tag::table, table)});
}

void raw_length(Builder& b, const BuiltinCall& call) {
  if (call.has(0, Tag::table))
    with_length(b, call.expect(0, Tag::table), [&](Node* length) { call.finish({integer(b, length)}); });
}

void to_number(Builder& b, const BuiltinCall& call) {
  if (call.count != 1) return;
  cdata::try_to_number(call);
  if (call.has(0, number_tags)) call.for_each_tag(0, [&](Boxed number) { call.finish({number}); });
  convert(b, call, helpers::to_number);
}

void to_string(Builder& b, const BuiltinCall& call) { convert(b, call, helpers::to_string); }

}  // namespace perigee::jit::intrinsics
