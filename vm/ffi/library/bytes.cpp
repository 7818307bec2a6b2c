// `string`, `copy` and `fill`. They check a length where the object's size is known, since that costs nothing here.
#include <algorithm>
#include <cstring>
#include <limits>

#include "vm/ffi/library/builtins.h"

namespace perigee::ffi {
namespace {

// An argument that points to bytes.
class Bytes {
 public:
  Bytes(Context& context, Call call, int index, const CType& type)
      : start(pointer_argument(context, call, index, type)), call_(call), index_(index) {
    const Value value = call[index];
    if (value.is_string()) size = value.as_string()->length + 1;
    const Userdata* cdata = as_cdata(value);
    if (cdata != nullptr && context.types[cdata->c_type].is_aggregate()) size = own_size(context, *cdata);
  }

  // Gives the start.
  [[nodiscard]] std::byte* require(std::size_t length) const {
    call_.check(start != nullptr, index_, "null pointer");
    if (length > size) call_.argument_error(index_, {"length ", length, " exceeds the object's size of ", size});
    return start;
  }

  std::byte* start;
  std::size_t size = std::numeric_limits<std::ptrdiff_t>::max();

 private:
  Call call_;
  int index_;
};

Bytes readable_bytes(Context& context, Call call, int index) {
  const CType& anything = context.types.qualified(*context.address_type.target, const_qualifier | volatile_qualifier);
  return {context, call, index, context.types.pointer_to(anything)};
}

std::size_t length_argument(Context& context, Call call, int index) {
  const std::int64_t length = integer_argument(context, call, index);
  call.check(length >= 0, index, "length is negative");
  return static_cast<std::size_t>(length);
}

Outcome bytes_to_string(Context& context, Call call) {
  if (!call.is_given(2)) {
    const Bytes text(context, call, 1, context.text_type);
    const auto* start = reinterpret_cast<const char*>(text.require(0));
    return call.result(call.new_string({start, strnlen(start, text.size)}));
  }
  const Bytes source = readable_bytes(context, call, 1);
  const std::size_t length = length_argument(context, call, 2);
  return call.result(call.new_string({length == 0 ? "" : reinterpret_cast<char*>(source.require(length)), length}));
}

Outcome copy_bytes(Context& context, Call call) {
  const Bytes target(context, call, 1, context.address_type);
  const Bytes source = readable_bytes(context, call, 2);
  // A string comes with its zero byte, unless only that does not fit.
  const std::size_t length = call[2].is_string() && !call.is_given(3)
                                 ? source.size - (target.size == source.size - 1 ? 1 : 0)
                                 : length_argument(context, call, 3);
  if (length != 0) std::memmove(target.require(length), source.require(length), length);
  return call.result();
}

Outcome fill_bytes(Context& context, Call call) {
  const Bytes target(context, call, 1, context.address_type);
  const std::size_t length = length_argument(context, call, 2);
  const std::int64_t byte = call.is_given(3) ? integer_argument(context, call, 3) : 0;
  if (length != 0) std::memset(target.require(length), static_cast<unsigned char>(byte), length);
  return call.result();
}

}  // namespace

void add_byte_functions(Context& context, Table& library) {
  add_function(context, library, "string", bytes_to_string, Intrinsic::ffi_string);
  add_function(context, library, "copy", copy_bytes, Intrinsic::ffi_copy);
  add_function(context, library, "fill", fill_bytes, Intrinsic::ffi_fill);
}

}  // namespace perigee::ffi
