// C types, with their layout. This folder knows no Lua.
//
// Invariants
// - A TypeTable makes each type once, so two types are the same exactly if their addresses are, or their ids.
// - A type never changes, except that a struct, union or enum that has only been named gets its definition, once,
//   and that it may get a metatype.
// - The qualifiers of an array are those of its elements.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

namespace perigee::ffi {

using TypeId = std::uint16_t;  // 0 is no type's

enum class Kind : std::uint8_t {
  void_,
  boolean,
  integer,
  enumeration,
  floating,
  complex,
  vector,
  pointer,
  reference,
  array,
  record,  // a struct or a union
  function,
};

using Qualifiers = std::uint8_t;
inline constexpr Qualifiers const_qualifier = 1;
inline constexpr Qualifiers volatile_qualifier = 2;

// An array with `[?]` gets its length when an object is made, and so does a struct that ends in one.
enum class Extent : std::uint8_t { fixed, unknown, variable };

inline constexpr std::uint32_t unknown_size = ~std::uint32_t{0};
inline constexpr std::uint32_t largest_size = 0x7fff'ffff;
inline constexpr std::uint32_t largest_alignment = 1 << 15;

struct CType;

// A field of a struct or union, or a constant in the scope of one or of an enum.
struct Member {
  enum class Role : std::uint8_t { field, bit_field, constant };

  [[nodiscard]] bool is_anonymous_record() const { return name.empty() && role == Role::field; }

  std::string_view name;  // empty for an anonymous struct or union, and for a bit field that only pads
  const CType* type = nullptr;
  Role role = Role::field;
  std::uint8_t first_bit = 0;  // of a bit field, counted from `offset`
  std::uint8_t bit_count = 0;
  std::uint32_t offset = 0;
  std::uint32_t alignment = 1;  // what the field asks of its struct
  std::int64_t value = 0;       // of a constant
};

// What the variants of a struct, union or enum share.
struct Definition {
  // Null if there is none. The members of anonymous structs and unions are among these.
  [[nodiscard]] const Member* find(std::string_view name) const;

  std::string_view tag;  // may be empty
  bool is_union = false;
  bool is_complete = false;
  bool has_const_field = false;  // at any depth, so the whole cannot be assigned
  std::uint32_t expanded_field_count = 0;
  std::span<const Member> fields;   // in the order of their declaration
  std::span<const Member> members;  // in the order of comes_before
};

struct CType {
  [[nodiscard]] bool is(Kind wanted) const { return kind == wanted; }
  [[nodiscard]] bool is_integral() const { return kind >= Kind::boolean && kind <= Kind::enumeration; }
  [[nodiscard]] bool is_number() const { return kind >= Kind::boolean && kind <= Kind::floating; }
  [[nodiscard]] bool is_aggregate() const { return kind == Kind::array || kind == Kind::record; }
  [[nodiscard]] bool is_function_pointer() const { return kind == Kind::pointer && target->is(Kind::function); }
  [[nodiscard]] bool is_const() const { return (qualifiers & const_qualifier) != 0; }
  [[nodiscard]] bool is_variable() const { return extent == Extent::variable; }
  [[nodiscard]] bool has_size() const { return size != unknown_size; }
  [[nodiscard]] bool is_assignable() const;
  [[nodiscard]] const CType& dereferenced() const { return kind == Kind::reference ? *target : *this; }

  // For a type that is_variable. It is unknown_size if the length is negative or too large.
  [[nodiscard]] std::uint32_t size_with_length(std::int64_t length) const;

  Kind kind = Kind::void_;
  Qualifiers qualifiers = 0;
  Extent extent = Extent::fixed;
  bool is_unsigned = false;
  bool is_variadic = false;
  mutable bool has_metatype = false;  // only of a plain type. Compiled code checks it
  std::uint8_t depth = 0;             // how far a recursion into its parts can go
  TypeId id = 0;
  std::uint32_t size = unknown_size;  // of a struct of variable length, without its last field
  std::uint32_t alignment = 1;
  std::uint32_t stated_alignment = 0;  // by an attribute, if there is one
  std::uint32_t length = 0;            // of an array, a vector or a complex number
  const CType* target = nullptr;       // what it points to, consists of or returns
  const CType* plain = nullptr;        // the same type without its own qualifiers and stated alignment
  const Definition* definition = nullptr;
  std::span<const CType* const> parameters = {};
};

// An order of names that is quick to search.
inline bool comes_before(std::string_view a, std::string_view b) {
  return a.size() != b.size() ? a.size() < b.size() : a < b;
}

constexpr std::uint64_t round_up(std::uint64_t number, std::uint64_t step) { return (number + step - 1) / step * step; }

}  // namespace perigee::ffi
