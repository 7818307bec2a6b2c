#include "vm/jit/builder/cdata/calling.h"

#include "vm/ffi/abi/plain_call.h"
#include "vm/jit/builder/cdata/conversions.h"
#include "vm/jit/builder/cdata/metatypes.h"
#include "vm/jit/builder/cdata/objects.h"
#include "vm/jit/builder/inlining.h"
#include "vm/jit/builder/jumps.h"
#include "vm/jit/code/cdata_helpers.h"

namespace perigee::jit::cdata {
namespace {

// For an argument that has no parameter: a type that is passed as its promoted one is.
const CType& promoted_type(const Operation& operation, const Operand& argument) {
  const ffi::Context& context = operation.context();
  const std::optional<CNumber> number = as_number(operation.b, argument);
  if (number && (number->form == Form::floating || (argument.type == nullptr && !context.flavor.has_integers)))
    return context.double_type;
  if (number || boolean_tags.has(argument.tag())) return context.int64_type;
  return operation.derive([&](ffi::TypeTable& types) -> auto& {
    return types.pointer_to(
        types.qualified(*context.address_type.target, ffi::const_qualifier | ffi::volatile_qualifier));
  });
}

void pass_arguments(const Operation& operation, const CType& function, Operands arguments) {
  namespace plain_call = ffi::plain_call;
  Builder& b = operation.b;
  std::array<Node*, plain_call::argument_count> values{};
  std::size_t word_count = 0;
  std::size_t float_count = 0;
  for (std::size_t index = 0; index < arguments.size(); ++index) {
    const CType& type =
        index < function.parameters.size() ? *function.parameters[index] : promoted_type(operation, arguments[index]);
    const bool is_float = type.is(Kind::floating);
    if (is_float ? float_count == plain_call::most_floats : word_count == plain_call::most_words) operation.decline();
    Node* bits = to_c(operation, type, arguments[index]);
    if (type.is_integral()) bits = number_from_bits(b, type, zero_extended(b, bits, type.size)).node;
    values[is_float ? plain_call::first_float + float_count++ : word_count++] = bits;
  }
  // A conversion may exit or allocate, which would overwrite these.
  for (std::size_t index = 0; index < values.size(); ++index) {
    if (values[index] != nullptr)
      b.store(b.in_state(helpers::c_arguments(b.state)[index], "c_argument"), values[index]);
  }
}

// The C function has run, so nothing may exit to this instruction any more.
[[noreturn]] void finish_with_result(const Operation& operation, const CType& type, Node* result) {
  Builder& b = operation.b;
  if (type.is(Kind::void_)) finish_call(b, {});
  if (type.size != sizeof(double)) result = zero_extended(b, b.as_word(result), type.size);
  if (type.is(Kind::pointer) && !operation.context().flavor.has_mixed_equality)
    b.when(is_null(result), [&] { finish_call(b, {nil(b)}); }, odds::unlikely);
  to_lua(operation, type, result, [&](Boxed value) { finish_call(b, {value}); });
}

[[noreturn]] void call_c_function(const Operation& operation, const Operand& callee, const CType& type,
                                  Operands arguments) {
  Builder& b = operation.b;
  ffi::Context& context = operation.context();
  const CType& result = *type.target;
  const bool has_right_count =
      arguments.size() == type.parameters.size() || (type.is_variadic && arguments.size() > type.parameters.size());
  if (!has_right_count || (!result.is(Kind::void_) && !is_plain_scalar(result))) operation.decline();
  if (!ffi::plain_call::is_possible) operation.decline();
  // Any C function may call a callback, which needs the stack that a builtin has.
  if (context.callbacks.has_been_used()) operation.decline();
  // An allocation may exit, so the result has to stay virtual.
  if (!b.objects.make_room_for_one() || b.stack[b.slot_at(b.pc()->a)].is_open) operation.decline();
  operation.expect_unset(context.callbacks.has_been_used());
  Node* function = word_of(b, callee);
  b.guard(!is_null(function));
  pass_arguments(operation, type, arguments);
  Node* owner = address_constant(b, &context);
  Node* bits = result.is(Kind::floating)
                   ? b.call_writing_helper(alias::c_memory, helpers::call_c_for_float, owner, function)
                   : b.call_writing_helper(alias::c_memory, helpers::call_c_for_word, owner, function);
  const Address has_thrown{
      .start = address_constant(b, &context.has_pending_exception), .width = Width::byte, .label = "flag"};
  b.guard(is_equal(b.load(has_thrown), 0));
  finish_with_result(operation, result, bits);
}

// The handler gets the callee as its first argument.
[[noreturn]] void forward_call(const Operation& operation, Value handler) {
  Builder& b = operation.b;
  const int callee = b.slot_at(b.pc()->a);
  const int end = callee + operation.count();
  if (!handler.is_closure() || !can_inline_call(b, *handler.as_closure()->function, callee, end + 1))
    operation.decline();
  for (int slot = end; slot > callee; --slot) b.stack.copy(slot, slot - 1);
  b.stack.write(callee, b.constant_value(handler));
  inline_call(b, callee, end + 1, *handler.as_closure()->function);
}

}  // namespace

void call_cdata(Operation& operation, const Operand& callee) {
  require_own_metamethod(operation, Metamethod::call);
  if (callee.named != nullptr) {
    const Value constructor = metatype_handler(operation, *callee.named, operation.context().constructor_name);
    if (!constructor.is_nil()) forward_call(operation, constructor);
    operation.with_operands_from(1, [&](Operands values) { construct(operation, *callee.named, values); });
  }
  const CType& type = *callee.type;
  if (type.is(Kind::function) || (type.is_function_pointer() && is_plain_pointer(type))) {
    const CType& function = type.is(Kind::function) ? type : *type.target;
    operation.with_operands_from(1,
                                 [&](Operands arguments) { call_c_function(operation, callee, function, arguments); });
  }
  forward_call(operation, metatype_handler(operation, type, Metamethod::call));
}

}  // namespace perigee::jit::cdata
