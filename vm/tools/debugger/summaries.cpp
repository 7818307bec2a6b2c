#include "vm/tools/debugger/summaries.h"

#include <utf8.h>

#include <algorithm>
#include <array>
#include <cstdio>

#include "vm/runtime/conversions.h"
#include "vm/runtime/errors.h"
#include "vm/runtime/metatables.h"
#include "vm/tools/debugger/expression.h"

namespace perigee::tools {
namespace {

constexpr std::size_t longest_text = 200;
constexpr std::size_t longest_contents = 80;

// `marked` are the characters that get a backslash.
std::string escaped(std::string_view text, std::string_view marked) {
  constexpr std::string_view named = "\n\r\t";
  std::string result;
  for (auto byte = text.begin(), invalid = byte; byte != text.end(); ++byte) {
    if (byte >= invalid) invalid = utf8::find_invalid(byte, text.end());
    const auto code = static_cast<unsigned char>(*byte);
    if (const std::size_t index = named.find(*byte); index != std::string_view::npos) {
      result.append(1, '\\').append(1, "nrt"[index]);
    } else if (byte == invalid || code < ' ' || code == 0x7F) {
      result.append(1, '\\').append(std::to_string(1000 + code), 1);
    } else {
      result.append(marked.find(*byte) != std::string_view::npos ? "\\" : "").append(1, *byte);
    }
  }
  return result;
}

// The start of the text, up to the end of a character.
std::string_view shortened(std::string_view text) {
  std::size_t size = std::min(text.size(), longest_text);
  while (size < text.size() && size < longest_text + 3 && (text[size] & 0xC0) == 0x80) ++size;
  return text.substr(0, size);
}

std::string on_one_line(std::string_view text) {
  return escaped(shortened(text), "") + (shortened(text).size() < text.size() ? "..." : "");
}

std::optional<std::string> own_text(Thread& running, Value value) {
  const Value method = metamethod_of(running.state, value, Metamethod::to_string);
  if (method.is_nil() || value.is_string()) return std::nullopt;
  const std::uint32_t top = running.index_of(running.top);
  running.push(method);
  running.push(value);
  const bool has_text = call_unhooked(running, 1).value_or(0) > 0 && running.stack[top].is_string();
  running.top = running.stack + top;
  return has_text ? std::optional(std::string(running.top->as_string()->view())) : std::nullopt;
}

std::string contents_of(State& state, const Table& table) {
  const auto inner = [&](Value value) { return value.is_table() ? "{...}" : brief_of(state, value); };
  std::string text;
  std::int64_t list_size = 0;
  KeyValue entry;
  for (std::size_t position = 0; table.next(position, entry);) {
    text += text.empty() ? "{ " : ", ";
    if (text.size() > longest_contents) return text + "... }";
    if (entry.key.is_identical(Value::integer(list_size + 1))) {
      ++list_size;
    } else {
      text += is_field_name(entry.key) ? on_one_line(entry.key.as_string()->view()) : "[" + inner(entry.key) + "]";
      text += " = ";
    }
    text += inner(entry.value);
  }
  return text.empty() ? "{}" : text + " }";
}

std::string without_own_text(State& state, Value value) {
  if (!value.is_table()) return brief_of(state, value);
  const std::string_view type = display_type_name(state, value);
  return (type != "table" ? on_one_line(type) + " " : "") + contents_of(state, *value.as_table());
}

}  // namespace

std::string quoted(std::string_view text) { return '"' + escaped(text, "\"\\") + '"'; }

bool is_field_name(Value key) {
  constexpr std::string_view reserved =
      " and break do else elseif end false for function goto if in local nil not or repeat return then true until "
      "while ";
  if (!key.is_string()) return false;
  const std::string_view text = key.as_string()->view();
  const auto is_digit = [](char each) { return each >= '0' && each <= '9'; };
  const auto is_letter = [](char each) { return each == '_' || ((each | 0x20) >= 'a' && (each | 0x20) <= 'z'); };
  return !text.empty() && is_letter(text[0]) &&
         std::ranges::all_of(text, [&](char each) { return is_letter(each) || is_digit(each); }) &&
         reserved.find(" " + std::string(text) + " ") == std::string_view::npos;
}

std::string brief_of(State& state, Value value) {
  NumeralBuffer digits;
  if (value.is_number()) return std::string(text_of(value, digits, state.dialect));
  if (value.is_nil() || value.is_boolean()) return value.is_nil() ? "nil" : value.is_truthy() ? "true" : "false";
  if (value.is_string()) {
    const std::string_view text = value.as_string()->view();
    return quoted(shortened(text)) + (shortened(text).size() < text.size() ? "..." : "");
  }
  std::array<char, 32> address{};
  std::snprintf(address.data(), address.size(), ": %p", address_of(value));
  return on_one_line(display_type_name(state, value)) + address.data();
}

std::string summary_of(Thread& running, Value value) {
  const Rooted kept(running.state, value);
  const std::optional<std::string> text = own_text(running, value);
  return text ? on_one_line(*text) : without_own_text(running.state, value);
}

std::string message_of(Thread& running, Value value) {
  if (value.is_string()) return std::string(value.as_string()->view());
  const Rooted kept(running.state, value);
  std::optional<std::string> text = own_text(running, value);
  return text ? std::move(*text) : without_own_text(running.state, value);
}

}  // namespace perigee::tools
