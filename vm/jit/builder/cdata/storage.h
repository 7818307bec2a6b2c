// New cdata, and the memory of C objects. A new cdata is virtual if it is one word or has few parts, and is allocated
// only where it escapes or its address is needed.
#pragma once

#include <optional>

#include "vm/jit/builder/cdata/operation.h"
#include "vm/jit/ir/new_cdata.h"

namespace perigee::jit::cdata {

// Where a C object is: at `offset + index * stride` in the value of `owner`, or from `base` on.
struct Place {
  [[nodiscard]] Place part(const CType& its_type, std::uint32_t its_offset) const {
    return {&its_type, owner, base, offset + its_offset, index, stride, is_volatile};
  }

  const CType* type;
  std::optional<Operand> owner = {};
  Node* base = nullptr;
  std::uint64_t offset = 0;
  Node* index = nullptr;
  std::uint32_t stride = 0;
  bool is_volatile = false;  // so each access is made
};

Node* address_of(Builder& b, const Place& place);
Node* load_bits(Builder& b, const Place& place, CDataPart part, Rep rep = Rep::word);
void store_bits(Builder& b, const Place& place, CDataPart part, Node* bits);

// The first `size` bytes. The two places may overlap.
void copy_memory(Builder& b, const Place& to, const Place& from, std::uint32_t size);

// `word` has zeros above the type's size.
Boxed new_word_cdata(const Operation& operation, const CType& type, Node* word);
// An array, a struct or a complex number, of zeros. `size` is null for a type that has one.
Operand new_object(const Operation& operation, const CType& type, Node* size = nullptr);

}  // namespace perigee::jit::cdata
