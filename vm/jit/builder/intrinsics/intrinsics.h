// Builtins that become nodes. Each has a function here, named in vm/object/intrinsic.h, which either finishes the call,
// or *declines*: it returns, having done nothing but add guards, and the builtin is then called for real. It need not
// handle bad arguments: a guard exits, and the interpreter raises the error.
#pragma once

#include "vm/jit/builder/jumps.h"
#include "vm/jit/builder/speculation.h"

namespace perigee::jit {

struct BuiltinCall {
  // What an argument is known or has been seen to be. Empty if there is none, or nothing is known.
  [[nodiscard]] TagSet tags(int index) const {
    const auto& seen = b.feedback().operands;
    return index < count ? tags_in(b, first + index, index < std::ssize(seen) ? seen[index] : TagSet()) : TagSet();
  }
  [[nodiscard]] bool has(int index, TagSet allowed) const {
    return !tags(index).empty() && tags(index).is_within(allowed);
  }
  [[nodiscard]] bool has(int index, Tag tag) const { return tags(index).is_only(tag); }

  [[nodiscard]] Boxed read(int index) const { return index < count ? b.stack.read(first + index) : nil(b); }
  [[nodiscard]] Node* expect(int index, Tag tag) const { return jit::expect(b, first + index, tag); }
  [[noreturn]] void for_each_tag(int index, Then<Boxed> build_case) const {
    jit::for_each_tag(b, first + index, tags(index), build_case);
  }

  [[noreturn]] void finish(std::initializer_list<Boxed> results) const { finish_call(b, results); }
  // With the arguments from that one on.
  [[noreturn]] void finish_with_arguments(int index) const;

  Builder& b;
  NativeFunction& function;
  int first;  // the slot of the first argument
  int count;
};

void try_intrinsic(const BuiltinCall& call);

namespace intrinsics {
#define PERIGEE_DECLARATION(name, ...) void name(Builder& b, const BuiltinCall& call);
PERIGEE_COMPILED_INTRINSICS(PERIGEE_DECLARATION)
PERIGEE_BIT32_INTRINSICS(PERIGEE_DECLARATION)
PERIGEE_CDATA_INTRINSICS(PERIGEE_DECLARATION)
#undef PERIGEE_DECLARATION
}  // namespace intrinsics

}  // namespace perigee::jit
