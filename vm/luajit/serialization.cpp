// A dictionary is a table from each entry to its number and from each number to its entry. The numbers start at 0.
#include "vm/luajit/serialization.h"

#include <array>
#include <bit>
#include <cstring>

#include "vm/ffi/data/cdata.h"
#include "vm/luajit/luajit.h"
#include "vm/object/safe_integers.h"
#include "vm/runtime/indexing.h"
#include "vm/runtime/metatables.h"
#include "vm/stdlib/library.h"

namespace perigee::luajit {
namespace {

namespace code {
enum : std::uint8_t {
  nil,
  false_value,
  true_value,
  null_pointer,
  short_pointer,
  pointer,
  int32,
  number,
  table,  // plus the bits below
  known_metatable = 0x0e,
  known_string,
  int64,
  uint64,
  complex,
  string = 0x20,  // plus its length
};
constexpr std::uint8_t with_pairs = 1;
constexpr std::uint8_t with_items_from_0 = 2;
constexpr std::uint8_t with_items_from_1 = 4;
}  // namespace code

// A count takes one byte, two, or a mark and four.
constexpr std::uint32_t first_of_two_bytes = 0xe0;
constexpr std::uint32_t first_of_five_bytes = 0x1fe0;
constexpr std::uint8_t five_byte_mark = 0xff;

constexpr int deepest_nesting = 100;

Value look_up(const BufferObject* buffer, ByteBuffer::UserValue dictionary, Value key) {
  const Value table = buffer != nullptr ? buffer->get(dictionary) : Value();
  return table.is_table() ? table.as_table()->get(key) : Value();
}

class Encoder {
 public:
  Encoder(Call call, const BufferObject& buffer) : call_(call), buffer_(buffer) {}

  void write(Value value, int depth) {
    switch (value.type()) {
      case Type::nil: return write_count(code::nil);
      case Type::boolean: return write_count(value.is_truthy() ? code::true_value : code::false_value);
      case Type::number: return write_tagged(code::number, value.as_number());
      case Type::string:
        if (value.as_string()->length > BufferObject::largest_size) throw std::bad_alloc();
        write_count(code::string + value.as_string()->length);
        return buffer_.append(value.as_string()->view());
      case Type::light_userdata:
        if (value.bits == 0) return write_count(code::null_pointer);
        if (value.bits <= UINT32_MAX) return write_tagged(code::short_pointer, static_cast<std::uint32_t>(value.bits));
        return write_tagged(code::pointer, value.bits);
      case Type::table: return write_table(*value.as_table(), depth);
      default:
        if (is_cdata(value) && write_c_number(*value.as_userdata())) return;
        call_.error({"cannot serialize '", is_cdata(value) ? "cdata" : type_name(value.type()), "'"});
    }
  }

 private:
  template <typename T>
  void write_tagged(std::uint8_t tag, const T& value) {
    std::array<char, 1 + sizeof value> bytes{static_cast<char>(tag)};
    std::memcpy(bytes.data() + 1, &value, sizeof value);
    buffer_.append({bytes.data(), bytes.size()});
  }

  void write_count(std::uint64_t count) {
    if (count >= first_of_five_bytes) return write_tagged(five_byte_mark, static_cast<std::uint32_t>(count));
    const std::uint64_t excess = count - first_of_two_bytes;
    if (count >= first_of_two_bytes)
      return write_tagged(first_of_two_bytes | excess >> 8, static_cast<std::uint8_t>(excess));
    const auto byte = static_cast<char>(count);
    buffer_.append({&byte, 1});
  }

  bool write_c_number(Userdata& cdata) {
    ffi::Context& context = ffi::Context::of(call_.state());
    const ffi::Place place = ffi::payload_of(context, cdata);
    if (place.type->plain == &context.int64_type || place.type->plain == &context.uint64_type) {
      write_tagged(place.type->plain == &context.int64_type ? code::int64 : code::uint64, cdata.c_word);
      return true;
    }
    if (place.type->plain != &context.types.complex_of(context.double_type)) return false;
    std::array<double, 2> parts{};
    std::memcpy(parts.data(), place.address, sizeof parts);
    write_tagged(code::complex, parts);
    return true;
  }

