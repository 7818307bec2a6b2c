// What the FFI keeps for a state. Nothing of it exists until the library is first opened.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <exception>

#include "vm/ffi/data/callback_pool.h"
#include "vm/ffi/data/flavor.h"
#include "vm/ffi/parser/scope.h"
#include "vm/runtime/state.h"

namespace perigee::ffi {

struct Signature;

enum class OwnTable : std::uint8_t {
  cdata_metatable,
  library_metatable,
  original_cdata_metatable,  // copies that the debug library cannot reach
  original_library_metatable,
  callback_methods,
  type_objects,  // by a type's id
  metatypes,     // likewise
  parsed_types,  // a type's id by its text
  finalizers,    // by the cdata, weakly. False where one has been removed
  callbacks,     // a Lua function by the address of its callback, and the reverse for those that calls share
};

constexpr OwnTable original_of(OwnTable metatable) {
  return metatable == OwnTable::cdata_metatable ? OwnTable::original_cdata_metatable
                                                : OwnTable::original_library_metatable;
}

// The plain type whose metatype serves this one.
inline const CType& owner_of_metatype(const CType& type) {
  const CType& direct = type.dereferenced();
  return *(direct.is(Kind::pointer) ? *direct.target : direct).plain;
}

class Context {
 public:
  // The first call for a state decides its flavor.
  static Context& open(State& state, Flavor flavor);
  // For a state in which it has been opened.
  static Context& of(State& state);
  // Null for any other.
  static Context* if_open(State& state);

  Context(State& owner, Flavor its_flavor);
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;
  ~Context();

  [[nodiscard]] Table& table(OwnTable which) const { return *tables_[static_cast<std::size_t>(which)]; }
  // Replaces it by an empty one.
  void renew(OwnTable which);
  void mark_roots(Marker& marker) const;

  // The metamethod that `ffi.metatype` has given to a type, or to the one that it points or refers to. May be nil.
  [[nodiscard]] Value metamethod(const CType& type, Value name) const;
  [[nodiscard]] Value metamethod(const CType& type, Metamethod name) const {
    return metamethod(type, state.name_of(name));
  }

  // The FFI's own, of cdata or of libraries.
  [[nodiscard]] Value original_metamethod(OwnTable metatable, Metamethod name) const {
    return table(original_of(metatable)).get_field(state.name_of(name));
  }

  // For a function type that is not variadic.
  const Signature& signature_of(const CType& function);

  // Takes a handle from dlopen. Nothing tells when the last pointer into a library has gone, so it stays loaded.
  void keep_library(void* handle);

  State& state;
  const Flavor flavor;
  TypeTable types;
  Scope scope;
  CallbackPool callbacks;

  const CType& ctype_type;  // of the objects that stand for types
  const CType& int64_type;
  const CType& uint64_type;
  const CType& double_type;
  const CType& address_type;  // void *
  const CType& text_type;     // const char *

  String* constructor_name = nullptr;  // "__new"

  // The `FILE *` of a file of the io library, or null for another value. This folder comes before that library.
  const void* (*stream_of)(State& state, Value value) = nullptr;

  // The VM's own calls of the C library change the real one at any time.
  int saved_errno = 0;
  // Compiled code cannot be unwound. It leaves what a C++ function has thrown here and exits, and the builtin that then
  // finds it throws it in place of making the call again.
  std::exception_ptr pending_exception;
  bool has_pending_exception = false;
  std::size_t parsed_type_count = 0;

 private:
  Arena arena_;
  Buffer<const Signature*> signatures_;  // by a type's id
  CountedSet<void*> libraries_;
  std::array<Table*, static_cast<std::size_t>(OwnTable::callbacks) + 1> tables_{};
};

}  // namespace perigee::ffi
