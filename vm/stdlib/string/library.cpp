// The string library's table and metatable, and its simple functions.
#include "vm/stdlib/library.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <cstring>
#include <limits>

#include "compiler/bytecode/chunk_io.h"
#include "compiler/dialect/numbers.h"
#include "vm/object/text_buffer.h"
#include "vm/runtime/metatables.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/luajit/functions.h"
#include "vm/stdlib/pattern/pattern_cache.h"
#include "vm/stdlib/rules/luajit.h"
#include "vm/stdlib/rules/string.h"
#include "vm/stdlib/string/builtins.h"

namespace perigee {
namespace {

[[gnu::always_inline]] inline std::string_view slice(std::string_view text, std::int64_t first, std::int64_t last) {
  const std::size_t end = offset_after(last, text.size());
  const std::size_t begin = std::min(offset_before(first, text.size()), end);
  return {text.data() + begin, end - begin};
}

Outcome string_len(Call call) { return call.result(Value::integer(call.string(1)->length)); }

Outcome string_sub(Call call) {
  String* string = call.string(1);
  const std::int64_t first = call.integer(2);
  return call.result(substring(call.state(), string, slice(string->view(), first, call.integer_or(3, -1))));
}

Outcome string_byte(Call call) {
  const std::string_view text = call.text(1);
  const std::int64_t first = call.integer_or(2, 1);
  const std::string_view bytes = slice(text, first, call.integer_or(3, first));
  if (bytes.size() > std::numeric_limits<int>::max()) call.error("string slice too long");
  if (bytes.size() > 1 && !call.make_room(bytes.size())) call.error("stack overflow (string slice too long)");
  for (const unsigned char byte : bytes) call.push(Value::integer(byte));
  return Outcome::results(static_cast<int>(bytes.size()));
}

Outcome string_char(Call call) {
  return call.result(new_filled_string(call.state(), call.count(), [&](char* text) {
    for (int index = 1; index <= call.count(); ++index) {
      const auto code = static_cast<std::uint64_t>(int_argument(call, index));
      if (code > 255) call.argument_error(index, rule::bad_byte_problem(call.state().dialect));
      text[index - 1] = static_cast<char>(code);
    }
  }));
}

template <typename Mapping>
Outcome map_bytes(Call call, Mapping mapping) {
  const std::string_view text = call.text(1);
  return call.result(new_filled_string(
      call.state(), text.size(), [&](char* result) { std::transform(text.begin(), text.end(), result, mapping); }));
}

bool has_ascii_cases(Call call) { return call.state().attachment<PatternCache>().classes.has_ascii_cases(); }

Outcome string_upper(Call call) {
  if (has_ascii_cases(call)) return map_bytes(call, [](char byte) { return ascii_upper(byte); });
  return map_bytes(call, [](unsigned char byte) { return static_cast<char>(std::toupper(byte)); });
}

Outcome string_lower(Call call) {
  if (has_ascii_cases(call)) return map_bytes(call, [](char byte) { return ascii_lower(byte); });
  return map_bytes(call, [](unsigned char byte) { return static_cast<char>(std::tolower(byte)); });
}

Outcome string_reverse(Call call) {
  const std::string_view text = call.text(1);
  return call.result(new_filled_string(call.state(), text.size(),
                                       [&](char* result) { std::reverse_copy(text.begin(), text.end(), result); }));
}

// Fills `size` bytes with copies of the first `period`. Each copy doubles in size, up to what stays in the cache.
void repeat_start(char* text, std::size_t period, std::size_t size) {
  constexpr std::size_t large_block = 16 * 1024;
  std::size_t block = period;
  for (std::size_t filled = period; filled < size;) {
    if (block < large_block) block = filled;
    const std::size_t count = std::min(block, size - filled);
    TextBuffer::copy_bytes(text + filled, {text, count});
    filled += count;
  }
}

Outcome string_rep(Call call) {
  String* string = call.string(1);
  const std::int64_t count = int_argument(call, 2);
  const std::string_view separator =
      call.is_given(3) && rule::rep_takes_separator(call.state().dialect) ? call.text(3) : "";
  const std::size_t period = string->length + separator.size();
  if (count <= 0 || period == 0) return call.result(call.new_string(""));
  if (period > largest_computed_size(call) / count) call.error("resulting string too large");
  if (count == 1) return call.result(string);

  const std::size_t size = period * count - separator.size();
  return call.result(new_filled_string(call.state(), size, [&](char* result) {
    TextBuffer::copy_bytes(result, string->view());
    TextBuffer::copy_bytes(result + string->length, separator);
    if (period == 1) {
      std::memset(result, result[0], size);
    } else {
      repeat_start(result, period, size);
    }
  }));
}

Outcome string_dump(Call call) {
  call.check(call[1].is_closure() || !rule::dump_checks_argument(call.state().dialect), 1, "Lua function expected");
  const Value function = call.of_type(1, Type::function);
  if (!function.is_closure()) call.error("unable to dump given function");
  TextBuffer chunk(call.state());
  const bool strips = call[2].is_truthy() && rule::string_dump_takes_strip(call.state().dialect);
  write_chunk(*function.as_closure()->function->proto, strips, [&](std::string_view piece) { chunk.append(piece); });
  return call.result(chunk.to_string());
}

constexpr auto string_functions = std::to_array<LibraryFunction>({
    {"byte", string_byte, Intrinsic::string_byte},
    {"char", string_char, Intrinsic::string_char},
    {"dump", string_dump},
    {"find", string_find, Intrinsic::string_find},
    {"format", string_format},
    {"gmatch", string_gmatch},
    {"gsub", string_gsub},
    {"len", string_len, Intrinsic::string_length},
    {"lower", string_lower},
    {"match", string_match, Intrinsic::string_match},
    {"rep", string_rep, Intrinsic::string_repeat},
    {"reverse", string_reverse},
    {"sub", string_sub, Intrinsic::string_sub},
    {"upper", string_upper},
});

constexpr auto packing_functions = std::to_array<LibraryFunction>({
    {"pack", string_pack, Intrinsic::string_pack},
    {"packsize", string_packsize},
    {"unpack", string_unpack, Intrinsic::string_unpack},
});

}  // namespace

Outcome open_string(Call call) {
  State& state = call.state();
  Table* library = push_standard_library(call, "string", string_functions, packing_functions.size());
  for (const std::string_view name : {"find", "match"})
    get_named(state, library, name).as_native_function()->foreign = const_cast<PatternSearches*>(&pattern_searches);
  if (rule::has_string_pack(state.dialect)) add_functions(state, library, packing_functions);
  if (rule::has_luajit_format(state.dialect)) add_function(state, library, {"format", luajit::string_format});
  if (rule::has_gfind(state.dialect)) add_alias(state, library, "gfind", "gmatch");
  constexpr std::size_t index_and_operators = 9;
  Table* metatable = new_unshared_table(state, index_and_operators);
  call.push(metatable);
  metatable->set_field(state, state.name_of(Metamethod::index), library);
  if (!rule::coerces_strings_in_core(state.dialect)) add_string_arithmetic(state, metatable);
  set_metatable(state, call.new_string(""), metatable);
  return call.result(library);
}

}  // namespace perigee
