// What `tostring` gives for a cdata.
#include <array>
#include <bit>
#include <charconv>
#include <cmath>

#include "vm/ffi/library/builtins.h"

namespace perigee::ffi {
namespace {

using DisplayText = FixedText<80>;

void append_part(DisplayText& text, double part) {
  std::array<char, 32> digits;
  const double shown = std::isnan(part) ? std::fabs(part) : part;
  const char* end = std::to_chars(digits.begin(), digits.end(), shown, std::chars_format::general, 14).ptr;
  text.append({digits.data(), end});
}

DisplayText complex_text(Place place) {
  const CType& part = *place.type->target;
  const auto imaginary = load_number(part, place.address + part.size).to<double>();
  DisplayText text;
  append_part(text, load_number(part, place.address).to<double>());
  if (!std::signbit(imaginary) || std::isnan(imaginary)) text.append("+");
  append_part(text, imaginary);
  return text.append(std::isfinite(imaginary) ? "i" : "I");
}

DisplayText integer_text(Number number) {
  if (number.form == Number::Form::unsigned_integer) return DisplayText().append_number(number.bits);
  return DisplayText().append_number(static_cast<std::int64_t>(number.bits));
}

// In whole bytes, and at least four.
DisplayText address_text(const void* pointer) {
  const auto address = reinterpret_cast<std::uintptr_t>(pointer);
  DisplayText text;
  if (address == 0) return text.append("NULL");
  text.append("0x");
  for (auto bits = std::max<std::uint64_t>(round_up(std::bit_width(address), 8), 32); bits != 0; bits -= 4)
    text.append({&"0123456789abcdef"[address >> (bits - 4) & 0xf], 1});
  return text;
}

}  // namespace

Outcome display_cdata(Context& context, Call call) {
  Userdata& cdata = cdata_argument(call);
  if (const CType* type = as_ctype(context, &cdata)) return call.result(call.join({"ctype<", name_of(*type), ">"}));
  const Place own = payload_of(context, cdata);
  const Place place = own.dereferenced();
  const CType& type = *place.type;
  if (const Value handler = context.metamethod(type, Metamethod::to_string); !handler.is_nil())
    return forward(call, handler, 1);

  DisplayText detail = address_text(place.address);
  if (place.address != nullptr) {
    if (type.is(Kind::complex)) return call.result(call.join({complex_text(place)}));
    if (type.is(Kind::integer) && type.size == 8)
      return call.result(call.join({integer_text(load_number(type, place.address)), type.is_unsigned ? "ULL" : "LL"}));
    if (type.is(Kind::enumeration) && type.has_size()) detail = integer_text(load_number(type, place.address));
    if (type.is(Kind::pointer)) detail = address_text(place.pointer_value());
  }
  return call.result(call.join({"cdata<", name_of(*own.type), ">: ", detail}));
}

}  // namespace perigee::ffi
