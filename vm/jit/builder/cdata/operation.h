// One instruction or call that works on cdata, while it is being translated.
//
// The files of this folder mirror those of vm/ffi, for types that are known. They handle no error and no rare
// conversion: an operation *declines* those, and the FFI's own builtin then does it.
#pragma once

#include <span>

#include "vm/ffi/data/context.h"
#include "vm/ffi/types/rejection.h"
#include "vm/jit/builder/core/builder.h"
#include "vm/jit/feedback/cdata_recording.h"

namespace perigee::jit::cdata {

using ffi::CType;
using ffi::Kind;

// A value whose tag is a constant.
struct Operand {
  [[nodiscard]] Tag tag() const { return *tag_of(value.tag); }
  [[nodiscard]] bool is_string() const { return string_tags.has(tag()); }
  // Whether it is a cdata that holds or refers to a C object.
  [[nodiscard]] bool has_object() const { return type != nullptr && named == nullptr; }
  // Null unless it is a string that is known.
  [[nodiscard]] String* constant_string() const {
    return is_string() && value.payload->is_constant() ? value.payload->as<String>() : nullptr;
  }

  Boxed value;
  const CType* type = nullptr;   // of a cdata
  const CType* named = nullptr;  // the type that a ctype stands for
};

using Operands = std::span<const Operand>;

class Operation {
 public:
  // For the instruction. `general` finishes it in some other way.
  Operation(Builder& builder, const OperandSources& sources, Then<> general);
  // For a call: operand 0 is in the slot `callee`, and the arguments follow it.
  Operation(Builder& builder, int callee, int end, Then<> general);

  // Nothing but guards may have been added.
  [[noreturn]] void decline() const { general_(); }

  // These build a case for each tag and C type that has been seen, and exit for any other.
  [[noreturn]] void with_operand(int index, Then<Operand> build_case);
  [[noreturn]] void with_operands_from(int first, Then<Operands> build_case);
  // As it is, with any tag.
  [[nodiscard]] Boxed read(int index) const;

  [[nodiscard]] int count() const { return count_; }
  [[nodiscard]] const COperandFeedback& seen(int index) const;
  // There is one once an operand is a cdata, or the callee is the FFI's.
  [[nodiscard]] ffi::Context& context() const { return ffi::Context::of(b.state); }

  // `make` gives a type that may be new, and there is a limit to those.
  template <typename Make>
  const CType& derive(Make make) const {
    const CType* type = nullptr;
    try {
      type = &make(context().types);
    } catch (const ffi::Rejection&) {
      type = nullptr;  // a path must not end inside a handler
    }
    if (type == nullptr) decline();
    return *type;
  }

  // Exits unless the check holds. Once that has failed here, it builds `otherwise` for that case.
  void speculate(Check check, Then<> otherwise) const;
  // For a flag of the FFI that is still false, and that only a builtin sets.
  void expect_unset(const bool& flag) const;

  Builder& b;

 private:
  [[nodiscard]] std::optional<int> slot_of(int index) const;
  [[noreturn]] void with_each_id(Node* id, const Cases<std::uint16_t>& ids, Then<std::uint16_t> build_case);
  [[noreturn]] void with_c_type(int index, Boxed userdata, Then<Operand> build_case);
  [[noreturn]] void collect_operands(int first, int index, std::span<Operand> known, Then<Operands> build_case);
  void count_cases(int count);

  Then<> general_;
  OperandSources sources_ = {};
  int callee_ = 0;
  int count_;
  int added_cases_ = 0;
};

// 0 for a userdata that is no cdata.
Node* c_type_of(Builder& b, Node* userdata);
// The `c_word` of a cdata. It allocates an array or struct that is virtual.
Node* word_of(Builder& b, const Operand& cdata);

}  // namespace perigee::jit::cdata