  bool write_known(std::uint8_t tag, ByteBuffer::UserValue dictionary, Value entry) {
    const Value number = look_up(&buffer_, dictionary, entry);
    if (number.is_nil()) return false;
    write_count(tag);
    write_count(number.as_integer());
    return true;
  }

  void write_table(const Table& table, int depth) {
    if (depth == deepest_nesting) call_.error("too deep to serialize");
    if (table.metatable != nullptr)
      write_known(code::known_metatable, ByteBuffer::metatable_dictionary, table.metatable);
    const std::int64_t first = table.get_integer(0).is_nil() ? 1 : 0;
    std::int64_t end = 1;
    while (!table.get_integer(end).is_nil()) ++end;
    KeyValue entry;
    std::int64_t pair_count = first - end;
    for (std::size_t position = 0; table.next(position, entry);) ++pair_count;

    const int items = end == first ? 0 : first == 0 ? code::with_items_from_0 : code::with_items_from_1;
    write_count(code::table + items + (pair_count != 0 ? code::with_pairs : 0));
    if (items != 0) write_count(end);
    if (pair_count != 0) write_count(pair_count);
    for (std::int64_t key = first; key < end; ++key) write(table.get_integer(key), depth + 1);
    for (std::size_t position = 0; pair_count != 0 && table.next(position, entry);) {
      const Value key = normalized(entry.key);
      if (key.is_integer() && key.as_integer() >= first && key.as_integer() < end) continue;
      if (!key.is_string() || !write_known(code::known_string, ByteBuffer::string_dictionary, key))
        write(key, depth + 1);
      write(entry.value, depth + 1);
    }
  }

  Call call_;
  const BufferObject& buffer_;
};

// Each value is pushed, so that an emergency collection finds it.
class Decoder {
 public:
  Decoder(Call call, std::string_view input, const BufferObject* buffer)
      : call_(call), input_(input), buffer_(buffer) {}

  [[nodiscard]] std::string_view rest() const { return input_; }

  void push_next(int depth) {
    State& state = call_.state();
    const std::uint32_t tag = read_count();
    if (tag >= code::string) return call_.push(new_string(state, take(tag - code::string)));
    if (tag >= code::table && tag < code::known_metatable) return push_table(tag, depth);
    switch (tag) {
      case code::nil: return call_.push(Value());
      case code::false_value: return call_.push(Value::boolean(false));
      case code::true_value: return call_.push(Value::boolean(true));
      case code::null_pointer: return call_.push(Value::light_userdata(nullptr));
      case code::short_pointer: return call_.push({read<std::uint32_t>(), Tag::light_userdata});
      case code::pointer: return call_.push({read<std::uint64_t>(), Tag::light_userdata});
      case code::int32: return call_.push(Value::integer(read<std::int32_t>()));
      case code::number: return call_.push(number_from(state.dialect, read<double>()));
      case code::known_string: return call_.push(read_known(ByteBuffer::string_dictionary));
      case code::known_metatable: return push_object(depth);
      case code::int64: return call_.push(new_c_number(CNumberType::int64));
      case code::uint64: return call_.push(new_c_number(CNumberType::uint64));
      case code::complex: return push_complex();
      default: refuse(tag);
    }
  }

 private:
  [[noreturn]] void refuse(std::uint32_t tag) const {
    constexpr std::string_view digits = "0123456789abcdef";
    call_.error({"cannot deserialize tag 0x", digits[tag >> 4 & 15], digits[tag & 15]});
  }

  void require_bytes(std::uint64_t count) const {
    if (count > input_.size()) call_.error("unexpected end of buffer");
  }

  std::string_view take(std::size_t count) {
    require_bytes(count);
    const std::string_view taken = input_.substr(0, count);
    input_.remove_prefix(count);
    return taken;
  }

  template <typename T>
  T read() {
    T value{};
    std::memcpy(&value, take(sizeof value).data(), sizeof value);
    return value;
  }

