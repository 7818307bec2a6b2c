// A Lua value: a tag, and a payload that the tag explains.
#pragma once

#include <bit>
#include <cstdint>

#include "vm/memory/object.h"

namespace perigee {

struct String;
struct Table;
struct Closure;
struct NativeFunction;
struct Userdata;
struct Thread;

// A whole word, so that a Value is always stored and loaded as two words and the processor can forward the stores.
// The order makes the tests below single comparisons. Arrays and hash parts keep a tag in one byte.
enum class Tag : std::uint64_t {
  nil,
  false_value,
  true_value,
  light_userdata,
  integer,
  floating,
  short_string,  // interned: equal ones are the same object
  long_string,
  table,
  userdata,
  closure,
  native_function,
  thread,
};

inline constexpr std::size_t tag_count = static_cast<std::size_t>(Tag::thread) + 1;

// The kinds that can be values are numbered like their tags.
enum class ObjectKind : std::uint8_t {
  short_string = static_cast<std::uint8_t>(Tag::short_string),
  long_string,
  table,
  userdata,
  closure,
  native_function,
  thread,
  upvalue,
  function,
  chunk,
  shape,
  key_list,
  watch,
  string_buffer,
};

// The types that `type` tells apart, numbered as in the C API.
enum class Type : std::uint8_t { nil, boolean, light_userdata, number, string, table, function, userdata, thread };

inline constexpr std::size_t type_count = 9;

// A hexadecimal digit for each tag, from the right.
inline constexpr std::int64_t type_by_tag = 0x8'66'7'5'44'33'2'11'0;

constexpr Type type_of(Tag tag) {
  return static_cast<Type>(type_by_tag >> (static_cast<std::uint64_t>(tag) * 4) & 0xf);
}

constexpr bool is_collectable(Tag tag) { return tag >= Tag::short_string; }
constexpr bool has_payload(Tag tag) { return tag > Tag::true_value; }

struct Value {
  constexpr Value() = default;
  constexpr Value(std::uint64_t payload_bits, Tag value_tag) : bits(payload_bits), tag(value_tag) {}
  constexpr Value(const Value&) = default;

  // Word by word: one 16-byte load would stall on the two stores that wrote the source.
  // NOLINTNEXTLINE(modernize-use-equals-default,bugprone-unhandled-self-assignment)
  constexpr Value& operator=(const Value& other) {
    bits = other.bits;
    tag = other.tag;
    return *this;
  }

  // Any string, table, function, userdata or thread.
  template <typename T>
    requires requires { T::tag; }
  Value(T* object) : bits(reinterpret_cast<std::uintptr_t>(object)), tag(T::tag) {}
  Value(String* string) : Value(of_object(reinterpret_cast<Object*>(string))) {}

  static constexpr Value boolean(bool value) { return {0, value ? Tag::true_value : Tag::false_value}; }
  static constexpr Value integer(std::int64_t value) { return {static_cast<std::uint64_t>(value), Tag::integer}; }
  static constexpr Value floating(double value) { return {std::bit_cast<std::uint64_t>(value), Tag::floating}; }
  static Value light_userdata(const void* pointer) {
    return {reinterpret_cast<std::uintptr_t>(pointer), Tag::light_userdata};
  }
  static Value of_object(Object* object) {
    return {reinterpret_cast<std::uintptr_t>(object), static_cast<Tag>(object->kind)};
  }

  [[nodiscard]] constexpr Type type() const { return type_of(tag); }
  [[nodiscard]] constexpr bool is_nil() const { return tag == Tag::nil; }
  [[nodiscard]] constexpr bool is_truthy() const { return tag > Tag::false_value; }
  [[nodiscard]] constexpr bool is_boolean() const { return is_either(Tag::false_value, Tag::true_value); }
  [[nodiscard]] constexpr bool is_light_userdata() const { return tag == Tag::light_userdata; }
  [[nodiscard]] constexpr bool is_integer() const { return tag == Tag::integer; }
  [[nodiscard]] constexpr bool is_float() const { return tag == Tag::floating; }
  [[nodiscard]] constexpr bool is_number() const { return is_either(Tag::integer, Tag::floating); }
  [[nodiscard]] constexpr bool is_short_string() const { return tag == Tag::short_string; }
  [[nodiscard]] constexpr bool is_string() const { return is_either(Tag::short_string, Tag::long_string); }
  [[nodiscard]] constexpr bool is_table() const { return tag == Tag::table; }
  [[nodiscard]] constexpr bool is_userdata() const { return tag == Tag::userdata; }
  [[nodiscard]] constexpr bool is_closure() const { return tag == Tag::closure; }
  [[nodiscard]] constexpr bool is_native_function() const { return tag == Tag::native_function; }
  [[nodiscard]] constexpr bool is_function() const { return is_either(Tag::closure, Tag::native_function); }
  [[nodiscard]] constexpr bool is_thread() const { return tag == Tag::thread; }
  [[nodiscard]] constexpr bool is_collectable() const { return perigee::is_collectable(tag); }

  [[nodiscard]] constexpr std::int64_t as_integer() const { return static_cast<std::int64_t>(bits); }
  [[nodiscard]] constexpr double as_float() const { return std::bit_cast<double>(bits); }
  // Either kind of number, as a float.
  [[nodiscard]] constexpr double as_number() const {
    return is_integer() ? static_cast<double>(as_integer()) : as_float();
  }
  [[nodiscard]] void* as_pointer() const { return reinterpret_cast<void*>(bits); }
  [[nodiscard]] Object* as_object() const { return reinterpret_cast<Object*>(bits); }
  [[nodiscard]] String* as_string() const { return reinterpret_cast<String*>(bits); }
  [[nodiscard]] Table* as_table() const { return reinterpret_cast<Table*>(bits); }
  [[nodiscard]] Userdata* as_userdata() const { return reinterpret_cast<Userdata*>(bits); }
  [[nodiscard]] Closure* as_closure() const { return reinterpret_cast<Closure*>(bits); }
  [[nodiscard]] NativeFunction* as_native_function() const { return reinterpret_cast<NativeFunction*>(bits); }
  [[nodiscard]] Thread* as_thread() const { return reinterpret_cast<Thread*>(bits); }

  // The same tag and payload. Lua's equality is wider: see raw_equal.
  [[nodiscard]] constexpr bool is_identical(Value other) const {
    return tag == other.tag && (!has_payload(tag) || bits == other.bits);
  }

  std::uint64_t bits = 0;  // arbitrary for nil and the booleans
  Tag tag = Tag::nil;

 private:
  [[nodiscard]] constexpr bool is_either(Tag first, Tag second) const { return tag >= first && tag <= second; }
};

static_assert(sizeof(Value) == 16);

}  // namespace perigee
