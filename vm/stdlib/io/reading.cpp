#include "vm/stdlib/io/reading.h"

#include <algorithm>
#include <array>
#include <cctype>
#include <clocale>
#include <cstring>
#include <limits>

#include "compiler/bytecode/numerals.h"
#include "vm/object/text_buffer.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/hooks.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/io/file_handle.h"
#include "vm/stdlib/io/stream.h"
#include "vm/stdlib/rules/io.h"

namespace perigee {
namespace {

// Takes the longest prefix of a numeral from a stream, with one byte of look-ahead.
class NumeralReader {
 public:
  explicit NumeralReader(Stream& stream) : stream_(stream), next_(stream.get()) {}

  Value read() {
    while (std::isspace(next_) != 0) next_ = stream_.get();
    accept('-', '+');
    const bool starts_with_zero = accept('0', '0');
    const bool is_hexadecimal = starts_with_zero && accept('x', 'X');
    bool has_digits = accept_digits(is_hexadecimal) || (starts_with_zero && !is_hexadecimal);
    if (std::ispunct(next_) != 0 && accept('.', std::localeconv()->decimal_point[0])) {
      has_digits = accept_digits(is_hexadecimal) || has_digits;
    }
    if (has_digits && (is_hexadecimal ? accept('p', 'P') : accept('e', 'E'))) {
      accept('-', '+');
      accept_digits(false);
    }
    stream_.unget(next_);

    const Numeral numeral = is_too_long_ ? Numeral() : parse_numeral({text_.data(), size_});
    if (const auto* integer = std::get_if<std::int64_t>(&numeral)) return Value::integer(*integer);
    if (const auto* floating = std::get_if<double>(&numeral)) return Value::floating(*floating);
    return {};
  }

 private:
  bool take() {
    is_too_long_ = size_ == text_.size();
    if (is_too_long_) return false;
    text_[size_++] = static_cast<char>(std::exchange(next_, stream_.get()));
    return true;
  }

  bool accept(char one, char other) { return (next_ == one || next_ == other) && take(); }

  bool accept_digits(bool is_hexadecimal) {
    const std::size_t start = size_;
    while ((is_hexadecimal ? std::isxdigit(next_) : std::isdigit(next_)) != 0 && take()) continue;
    return size_ > start;
  }

