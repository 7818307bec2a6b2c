// Metamethods of cdata: the FFI's own, and those that `ffi.metatype` has given to a type.
#pragma once

#include "vm/jit/builder/cdata/operation.h"

namespace perigee::jit::cdata {

// Declines if the debug library has replaced that metamethod of the FFI.
void require_own_metamethod(const Operation& operation, Metamethod metamethod,
                            ffi::OwnTable metatable = ffi::OwnTable::cdata_metatable);

// As Context::metamethod gives it, and nil if there is none. Declines if it is not constant.
Value metatype_handler(const Operation& operation, const CType& type, String* name);
inline Value metatype_handler(const Operation& operation, const CType& type, Metamethod metamethod) {
  return metatype_handler(operation, type, operation.b.state.name_of(metamethod));
}

// Finishes the instruction with a call of the handler, with the instruction's operands.
[[noreturn]] void forward_operands(const Operation& operation, Value handler);

}  // namespace perigee::jit::cdata
