// What the FFI's builtins share, and the parts that the library is put together from.
#pragma once

#include <string_view>

#include "vm/ffi/data/cdata.h"
#include "vm/ffi/types/rejection.h"
#include "vm/runtime/call.h"

namespace perigee::ffi {

// A builtin that may throw Rejection.
using FfiBuiltin = Outcome (*)(Context& context, Call call);

// Adds a builtin to a table that is reachable.
void add_function(Context& context, Table& table, std::string_view name, FfiBuiltin builtin,
                  Intrinsic intrinsic = Intrinsic::none);

// Calls a metamethod with the builtin's first `count` arguments, and returns its results. It may yield. A Lua
// function takes the place of the builtin's frame, as it does in compiled code.
Outcome forward(Call call, Value handler, int count);

// A ctype, a cdata for its type, or a declaration. With `takes_parameters`, the arguments after it are for its `$`.
const CType& type_argument(Context& context, Call call, bool takes_parameters = false);
Userdata& cdata_argument(Call call);
// These convert as for a C function.
std::int64_t integer_argument(Context& context, Call call, int index);
std::byte* pointer_argument(Context& context, Call call, int index, const CType& type);

// declaring.cpp
Outcome declare(Context& context, Call call);

// objects.cpp
Outcome make_object(Context& context, Call call);
void add_object_functions(Context& context, Table& library);
Outcome finalize_object(Context& context, Call call);

// type_queries.cpp and bytes.cpp
void add_type_queries(Context& context, Table& library);
void add_byte_functions(Context& context, Table& library);

// indexing.cpp
Outcome index_cdata(Context& context, Call call);
Outcome assign_to_cdata(Context& context, Call call);
// A write that minds `const`, and goes through a reference.
void assign(Context& context, Place place, Value value);

// operators.cpp
void add_operators(Context& context, Table& table);

// display.cpp
Outcome display_cdata(Context& context, Call call);

// calling.cpp
Outcome call_cdata(Context& context, Call call);
void add_callback_methods(Context& context, Table& methods);

// libraries.cpp: `ffi.C` and `ffi.load`.
void add_libraries(Context& context, Table& library);

}  // namespace perigee::ffi
