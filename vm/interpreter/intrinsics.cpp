// Entries for the hottest builtins, which do their common cases without a frame: they neither allocate nor raise
// errors. Whatever they decline goes to the builtin itself.
#include <cmath>

#include "compiler/bytecode/arithmetic.h"
#include "compiler/dialect/execution.h"
#include "compiler/dialect/luajit.h"
#include "vm/interpreter/builtins.h"
#include "vm/interpreter/calls.h"
#include "vm/interpreter/coroutines.h"
#include "vm/interpreter/tables.h"
#include "vm/object/safe_integers.h"
#include "vm/object/userdata.h"
#include "vm/runtime/numbers.h"

namespace perigee {
namespace {

using Arguments = std::span<const Value>;

constexpr Value declined(0, static_cast<Tag>(tag_count));

template <Value (*shortcut)(State&, Arguments)>
void enter_with_one_result(State& state, Value* base, Instruction* pc) {
  const Value result = shortcut(state, {base, state.open_end});
  if (result.tag == declined.tag) [[unlikely]]
    PERIGEE_TAIL return call_builtin(state, base, pc);
  base[0] = result;  // each of them has an argument, so there is room
  PERIGEE_TAIL return return_single(state, base, as_list(base));
}

PERIGEE_INLINE Value type_of_value(State& state, Arguments arguments) {
  if (arguments.empty() || is_cdata(arguments[0])) return declined;
  return {reinterpret_cast<std::uintptr_t>(state.type_names[static_cast<std::size_t>(arguments[0].tag)]),
          Tag::short_string};
}

PERIGEE_INLINE Value set_first_metatable(State& /*state*/, Arguments arguments) {
  if (arguments.size() < 2 || !arguments[0].is_table() || !arguments[1].is_table()) return declined;
  Table& table = *arguments[0].as_table();
  Table* metatable = arguments[1].as_table();
  if (table.metatable != nullptr || table.barrier != Barrier::none || table.shape->watch != nullptr ||
      metatable->shape->may_have(Metamethod::gc)) {
    return declined;
  }
  table.metatable = metatable;
  return &table;
}

PERIGEE_INLINE Value get_table_metatable(State& /*state*/, Arguments arguments) {
  if (arguments.empty() || !arguments[0].is_table() || !lacks(*arguments[0].as_table(), Metamethod::metatable))
    return declined;
  Table* metatable = arguments[0].as_table()->metatable;
  return metatable != nullptr ? metatable : Value();
}

PERIGEE_INLINE Value raw_get(State& /*state*/, Arguments arguments) {
  return arguments.size() >= 2 && arguments[0].is_table() ? arguments[0].as_table()->get(arguments[1]) : declined;
}

PERIGEE_INLINE Value absolute(State& /*state*/, Arguments arguments) {
  if (arguments.empty() || !arguments[0].is_number()) return declined;
  if (arguments[0].is_float()) return Value::floating(std::fabs(arguments[0].as_float()));
  const std::int64_t number = arguments[0].as_integer();
  return Value::integer(number < 0 ? wrapping_subtract(0, number) : number);
}

template <bool is_upward>
PERIGEE_INLINE Value round_to_integer(State& /*state*/, Arguments arguments) {
  if (arguments.empty() || !arguments[0].is_number()) return declined;
  if (arguments[0].is_integer()) return arguments[0];
  const double number = arguments[0].as_float();
  if (!(std::fabs(number) < 0x1p62)) return declined;
  const auto truncated = static_cast<std::int64_t>(number);
  const auto whole = static_cast<double>(truncated);
  return Value::integer(is_upward ? truncated + (whole < number ? 1 : 0) : truncated - (whole > number ? 1 : 0));
}

// Where numbers are doubles, the result may be minus zero, or too large for a safe integer.
template <bool is_upward>
PERIGEE_INLINE Value round_double(State& state, Arguments arguments) {
  const Value whole = round_to_integer<is_upward>(state, arguments);
  if (!whole.is_integer() || arguments[0].is_integer()) return whole;
  const bool is_minus_zero = whole.as_integer() == 0 && std::signbit(arguments[0].as_float());
  return is_minus_zero || !is_safe_integer(whole.as_integer()) ? declined : whole;
}

PERIGEE_INLINE Value square_root(State& /*state*/, Arguments arguments) {
  return !arguments.empty() && arguments[0].is_number() ? Value::floating(std::sqrt(arguments[0].as_number()))
                                                        : declined;
}

template <bool wants_largest>
PERIGEE_INLINE Value extreme_of_two(State& state, Arguments arguments) {
  if (arguments.size() != 2 || arguments[0].tag != arguments[1].tag || !arguments[0].is_number()) return declined;
  const Value& lesser = arguments[wants_largest ? 0 : 1];
  const Value& greater = arguments[wants_largest ? 1 : 0];
  if (lesser.is_integer()) return arguments[lesser.as_integer() < greater.as_integer() ? 1 : 0];
  const bool takes_second = rule::extremes_prefer_later(state.dialect) ? !(greater.as_float() < lesser.as_float())
                                                                       : lesser.as_float() < greater.as_float();
  return arguments[takes_second ? 1 : 0];
}

// For `s:byte(i)` and `s:sub(i, i)`: the byte that they name, or -1.
PERIGEE_INLINE int single_byte(Arguments arguments, std::size_t least_count) {
  if (arguments.size() < least_count || !arguments[0].is_string() || !arguments[1].is_integer()) return -1;
  if (arguments.size() > 2 && !arguments[2].is_identical(arguments[1])) return -1;
  const std::string_view text = arguments[0].as_string()->view();
  return arguments[1].bits - 1 < text.size() ? static_cast<unsigned char>(text[arguments[1].bits - 1]) : -1;
}

PERIGEE_INLINE Value byte_at(State& /*state*/, Arguments arguments) {
  const int byte = single_byte(arguments, 2);
  return byte < 0 ? declined : Value::integer(byte);
}

PERIGEE_INLINE Value character_at(State& state, Arguments arguments) {
  const int byte = single_byte(arguments, 3);
  if (byte < 0 || state.strings.characters[byte] == nullptr) return declined;
  return {reinterpret_cast<std::uintptr_t>(state.strings.characters[byte]), Tag::short_string};
}

PERIGEE_INLINE Value repeat_once(State& /*state*/, Arguments arguments) {
  const bool is_once =
      arguments.size() == 2 && arguments[0].is_string() && arguments[1].is_identical(Value::integer(1));
  return is_once ? arguments[0] : declined;
}

// Every dialect takes the low bits of such an argument as they are.
PERIGEE_INLINE bool is_plain_word(Value argument) {
  constexpr std::uint64_t bound = std::uint64_t{1} << 51;
  return argument.is_integer() && argument.bits + bound < 2 * bound;
}

template <Metamethod operation>
PERIGEE_INLINE Value combine_32_bits(State& /*state*/, Arguments arguments) {
  if (arguments.size() != 2 || !is_plain_word(arguments[0]) || !is_plain_word(arguments[1])) return declined;
  const bool is_shift = operation == Metamethod::shift_left || operation == Metamethod::shift_right;
  if (is_shift && arguments[1].bits >= 32) return declined;
  const std::int64_t bits =
      on_integers(operation, static_cast<std::uint32_t>(arguments[0].bits), arguments[1].as_integer());
  return Value::integer(static_cast<std::uint32_t>(bits));
}

void enter_assert(State& state, Value* base, Instruction* pc) {
  if (state.open_end == base || !base[0].is_truthy()) PERIGEE_TAIL return call_builtin(state, base, pc);
  if (Link::in(base[-1]).wants_one_result()) PERIGEE_TAIL return return_single(state, base, as_list(base));
  PERIGEE_TAIL return return_list(state, base, as_list(base));
}

void enter_select(State& state, Value* base, Instruction* pc) {
  const std::ptrdiff_t count = state.open_end - base - 1;
  if (count >= 0 && base[0].is_integer() && base[0].bits - 1 < static_cast<std::uint64_t>(count)) {
    Value* first = base + base[0].as_integer();
    if (Link::in(base[-1]).wants_one_result()) PERIGEE_TAIL return return_single(state, base, as_list(first));
    PERIGEE_TAIL return return_list(state, base, as_list(first));
  }
  if (count < 0 || !base[0].is_string() || base[0].as_string() != state.strings.characters['#']) {
    PERIGEE_TAIL return call_builtin(state, base, pc);
  }
  base[0] = Value::integer(count);
  PERIGEE_TAIL return return_single(state, base, as_list(base));
}

// For the `bit` library, which takes the low bits of any integer below 2^51.
template <Metamethod operation>
PERIGEE_INLINE Value on_signed_32_bits(State& /*state*/, Arguments arguments) {
  const auto is_exact = [](Value value) { return value.is_integer() && value.bits + (1ULL << 51) < 1ULL << 52; };
  if (arguments.size() != 2 || !is_exact(arguments[0]) || !is_exact(arguments[1])) return declined;
  constexpr bool shifts = operation == Metamethod::shift_left || operation == Metamethod::shift_right;
  const std::int64_t right = shifts ? arguments[1].as_integer() & 31 : arguments[1].as_integer();
  return Value::integer(
      static_cast<std::int32_t>(on_integers(operation, arguments[0].as_integer() & 0xffff'ffff, right)));
}

template <Metamethod metamethod>
void enter_pairs(State& state, Value* base, Instruction* pc) {
  if (state.open_end == base || !base[0].is_table() || !lacks(*base[0].as_table(), metamethod) ||
      base + 4 > state.stack_limit) [[unlikely]] {
    PERIGEE_TAIL return call_builtin(state, base, pc);
  }
  base[1] = base[0];
  base[0] = base[-1].as_native_function()->upvalues()[0];
  base[2] = metamethod == Metamethod::ipairs ? Value::integer(0) : Value();
  state.open_end = base + 3;
  if (metamethod == Metamethod::pairs && rule::pairs_gives_closing_value(state.dialect)) *state.open_end++ = Value();
  PERIGEE_TAIL return return_list(state, base, as_list(base));
}

void enter_xpcall_without_arguments(State& state, Value* base, Instruction* pc) {
  if (state.open_end != base + 2) PERIGEE_TAIL return call_builtin(state, base, pc);
  PERIGEE_TAIL return enter_xpcall(state, base, pc);
}

void enter_table_insert(State& state, Value* base, Instruction* pc) {
  if (state.open_end != base + 2 || !base[0].is_table()) PERIGEE_TAIL return call_builtin(state, base, pc);
  Table& table = *base[0].as_table();
  const std::int64_t length = table.guessed_length();
  if (table.metatable != nullptr || length < 0 || length == table.array_capacity || needs_barrier(table, base[1])) {
    PERIGEE_TAIL return call_builtin(state, base, pc);
  }
  table.set_item_without_barrier(length, base[1]);
  state.open_end = base;
  PERIGEE_TAIL return return_list(state, base, as_list(base));
}

void enter_table_unpack(State& state, Value* base, Instruction* pc) {
  const std::ptrdiff_t count = state.open_end - base;
  if (count == 0 || !base[0].is_table() || (count > 1 && !base[1].is_integer()) ||
      (count > 2 && !base[2].is_integer())) {
    PERIGEE_TAIL return call_builtin(state, base, pc);
  }
  const Table& table = *base[0].as_table();
  // As indexes from 0. A length that is not known, and a key below 1, become too large.
  const std::uint64_t from = count > 1 ? base[1].bits - 1 : 0;
  const std::uint64_t to = count > 2 ? base[2].bits : table.guessed_length();
  if (table.metatable != nullptr || from > to || to > table.array_capacity ||
      std::cmp_greater(to - from + count, rule::largest_native_frame(state.dialect)) ||
      base + (to - from) > state.stack_limit) {
    PERIGEE_TAIL return call_builtin(state, base, pc);
  }
  for (std::uint64_t index = from; index < to; ++index) base[index - from] = table.item(index);
  state.open_end = base + (to - from);
  PERIGEE_TAIL return return_list(state, base, as_list(base));
}

}  // namespace

Handler entry_of(Intrinsic intrinsic, const Dialect& dialect) {
  const bool has_doubles = rule::numbers_are_doubles(dialect);
  switch (intrinsic) {
    case Intrinsic::assert_true: return enter_assert;
    case Intrinsic::get_metatable: return enter_with_one_result<get_table_metatable>;
    case Intrinsic::ipairs: return enter_pairs<Metamethod::ipairs>;
    case Intrinsic::pairs: return enter_pairs<Metamethod::pairs>;
    case Intrinsic::protected_call: return enter_pcall;
    case Intrinsic::protected_call_with_handler:
      return rule::xpcall_passes_arguments(dialect) ? enter_xpcall : enter_xpcall_without_arguments;
    case Intrinsic::raw_get: return enter_with_one_result<raw_get>;
    case Intrinsic::select: return enter_select;
    case Intrinsic::set_metatable: return enter_with_one_result<set_first_metatable>;
    case Intrinsic::type: return enter_with_one_result<type_of_value>;
    case Intrinsic::coroutine_resume: return enter_resume;
    case Intrinsic::coroutine_wrapper: return enter_wrapper;
    case Intrinsic::coroutine_yield: return rule::yields_across_calls(dialect) ? enter_yield : enter_restricted_yield;
    case Intrinsic::math_abs: return enter_with_one_result<absolute>;
    case Intrinsic::math_ceil:
      return has_doubles ? enter_with_one_result<round_double<true>> : enter_with_one_result<round_to_integer<true>>;
    case Intrinsic::math_floor:
      return has_doubles ? enter_with_one_result<round_double<false>> : enter_with_one_result<round_to_integer<false>>;
    case Intrinsic::math_max: return enter_with_one_result<extreme_of_two<true>>;
    case Intrinsic::math_min: return enter_with_one_result<extreme_of_two<false>>;
    case Intrinsic::math_sqrt: return enter_with_one_result<square_root>;
    case Intrinsic::string_byte: return enter_with_one_result<byte_at>;
    case Intrinsic::string_repeat: return enter_with_one_result<repeat_once>;
    case Intrinsic::string_sub: return enter_with_one_result<character_at>;
    case Intrinsic::table_insert: return enter_table_insert;
    case Intrinsic::table_unpack: return enter_table_unpack;
    case Intrinsic::bit32_and: return enter_with_one_result<combine_32_bits<Metamethod::bit_and>>;
    case Intrinsic::bit32_or: return enter_with_one_result<combine_32_bits<Metamethod::bit_or>>;
    case Intrinsic::bit32_xor: return enter_with_one_result<combine_32_bits<Metamethod::bit_xor>>;
    case Intrinsic::bit32_shift_left: return enter_with_one_result<combine_32_bits<Metamethod::shift_left>>;
    case Intrinsic::bit32_shift_right: return enter_with_one_result<combine_32_bits<Metamethod::shift_right>>;
    case Intrinsic::bit_and: return enter_with_one_result<on_signed_32_bits<Metamethod::bit_and>>;
    case Intrinsic::bit_or: return enter_with_one_result<on_signed_32_bits<Metamethod::bit_or>>;
    case Intrinsic::bit_xor: return enter_with_one_result<on_signed_32_bits<Metamethod::bit_xor>>;
    case Intrinsic::bit_shift_left: return enter_with_one_result<on_signed_32_bits<Metamethod::shift_left>>;
    case Intrinsic::bit_shift_right: return enter_with_one_result<on_signed_32_bits<Metamethod::shift_right>>;
    case Intrinsic::none:
    case Intrinsic::bit_normalize:
    case Intrinsic::bit_not:
    case Intrinsic::bit_shift_right_signed:
    case Intrinsic::bit_rotate_left:
    case Intrinsic::bit_rotate_right:
    case Intrinsic::bit_swap_bytes:
    case Intrinsic::ffi_new:
    case Intrinsic::ffi_cast:
    case Intrinsic::ffi_type_of:
    case Intrinsic::ffi_size_of:
    case Intrinsic::ffi_is_type:
    case Intrinsic::ffi_string:
    case Intrinsic::ffi_copy:
    case Intrinsic::ffi_fill:
    case Intrinsic::ffi_errno:
    case Intrinsic::bit32_not:
    case Intrinsic::bit32_test:
    case Intrinsic::bit32_shift_right_signed:
    case Intrinsic::bit32_rotate_left:
    case Intrinsic::bit32_rotate_right:
    case Intrinsic::bit32_extract:
    case Intrinsic::ipairs_step:
    case Intrinsic::next:
    case Intrinsic::raw_equal:
    case Intrinsic::raw_length:
    case Intrinsic::raw_set:
    case Intrinsic::to_number:
    case Intrinsic::to_string:
    case Intrinsic::math_acos:
    case Intrinsic::math_asin:
    case Intrinsic::math_atan:
    case Intrinsic::math_cos:
    case Intrinsic::math_degrees:
    case Intrinsic::math_exp:
    case Intrinsic::math_fmod:
    case Intrinsic::math_log:
    case Intrinsic::math_modf:
    case Intrinsic::math_radians:
    case Intrinsic::math_random:
    case Intrinsic::math_sin:
    case Intrinsic::math_tan:
    case Intrinsic::math_to_integer:
    case Intrinsic::math_type:
    case Intrinsic::string_char:
    case Intrinsic::string_find:
    case Intrinsic::string_length:
    case Intrinsic::string_match:
    case Intrinsic::string_pack:
    case Intrinsic::string_unpack:
    case Intrinsic::table_pack:
    case Intrinsic::table_remove: break;
  }
  return call_builtin;
}

}  // namespace perigee
