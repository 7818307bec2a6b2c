// string.buffer: its functions, and the methods of buffers.
#include <array>
#include <optional>

#include "vm/ffi/data/cdata.h"
#include "vm/luajit/buffer_object.h"
#include "vm/luajit/luajit.h"
#include "vm/luajit/serialization.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/metatables.h"
#include "vm/stdlib/base/foreign_numbers.h"
#include "vm/stdlib/library.h"
#include "vm/stdlib/luajit/functions.h"

namespace perigee::luajit {
namespace {

BufferObject buffer_argument(Call call) {
  if (as_byte_buffer(call[1]) == nullptr) call.type_error(1, "buffer");
  return {call.state(), *call[1].as_userdata()};
}

std::size_t size_argument(Call call, int index) {
  const Value size = ForeignNumbers::unbox(call.state(), call[index]);
  if (!size.is_number()) call.type_error(index, "number");
  call.check(size.as_number() > -1 && size.as_number() <= BufferObject::largest_size, index, "number out of range");
  return static_cast<std::size_t>(size.as_number());
}

// The second and third arguments: a cdata that converts to a pointer, and a size.
std::span<char> c_bytes_argument(Call call) {
  if (!is_cdata(call[2])) call.type_error(2, "cdata");
  ffi::Context& context = ffi::Context::of(call.state());
  const std::optional<ffi::Place> place = ffi::place_of(context, call[2]);
  const bool is_pointer = place && place->type->is(ffi::Kind::pointer);
  if (!is_pointer && (!place || !place->type->is_aggregate()))
    call.argument_error(2, {"cannot convert '", ffi::describe_type(context, call[2]), "' to 'const void *'"});
  std::byte* data = is_pointer ? place->pointer_value() : place->address;
  const std::size_t size = size_argument(call, 3);
  call.check(data != nullptr || size == 0, 2, "null pointer");
  return {reinterpret_cast<char*>(data), size};
}

// A `uint8_t *` and a size.
Outcome return_c_bytes(Call call, const char* data, std::size_t size) {
  ffi::Context& context = open_ffi_context(call.state());
  const ffi::CType& type = context.types.pointer_to(context.types.integer(1, true));
  return call.result(ffi::new_word_cdata(context, type, reinterpret_cast<std::uintptr_t>(data)),
                     Value::integer(static_cast<std::int64_t>(size)));
}

// Nothing unless it is a string, a number or a buffer.
std::optional<std::string_view> plain_text(Call call, Value value, NumeralBuffer& numeral) {
  if (value.is_string() || value.is_number()) return text_of(value, numeral, call.state().dialect);
  const ByteBuffer* buffer = as_byte_buffer(value);
  return buffer != nullptr ? std::optional(buffer->view()) : std::nullopt;
}

Outcome buffer_put(Call call) {
  const BufferObject buffer = buffer_argument(call);
  NumeralBuffer numeral;
  for (int index = 2; index <= call.count(); ++index) {
    std::optional<std::string_view> text = plain_text(call, call.slot(index), numeral);
    const Value converter = text ? Value() : metamethod_of(call.state(), call.slot(index), Metamethod::to_string);
    if (!converter.is_nil()) {
      const Value result = call_function(call.thread(), converter, {call.slot(index)});
      call.slot(index) = result;
      text = plain_text(call, result, numeral);
    }
    if (!text) call.type_error(index, "string/number/__tostring");
    call.check(!call.slot(index).is_identical(buffer.value()), index, "cannot put buffer into itself");
    buffer.append(*text);
  }
  return call.result(buffer.value());
}

Outcome buffer_putf(Call call) {
  const BufferObject buffer = buffer_argument(call);
  TextBuffer text(call.state());
  append_formatted(call, text, 2);
  buffer.append(text.view());
  return call.result(buffer.value());
}

Outcome buffer_putcdata(Call call) {
  const BufferObject buffer = buffer_argument(call);
  const std::span<char> bytes = c_bytes_argument(call);
  // They may lie in the buffer itself, which moves its contents when it makes room.
  const bool fits = bytes.size() <= buffer.bytes().room();
  TextBuffer copy(call.state());
  if (!fits) copy.append({bytes.data(), bytes.size()});
  buffer.append(fits ? std::string_view(bytes.data(), bytes.size()) : copy.view());
  return call.result(buffer.value());
}

Outcome buffer_set(Call call) {
  const BufferObject buffer = buffer_argument(call);
  if (is_cdata(call[2])) {
    const std::span<char> bytes = c_bytes_argument(call);
    buffer.borrow(call[2], bytes.data(), bytes.size());
  } else {
    const std::string_view text = call.text(2);
    buffer.reset();
    buffer.append(text);
  }
  return call.result(buffer.value());
}

// A string for each argument: so many bytes, or for nil all.
Outcome buffer_get(Call call) {
  ByteBuffer& bytes = buffer_argument(call).bytes();
  const int count = std::max(call.count() - 1, 1);
  if (call.count() == 1) call.push(Value());
  for (int index = 2; index <= count + 1; ++index) {
    const std::string_view text =
        bytes.view().substr(0, call.is_given(index) ? size_argument(call, index) : bytes.size());
    call.slot(index) = call.new_string(text);
    bytes.read += text.size();
  }
  if (bytes.size() == 0 && bytes.start != nullptr) bytes.read = bytes.write = bytes.start;
  return Outcome::results(count);
}

Outcome buffer_skip(Call call) {
  ByteBuffer& bytes = buffer_argument(call).bytes();
  bytes.read += std::min(size_argument(call, 2), bytes.size());
  return call.result(call[1]);
}

Outcome buffer_reset(Call call) {
  buffer_argument(call).reset();
  return call.result(call[1]);
}

Outcome buffer_free(Call call) {
  buffer_argument(call).release_storage();
  return call.result(call[1]);
}

Outcome buffer_reserve(Call call) {
  const BufferObject buffer = buffer_argument(call);
  buffer.reserve(size_argument(call, 2));
  return return_c_bytes(call, buffer.bytes().write, buffer.bytes().room());
}

Outcome buffer_commit(Call call) {
  ByteBuffer& bytes = buffer_argument(call).bytes();
  const std::size_t count = size_argument(call, 2);
  call.check(count <= bytes.room(), 2, "number out of range");
  bytes.write += count;
  return call.result(call[1]);
}

Outcome buffer_ref(Call call) {
  const ByteBuffer& bytes = buffer_argument(call).bytes();
  return return_c_bytes(call, bytes.read, bytes.size());
}

Outcome buffer_tostring(Call call) { return call.result(call.new_string(buffer_argument(call).bytes().view())); }

Outcome buffer_length(Call call) {
  return call.result(Value::integer(static_cast<std::int64_t>(buffer_argument(call).bytes().size())));
}

Outcome buffer_concatenate(Call call) {
  std::array<NumeralBuffer, 2> numerals;
  const std::optional<std::string_view> left = plain_text(call, call[1], numerals[0]);
  const std::optional<std::string_view> right = plain_text(call, call[2], numerals[1]);
  if (left && right) return call.result(call.join({*left, *right}));
  const Value other = call[left ? 2 : 1];
  const Value handler = metamethod_of(call.state(), other, Metamethod::concatenate);
  if (handler.is_nil()) call.error({"attempt to concatenate a ", type_name(other.type()), " value"});
  return call.result(call_function(call.thread(), handler, {call[1], call[2]}));
}

Outcome buffer_encode(Call call) {
  const BufferObject buffer = buffer_argument(call);
  encode(call, buffer, call.any(2));
  return call.result(buffer.value());
}

Outcome buffer_decode(Call call) {
  const BufferObject buffer = buffer_argument(call);
  std::string_view input = buffer.bytes().view();
  decode(call, input, &buffer);
  buffer.bytes().read = buffer.bytes().write - input.size();
  return Outcome::results(1);
}

// buffer.new([size] [, options]). Its upvalue is the metatable.
Outcome new_buffer(Call call) {
  const int options = call[1].is_table() ? 1 : 2;
  const std::size_t size = options == 2 && call.count() != 0 ? size_argument(call, 1) : 0;
  const BufferObject buffer = BufferObject::make(call.state());
  call.push(buffer.value());
  const Value metatable = call.function().upvalues()[0];
  if (metatable.is_table()) {
    buffer.value().as_userdata()->metatable = metatable.as_table();
    call.state().write_barrier(*buffer.value().as_object(), metatable);
  }
  if (options <= call.count()) set_dictionaries(call, buffer, *call.table(options));
  buffer.reserve(size);
  return Outcome::results(1);
}

Outcome encode_to_string(Call call) {
  const Value value = call.any(1);
  const BufferObject buffer = BufferObject::make(call.state());
  call.push(buffer.value());
  encode(call, buffer, value);
  return call.result(call.new_string(buffer.bytes().view()));
}

Outcome decode_from_string(Call call) {
  std::string_view input = call.text(1);
  decode(call, input, nullptr);
  if (!input.empty()) call.error("left-over data in buffer");
  return Outcome::results(1);
}

constexpr auto buffer_methods = std::to_array<LibraryFunction>({
    {"commit", buffer_commit},
    {"decode", buffer_decode},
    {"encode", buffer_encode},
    {"free", buffer_free},
    {"get", buffer_get},
    {"put", buffer_put},
    {"putcdata", buffer_putcdata},
    {"putf", buffer_putf},
    {"ref", buffer_ref},
    {"reserve", buffer_reserve},
    {"reset", buffer_reset},
    {"set", buffer_set},
    {"skip", buffer_skip},
    {"tostring", buffer_tostring},
    {"__concat", buffer_concatenate},
    {"__len", buffer_length},
    {"__tostring", buffer_tostring},
});

constexpr auto buffer_functions = std::to_array<LibraryFunction>({
    {"decode", decode_from_string},
    {"encode", encode_to_string},
});

}  // namespace

Outcome open_string_buffer(Call call) {
  State& state = call.state();
  Table* metatable = push_library(call, buffer_methods, 2);
  set_named(state, metatable, "__index", metatable);
  set_named(state, metatable, "__metatable", call.new_string("buffer"));
  Table* library = push_library(call, buffer_functions, 1);
  NativeFunction* constructor = new_native_function(state, new_buffer, 1);
  constructor->upvalues()[0] = metatable;
  state.write_barrier(*constructor, Value(metatable));
  set_named(state, library, "new", constructor);
  return Outcome::results(1);
}

}  // namespace perigee::luajit
