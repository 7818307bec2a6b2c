// The `..` operator.
#include <cstring>

#include "vm/runtime/calls.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/errors.h"
#include "vm/runtime/metatables.h"
#include "vm/runtime/operators.h"

namespace perigee {
namespace {

bool is_plain(Value value) { return value.is_string() || value.is_number(); }

// Most results are small. They are put together here in one pass, which formats each number once.
constexpr std::size_t scratch_size = 192;
constexpr std::size_t word_size = 8;

std::size_t length_if_string(Value value) { return value.is_string() ? value.as_string()->length : 0; }

// The longer of the two ends may be a growing text, which is then not copied.
String* join_large(State& state, std::span<const Value> values) {
  NumeralBuffer digits;
  const bool keeps_last = length_if_string(values.back()) > length_if_string(values.front());
  const Value kept = keeps_last ? values.back() : values.front();
  if (kept.is_string()) values = values.subspan(keeps_last ? 0 : 1, values.size() - 1);
  std::size_t extra = 0;
  for (const Value& value : values) {
    if (!is_plain(value)) return nullptr;
    extra += text_of(value, digits, state.dialect).size();
  }
  if (extra == 0) return kept.as_string();
  String* result = kept.is_string()
                       ? (keeps_last ? extend_string_in_front : extend_string)(state, kept.as_string(), extra)
                       : new_long_string(state, extra);
  char* end = keeps_last ? result->data : result->data + result->length - extra;
  for (const Value& value : values) {
    const std::string_view text = text_of(value, digits, state.dialect);
    end += text.copy(end, text.size());
  }
  return result;
}

}  // namespace

String* join(State& state, std::span<const Value> values) {
  std::array<char, StringTable::padding + scratch_size + word_size> room;
  std::memset(room.data(), 0, StringTable::padding);
  char* const scratch = room.data() + StringTable::padding;
  NumeralBuffer digits;
  std::size_t length = 0;
  for (const Value& value : values) {
    if (!is_plain(value)) return nullptr;
    const std::string_view text = text_of(value, digits, state.dialect);
    if (text.size() > scratch_size - length) return join_large(state, values);
    // By whole words, which a string's cell and `digits` both end on.
    for (std::size_t done = 0; done < text.size(); done += word_size)
      std::memcpy(&scratch[length + done], text.data() + done, word_size);
    length += text.size();
  }
  const std::string_view text(scratch, length);
  return length <= longest_short_string ? state.strings.intern_padded(text) : new_string(state, text);
}

int concatenate_plain_operands(State& state, Value* operands, int count) {
  int first = count;
  while (first > 0 && is_plain(operands[first - 1])) --first;
  if (count - first < 2) return count;
  operands[first] = join(state, {operands + first, operands + count});
  return first + 1;
}

Value concatenation_metamethod(Thread& thread, const Value* operands, int count) {
  const Value left = operands[count - 2];
  const Value right = operands[count - 1];
  const Value handler = metamethod_of(thread.state, left, right, Metamethod::concatenate);
  if (handler.is_nil()) raise_concatenation_error(thread, left, right, count - 2);
  return handler;
}

void concatenate(Thread& thread, int count) {
  const std::uint32_t first = thread.index_of(thread.top) - count;
  while ((count = concatenate_plain_operands(thread.state, thread.stack + first, count)) > 1) {
    const Value* operands = thread.stack + first;
    const Value handler = concatenation_metamethod(thread, operands, count);
    const Value result = call_function(thread, handler, {operands[count - 2], operands[count - 1]});
    thread.stack[first + --count - 1] = result;
  }
  thread.top = thread.stack + first + 1;
}

}  // namespace perigee
