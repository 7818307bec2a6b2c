// How `tonumber` reads the FFI's objects, which the libraries do not otherwise know.
#pragma once

#include "vm/object/userdata.h"
#include "vm/runtime/state.h"

namespace perigee {

struct ForeignNumbers : Attachment {
  // A cdata as a number, or nil. Any other value as it is.
  static Value unbox(State& state, Value value) {
    if (!is_cdata(value)) return value;
    return state.attachment<ForeignNumbers>().convert(state, value);
  }

  Value (*convert)(State& state, Value cdata) = nullptr;  // set before there is any cdata
};

}  // namespace perigee
