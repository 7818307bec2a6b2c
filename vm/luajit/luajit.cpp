#include "vm/luajit/luajit.h"

#include <array>

#include "vm/ffi/bit.h"
#include "vm/ffi/data/cdata.h"
#include "vm/ffi/ffi.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/library.h"
#include "vm/stdlib/luajit/functions.h"

namespace perigee::luajit {
namespace {

// The modules that show or steer LuaJIT's traces. Without a loader, `require` could find LuaJIT's own files.
Outcome refuse_introspection(Call call) {
  call.error({"module '", call.text_or(1, "?"),
              "' is not available: it needs LuaJIT's bytecode and traces, and this is "
              "Perigee (see --jit-log and --profile)"});
}

constexpr auto globals = std::to_array<LibraryFunction>({
    {"bit", ffi::open_bit},
    {"jit", open_jit},
});

constexpr auto preloaded = std::to_array<LibraryFunction>({
    {"ffi", open_ffi},
    {"string.buffer", open_string_buffer},
    {"table.new", open_table_new},
    {"table.clear", open_table_clear},
    {"jit.util", refuse_introspection},
    {"jit.dump", refuse_introspection},
    {"jit.v", refuse_introspection},
    {"jit.bc", refuse_introspection},
    {"jit.bcsave", refuse_introspection},
    {"jit.p", refuse_introspection},
    {"jit.profile", refuse_introspection},
});

void open_libraries(Thread& thread) {
  State& state = thread.state;
  for (const LibraryFunction& library : globals) {
    const Rooted opener(state, new_native_function(state, library.builtin));
    call_function(thread, opener.value, {new_string(state, library.name)});
  }
  add_functions(state, push_subtable(thread, state.registry, preload_key), preloaded);
  thread.pop();
}

std::optional<std::int64_t> wide_integer_in(State& state, Value cdata) {
  const ffi::Context& context = ffi::Context::of(state);
  const ffi::CType* type = context.types[cdata.as_userdata()->c_type].plain;
  if (type != &context.int64_type && type != &context.uint64_type) return std::nullopt;
  return static_cast<std::int64_t>(cdata.as_userdata()->c_word);
}

const void* address_in(State& state, Value cdata) {
  return ffi::payload_of(ffi::Context::of(state), *cdata.as_userdata()).address;
}

void allow_cdata_access(State& state) {
  auto& access = state.attachment<CdataAccess>();
  access.wide_integer = wide_integer_in;
  access.address = address_in;
}

Value new_c_number(State& state, const Constant& literal) {
  allow_cdata_access(state);
  return ffi::new_literal(state, literal);
}

}  // namespace

Outcome open_ffi(Call call) {
  allow_cdata_access(call.state());
  return ffi::open_library(call, ffi::luajit_flavor);
}

// Making a first number sets up all that a cdata needs.
ffi::Context& open_ffi_context(State& state) {
  Constant zero;
  zero.set_c_number(CNumberType::int64, 0);
  new_c_number(state, zero);
  return ffi::Context::of(state);
}

const DialectExtensions extensions{.new_c_number = new_c_number, .open_libraries = open_libraries};

}  // namespace perigee::luajit
