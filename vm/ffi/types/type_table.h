// Makes and owns the C types of a state. They last as long as it does.
//
// Whatever makes a type throws Rejection if C has no such type or a limit is passed, and may throw
// std::bad_alloc.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "compiler/support/arena.h"
#include "vm/ffi/types/counted_containers.h"
#include "vm/ffi/types/ctype.h"

namespace perigee::ffi {

// What a definition gives to a struct, union or enum.
struct Completion {
  std::span<const Member> fields = {};
  std::span<const Member> constants = {};
  std::uint32_t size = 0;
  std::uint32_t alignment = 1;
  bool is_unsigned = false;
};

class TypeTable {
 public:
  static constexpr std::size_t most_types = 65535;
  static constexpr int deepest_type = 100;
  static constexpr std::size_t most_fields = 65535;  // with those of anonymous structs and unions
  static constexpr std::size_t most_parameters = 255;

  explicit TypeTable(Memory& memory);

  [[nodiscard]] const CType& operator[](TypeId id) const { return entries_[id - 1]->type; }
  [[nodiscard]] std::size_t count() const { return entries_.size(); }
  [[nodiscard]] Memory& memory() const { return arena_.memory(); }
  // A copy that lasts as long as the types do. A zero byte follows it.
  std::string_view keep(std::string_view name) { return arena_.copy(name); }

  const CType& void_type();
  const CType& boolean(std::uint32_t size = 1);
  const CType& integer(std::uint32_t size, bool is_unsigned);
  const CType& floating(std::uint32_t size);
  const CType& complex_of(const CType& part);
  const CType& vector_of(const CType& element, std::uint64_t size);
  const CType& pointer_to(const CType& target);
  const CType& pointer_to(const CType& target, std::uint32_t size);
  const CType& reference_to(const CType& target);
  const CType& array_of(const CType& element, Extent extent, std::uint64_t length = 0);
  const CType& function(const CType& result, std::span<const CType* const> parameters, bool is_variadic);

  // Adds qualifiers.
  const CType& qualified(const CType& type, Qualifiers qualifiers);
  const CType& aligned(const CType& type, std::uint32_t alignment);

  // A new and incomplete struct, union or enum, which is unlike any other.
  const CType& declare(Kind kind, bool is_union, std::string_view tag);
  // The names in it have been kept.
  void complete(const CType& declared, const Completion& completion);

 private:
  struct Entry {
    CType type;
    Entry* next_variant = nullptr;  // the list starts at the plain type
    Definition* definition = nullptr;
    // Reading a field or an element asks for these all the time.
    const CType* pointer = nullptr;
    const CType* reference = nullptr;
  };

  struct HashOfParts {
    std::size_t operator()(const CType* type) const;
  };
  struct HaveSameParts {
    bool operator()(const CType* a, const CType* b) const;
  };

  [[nodiscard]] Entry& entry_of(const CType& type) const { return *entries_[type.id - 1]; }
  const CType& intern(const CType& wanted);
  const CType& variant(const CType& type, Qualifiers qualifiers, std::uint32_t stated_alignment);
  Entry& add(const CType& type);
  std::span<const Member> list_members(const Completion& completion);

  Arena arena_;
  Buffer<Entry*> entries_;
  CountedSet<const CType*, HashOfParts, HaveSameParts> interned_;
};

}  // namespace perigee::ffi