  std::uint32_t read_count() {
    const std::uint32_t first = read<std::uint8_t>();
    if (first < first_of_two_bytes) return first;
    if (first == five_byte_mark) return read<std::uint32_t>();
    return first_of_two_bytes + ((first - first_of_two_bytes) << 8 | read<std::uint8_t>());
  }

  Value read_known(ByteBuffer::UserValue dictionary) {
    const std::int64_t number = read_count();
    const Value entry = look_up(buffer_, dictionary, Value::integer(number));
    if (entry.is_nil()) call_.error({"cannot deserialize dictionary index ", number + 1});
    return entry;
  }

  Value new_c_number(CNumberType type) {
    Constant literal;
    literal.set_c_number(type, read<std::int64_t>());
    return extensions.new_c_number(call_.state(), literal);
  }

  void push_complex() {
    const auto real = read<double>();
    const Value number = new_c_number(CNumberType::imaginary);
    std::memcpy(ffi::payload_of(ffi::Context::of(call_.state()), *number.as_userdata()).address, &real, sizeof real);
    call_.push(number);
  }

  void push_object(int depth) {
    const Value metatable = read_known(ByteBuffer::metatable_dictionary);
    const std::uint32_t tag = read_count();
    if (tag < code::table || tag >= code::known_metatable) refuse(tag);
    push_table(tag, depth);
    set_metatable(call_.state(), call_.thread().top[-1], metatable.as_table());
  }

  void push_table(std::uint32_t tag, int depth) {
    if (depth == deepest_nesting) call_.error("too deep to serialize");
    Thread& thread = call_.thread();
    const std::uint32_t first = (tag & code::with_items_from_1) != 0 ? 1 : 0;
    const std::uint32_t end = (tag & (code::with_items_from_0 | code::with_items_from_1)) != 0 ? read_count() : 0;
    const std::uint32_t pair_count = (tag & code::with_pairs) != 0 ? read_count() : 0;
    // No count may reserve more memory than the input can fill.
    require_bytes(std::max(end, first) - first + 2 * std::uint64_t{pair_count});
    Table* table = new_table(call_.state(), std::max(end, 1U) - 1);
    call_.push(table);
    for (std::uint32_t key = first; key < end; ++key) {
      push_next(depth + 1);
      table->set_integer(call_.state(), key, thread.top[-1]);
      thread.pop();
    }
    for (std::uint32_t count = 0; count < pair_count; ++count) {
      push_next(depth + 1);
      push_next(depth + 1);
      if (!table->get(thread.top[-2]).is_nil()) call_.error("duplicate table key");
      raw_set(thread, *table, thread.top[-2], thread.top[-1]);
      thread.top -= 2;
    }
  }

  Call call_;
  std::string_view input_;
  const BufferObject* buffer_;
};

// An entry of `false` keeps the place of one that is no longer used.
void set_dictionary(Call call, const BufferObject& buffer, ByteBuffer::UserValue which, Value list, Type type) {
  if (list.is_nil()) return;
  if (!list.is_table()) call.error("bad options table");
  State& state = call.state();
  Table* dictionary = new_table(state);
  buffer.set(which, dictionary);
  for (std::int64_t number = 0; number < list.as_table()->length(state); ++number) {
    const Value entry = list.as_table()->get_integer(number + 1);
    if (entry.is_identical(Value::boolean(false))) continue;
    if (entry.type() != type) call.error("bad options table");
    dictionary->set_integer(state, number, entry);
    if (dictionary->get(entry).is_nil()) dictionary->set(state, entry, Value::integer(number));
  }
}

}  // namespace

void set_dictionaries(Call call, const BufferObject& buffer, const Table& options) {
  set_dictionary(call, buffer, ByteBuffer::string_dictionary, get_named(call.state(), &options, "dict"), Type::string);
  set_dictionary(call, buffer, ByteBuffer::metatable_dictionary, get_named(call.state(), &options, "metatable"),
                 Type::table);
}

void encode(Call call, const BufferObject& buffer, Value value) { Encoder(call, buffer).write(value, 0); }

void decode(Call call, std::string_view& input, const BufferObject* buffer) {
  Decoder decoder(call, input, buffer);
  decoder.push_next(0);
  input = decoder.rest();
}

}  // namespace perigee::luajit