  Stream& stream_;
  int next_;
  std::array<char, 200> text_;
  std::size_t size_ = 0;
  bool is_too_long_ = false;
};

Value read_number(const Dialect& dialect, Stream& stream) {
  if (!rule::reads_numbers_with_scanf(dialect)) return NumeralReader(stream).read();
  double number = 0;
  return std::fscanf(stream.file(), "%lf", &number) == 1 ? number_from(dialect, number) : Value();
}

bool is_at_end(Stream& stream) {
  const int byte = stream.get();
  stream.unget(byte);
  return byte == EOF;
}

// The functions that return a Value give nil at the end of the file.

[[gnu::noinline]] Value read_line_in_pieces(Thread& thread, Stream& stream, bool keeps_line_end) {
  TextBuffer line(thread.state);
  while (true) {
    const std::string_view ahead = stream.buffered();
    const std::string_view piece = ahead.substr(0, ahead.find('\n'));
    line.append(piece);
    stream.skip_buffered(piece.size());
    const int byte = stream.get();
    if (byte == EOF) return line.empty() ? Value() : Value(line.to_string());
    if (byte != '\n' || keeps_line_end) line.append(static_cast<char>(byte));
    if (byte == '\n') return line.to_string();
    poll_interrupt(thread);
  }
}

Value read_line(Thread& thread, Stream& stream, bool keeps_line_end) {
  const std::string_view ahead = stream.buffered();
  const std::size_t end = ahead.find('\n');
  if (end == std::string_view::npos) return read_line_in_pieces(thread, stream, keeps_line_end);
  String* line = new_string(thread.state, {ahead.data(), keeps_line_end ? end + 1 : end});
  stream.skip_buffered(end + 1);
  return line;
}

// How much of a regular file is still to be read; 0 for other files.
std::size_t remaining_size(std::FILE* file) {
  const auto size = static_cast<std::int64_t>(platform::size_of_regular_file(file).value_or(0));
  const std::int64_t position = size != 0 ? ftello(file) : 0;
  return position >= 0 && position < size ? size - position : 0;
}

// Takes memory for what the file has, and not for what was asked.
String* read_at_most(Thread& thread, Stream& stream, std::size_t count) {
  if (const std::string_view ahead = stream.buffered(); count <= ahead.size()) {
    String* bytes = new_string(thread.state, ahead.substr(0, count));
    stream.skip_buffered(count);
    return bytes;
  }
  constexpr std::size_t smallest_block = 8192;
  constexpr std::size_t largest_block = std::size_t{1} << 20;
  TextBuffer bytes(thread.state);

  // A file of known size is read straight into its string, which is copied only if the size turns out wrong.
  const std::size_t expected = count > smallest_block ? std::min(count, remaining_size(stream.file())) : 0;
  if (expected > longest_short_string) {
    const Rooted whole(thread.state, new_long_string(thread.state, expected));
    String* string = whole.value.as_string();
    const std::size_t received = stream.read(string->data, expected);
    if (received == expected && (received == count || is_at_end(stream))) return string;
    bytes.append({string->data, received});
  }
  while (bytes.size() < count) {
    const std::size_t wanted = std::min(count - bytes.size(), std::clamp(bytes.size(), smallest_block, largest_block));
    const std::size_t received = stream.read(bytes.prepare(wanted), wanted);
    bytes.commit(received);
    if (received < wanted) break;
    poll_interrupt(thread);
  }
  return bytes.to_string();
}

Value read_count(Thread& thread, Stream& stream, std::int64_t count) {
  if (count < 0 && !rule::negative_count_reads_all(thread.state.dialect)) throw std::bad_alloc();
  if (count == 0) return is_at_end(stream) ? Value() : Value(new_string(thread.state, ""));
  String* bytes = read_at_most(thread, stream, count);
  return bytes->length == 0 ? Value() : Value(bytes);
}

Value read_format(Call call, Stream& stream, int index) {
  Thread& thread = call.thread();
  if (call.slot(index).is_number()) return read_count(thread, stream, call.integer(index));
  const Dialect& dialect = call.state().dialect;
  if (rule::read_formats_need_star(dialect)) {
    call.check(call.slot(index).is_string() && call.text(index).starts_with('*'), index, "invalid option");
  }
  std::string_view format = call.text(index);
  if (format.starts_with('*')) format.remove_prefix(1);
  switch (format.empty() ? '\0' : format.front()) {
    case 'n': return read_number(dialect, stream);
    case 'l': return read_line(thread, stream, false);
    case 'a': return read_at_most(thread, stream, std::numeric_limits<std::size_t>::max());
    case 'L':
      if (rule::reads_line_with_end(dialect)) return read_line(thread, stream, true);
      [[fallthrough]];
    default: call.argument_error(index, "invalid format");
  }
}

// The upvalues of a line iterator. Its formats follow them.
constexpr std::size_t handle_upvalue = 0;
constexpr std::size_t closes_upvalue = 1;
constexpr std::size_t first_format_upvalue = 2;

Outcome next_line(Call call) {
  Thread& thread = call.thread();
  const std::span<const Value> upvalues = own_upvalues(call);
  const Value handle_value = upvalues[handle_upvalue];
  const FileHandle* handle = as_file_handle(call.state(), handle_value);
  if (handle == nullptr || handle->is_closed(call.state())) call.error("file is already closed");

  // The frame becomes that of `handle:read(...)`.
  thread.top = thread.base;
  thread.push(handle_value);
  for (const Value& format : upvalues.subspan(first_format_upvalue)) thread.push(format);
  const Call reading(thread);
  const Outcome outcome = read_formats(reading, handle->file, 2);

  const Value* results = thread.top - outcome.count;
  if (results[0].is_truthy()) return outcome;
  if (outcome.count > 1) call.error(results[1].as_string()->view());
  if (upvalues[closes_upvalue].is_truthy()) close_handle(reading);
  return call.result();
}

}  // namespace

Outcome read_formats(Call call, std::FILE* file, int first) {
  Thread& thread = call.thread();
  Stream stream(call.state(), file);
  stream.forget_failure();
  int count = 1;
  if (first > call.count()) {
    call.push(read_line(thread, stream, false));
  } else {
    if (!call.make_room(call.count())) call.error("stack overflow (too many arguments)");
    call.push(read_format(call, stream, first));
    for (; first + count <= call.count() && !thread.top[-1].is_nil(); ++count) {
      call.push(read_format(call, stream, first + count));
    }
  }
  return stream.has_failed() ? failure_result(call) : Outcome::results(count);
}

void push_line_iterator(Call call, Value handle, bool closes_at_end) {
  const Dialect& dialect = call.state().dialect;
  const int most_formats = rule::most_line_formats(dialect);
  const int format_count = most_formats == 0 ? 0 : std::max(call.count() - 1, 0);
  call.check(format_count <= most_formats, rule::excess_formats_argument(dialect),
             rule::excess_formats_problem(dialect));
  NativeFunction* iterator = new_native_function(call.state(), next_line, first_format_upvalue + format_count);
  const std::span<Value> upvalues = iterator->upvalues();
  upvalues[handle_upvalue] = handle;
  upvalues[closes_upvalue] = Value::boolean(closes_at_end);
  for (int index = 0; index < format_count; ++index) upvalues[first_format_upvalue + index] = call.slot(index + 2);
  call.push(iterator);
}

}  // namespace perigee
