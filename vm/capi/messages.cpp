// Formatted strings, and the errors and results that are made of them.
#include <array>
#include <bit>
#include <cerrno>
#include <cinttypes>
#include <cstdarg>
#include <cstdio>
#include <string>

#include "compiler/support/utf8.h"
#include "vm/capi/slots.h"
#include "vm/object/text_buffer.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/debug_info.h"
#include "vm/stdlib/auxiliary.h"

using namespace perigee;
using namespace perigee::capi;

namespace {

FixedText<8> show_byte(const State& state, int code) {
  const auto byte = static_cast<unsigned char>(code);
  if (byte == 0 && rule::drops_zero_bytes(state.dialect)) return {};
  if ((byte >= ' ' && byte <= '~') || !rule::spells_unprintable_bytes(state.dialect))
    return FixedText<8>().append({reinterpret_cast<const char*>(&byte), 1});
  return FixedText<8>().append("<\\").append_number(int{byte}).append(">");
}

// `arguments` is a pointer because a va_list may be an array.
void append_conversion(Thread& thread, TextBuffer& text, char conversion, va_list* arguments) {
  NumeralBuffer digits;
  switch (conversion) {
    case '%': return text.append("%");
    case 'c': {
      // Byte by byte, since GCC 16 takes the buffer's copying of whole words to pass the end of so short a text.
      const auto shown = show_byte(thread.state, va_arg(*arguments, int));
      for (const char byte : shown.view()) text.append(byte);
      return;
    }
    case 'd': return text.append(format_integer(va_arg(*arguments, int), digits));
    case 'I':
      if (!rule::formats_integers_and_code_points(thread.state.dialect)) break;
      return text.append(format_integer(va_arg(*arguments, lua_Integer), digits));
    case 'f':
      return text.append(text_of(Value::floating(va_arg(*arguments, lua_Number)), digits, thread.state.dialect));
    case 'U':
      if (!rule::formats_integers_and_code_points(thread.state.dialect)) break;
      return append_utf8(text, static_cast<std::uint32_t>(va_arg(*arguments, long)) & 0x7fff'ffff);
    case 'p':
      std::snprintf(digits.data(), digits.size(), "%p", va_arg(*arguments, void*));
      return text.append(digits.data());
    case 's': {
      const char* string = va_arg(*arguments, const char*);
      return text.append(string != nullptr ? string : "(null)");
    }
  }
  if (rule::copies_unknown_conversions(thread.state.dialect)) return append_message(text, {"%", conversion});
  raise_runtime_error(thread, {"invalid option '%", show_byte(thread.state, conversion), "' to 'lua_pushfstring'"});
}

// Takes what follows a '%' off the format, and all the rest too if that is no conversion. Only integers
// heed their flags and widths.
void append_printf_conversion(Thread& thread, TextBuffer& text, std::string_view& format, va_list* arguments) {
  // Flags, and two digits each for the width and the precision.
  std::size_t size = std::min(format.find_first_not_of("-+ #0"), std::size_t{5});
  const auto skip = [&](std::string_view among, int most) {
    for (; most > 0 && size < format.size() && among.find(format[size]) != std::string_view::npos; --most) ++size;
  };
  skip("0123456789", 2);
  if (size < format.size() && format[size] == '.') skip(".", 1), skip("0123456789", 2);
  const char conversion = size < format.size() ? format[size] : '?';
  const auto is_among = [&](std::string_view letters) { return letters.find(conversion) != std::string_view::npos; };
  std::array<char, 16> pattern{'%'};
  format.copy(&pattern[1], size + 1);
  format.remove_prefix(std::min(size + 1, format.size()));

  std::array<char, 128> piece{};
  if (is_among("diuoxX")) {
    std::snprintf(piece.data(), piece.size(), pattern.data(), va_arg(*arguments, int));
  } else if (conversion == 'p') {
    const auto address = reinterpret_cast<std::uintptr_t>(va_arg(*arguments, void*));
    if (address == 0) return text.append("NULL");
    // Whole bytes, and at least four.
    const int digits = std::max(8, static_cast<int>(std::bit_width(address) + 7) / 8 * 2);
    std::snprintf(piece.data(), piece.size(), "0x%0*" PRIxPTR, std::min(digits, 16), address);
  } else if (is_among("aAeEfFgGcs%")) {
    append_conversion(thread, text, is_among("cs%") ? conversion : 'f', arguments);
  } else {
    text.append('?');
    format = {};
  }
  text.append(piece.data());
}

// The text starts with the position of the calling function if `has_position`.
String* format_string(Thread& thread, std::string_view format, va_list* arguments, bool has_position) {
  TextBuffer text(thread.state);
  if (has_position) text.append(position_of(thread, 1).view());
  for (std::size_t mark = 0; (mark = format.find('%')) != std::string_view::npos;) {
    text.append(format.substr(0, mark));
    if (rule::formats_like_printf(thread.state.dialect)) {
      format.remove_prefix(mark + 1);
      append_printf_conversion(thread, text, format, arguments);
      continue;
    }
    append_conversion(thread, text, mark + 1 < format.size() ? format[mark + 1] : '\0', arguments);
    format.remove_prefix(std::min(mark + 2, format.size()));
  }
  text.append(format);
  return new_string(thread.state, text.view());
}

const char* push_formatted(Thread& thread, const char* format, va_list* arguments, bool may_raise) {
  String* string = guarded(thread, [&]() -> String* {
    try {
      return format_string(thread, format, arguments, false);
    } catch (const std::bad_alloc&) {
      if (may_raise) throw;
      return nullptr;
    }
  });
  push_new(thread, string != nullptr ? string : thread.state.out_of_memory_message);
  return string != nullptr ? string->data : nullptr;
}

}  // namespace

const char* lua_pushvfstring(lua_State* L, const char* format, va_list arguments) {
  Thread& thread = thread_of(L);
  va_list copy;
  va_copy(copy, arguments);
  const char* text = push_formatted(thread, format, &copy, !rule::formats_without_raising(thread.state.dialect));
  va_end(copy);
  return text;
}

const char* lua_pushfstring(lua_State* L, const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  const char* text = push_formatted(thread_of(L), format, &arguments, true);
  va_end(arguments);
  return text;
}

int luaL_error(lua_State* L, const char* format, ...) {
  va_list arguments;
  va_start(arguments, format);
  String* message = guarded(thread_of(L), [&] { return format_string(thread_of(L), format, &arguments, true); });
  va_end(arguments);
  push_new(thread_of(L), message);
  return lua_error(L);
}

void luaL_where(lua_State* L, int level) {
  Thread& thread = thread_of(L);
  push_new(thread, guarded(thread, [&] { return new_string(thread.state, position_of(thread, level).view()); }));
}

void luaL_traceback(lua_State* L, lua_State* subject, const char* message, int level) {
  Thread& thread = thread_of(L);
  const auto heading = message != nullptr ? std::optional<std::string_view>(message) : std::nullopt;
  const auto trace = [&] { return traceback(thread_of(subject), heading, level); };
  push_new(thread, guarded(thread, trace));
}

int luaL_fileresult(lua_State* L, int succeeded, const char* path) {
  Thread& thread = thread_of(L);
  return guarded(thread, [&] { return file_result(Call(thread), succeeded != 0, path).count; });
}

int luaL_execresult(lua_State* L, int status) {
  Thread& thread = thread_of(L);
  return guarded(thread, [&] { return process_result(Call(thread), status).count; });
}
