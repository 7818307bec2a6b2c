#include "vm/jit/code/cdata_helpers.h"

#include <cerrno>
#include <cstring>

#include "vm/ffi/abi/plain_call.h"
#include "vm/ffi/data/cdata.h"

namespace perigee::jit::helpers {
namespace {

static_assert(ffi::plain_call::argument_count <= scratch::float_registers - scratch::word_registers);

template <typename Result>
Result call_c_with_errno(State& state, ffi::Context& context, void* function) {
  int& error_number = errno;
  error_number = context.saved_errno;
  Result result = 0;
  try {
    result = ffi::plain_call::call<Result>(function, c_arguments(state));
  } catch (...) {
    context.pending_exception = std::current_exception();
    context.has_pending_exception = true;
  }
  context.saved_errno = error_number;
  return result;
}

}  // namespace

Userdata* new_cdata(State& state, ffi::Context* context, const ffi::CType* type, Word size) noexcept {
  return unless_out_of_memory(state, static_cast<Userdata*>(nullptr),
                              [&] { return ffi::new_cdata(*context, *type, static_cast<std::uint32_t>(size)); });
}

const char* c_text(State& state, String* string) noexcept {
  return unless_out_of_memory(state, static_cast<const char*>(nullptr), [&] { return c_string(state, string); });
}

Word string_of_bytes(State& state, const char* start, std::size_t length) noexcept {
  const Value text = unless_out_of_memory(state, Value(),
                                          [&] { return Value(new_string(state, {length != 0 ? start : "", length})); });
  state.scratch.result_tag = text.is_nil() ? declined : static_cast<Word>(text.tag);
  return text.bits;
}

Word string_of_c_text(State& state, const char* start, std::size_t longest) noexcept {
  return string_of_bytes(state, start, strnlen(start, longest));
}

void copy_bytes(State& /*state*/, void* to, const void* from, std::size_t length) noexcept {
  if (length != 0) std::memmove(to, from, length);
}

void fill_bytes(State& /*state*/, void* start, std::size_t length, Word byte) noexcept {
  if (length != 0) std::memset(start, static_cast<unsigned char>(byte), length);
}

Word call_c_for_word(State& state, ffi::Context* context, void* function) noexcept {
  return call_c_with_errno<Word>(state, *context, function);
}

double call_c_for_float(State& state, ffi::Context* context, void* function) noexcept {
  return call_c_with_errno<double>(state, *context, function);
}

}  // namespace perigee::jit::helpers
