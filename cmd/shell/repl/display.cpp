#include "cmd/shell/repl/display.h"

#include <algorithm>
#include <array>
#include <vector>

#include "cmd/shell/diagnostics/terminal.h"
#include "cmd/shell/diagnostics/words.h"
#include "cmd/shell/repl/functions.h"
#include "cmd/shell/repl/layout.h"
#include "vm/runtime/call.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/metatables.h"
#include "vm/runtime/operators.h"

namespace perigee::shell {
namespace {

constexpr std::size_t deepest_table = 5;
constexpr std::size_t most_entries_in_table = 100;
constexpr std::size_t most_entries_in_all = 1000;
constexpr std::size_t longest_outer_text = 10'000;
constexpr std::size_t longest_inner_text = 200;

// Three digits if a digit follows, which would otherwise read as part of the escape.
std::string escape_byte(char byte, std::string_view following) {
  constexpr std::string_view named = "\a\b\f\n\r\t\v";
  if (const std::size_t index = named.find(byte); index != std::string_view::npos) return {'\\', "abfnrtv"[index]};
  const std::string digits = std::to_string(static_cast<unsigned char>(byte));
  const bool pads = !following.empty() && following[0] >= '0' && following[0] <= '9';
  return "\\" + std::string(pads ? 3 - digits.size() : 0, '0') + digits;
}

// Takes whole characters from `text`, until it has `limit` bytes. Those in `marked` get a backslash, and those in
// `allowed` pass although they are control characters.
std::string escape(std::string_view& text, std::size_t limit, std::string_view marked, std::string_view allowed) {
  const TerminalEncoding encoding;
  const std::size_t size_left = text.size() - std::min(text.size(), limit);
  std::string escaped;
  while (text.size() > size_left) {
    const Character character = first_character(text);
    if (marked.find(text[0]) != std::string_view::npos) escaped += '\\';
    if (character.is_printable || allowed.find(text[0]) != std::string_view::npos) {
      escaped += text.substr(0, character.size);
    } else {
      for (std::size_t i = 0; i < character.size; ++i) escaped += escape_byte(text[i], text.substr(i + 1));
    }
    text.remove_prefix(character.size);
  }
  return escaped;
}

// Numbers, then strings, then the rest by type.
bool is_key_before(const KeyValue& first, const KeyValue& second) {
  const Value a = first.key;
  const Value b = second.key;
  const auto rank = [](Value key) { return key.is_number() ? -2 : key.is_string() ? -1 : static_cast<int>(key.tag); };
  if (rank(a) != rank(b)) return rank(a) < rank(b);
  if (a.is_number()) return number_less(a, b);
  return a.is_string() ? a.as_string()->view() < b.as_string()->view() : has_payload(a.tag) && a.bits < b.bits;
}

class Displayer {
 public:
  explicit Displayer(Thread& thread) : thread_(thread), functions_(thread.state) {}

  void show(Shown& shown, Value value) {
    if (value.is_string()) return show_text(shown, value.as_string()->view(), true);
    if (value.is_number()) {
      NumeralBuffer buffer;
      return add(shown, Colour::yellow, text_of(value, buffer, thread_.state.dialect));
    }
    if (value.is_nil()) return add(shown, Colour::faint, "nil");
    if (value.is_boolean()) return add(shown, Colour::yellow, value.is_truthy() ? "true" : "false");
    if (show_own_text(shown, value)) return;
    if (value.is_table()) return show_table(shown, *value.as_table());
    if (value.is_function() && show_function(shown, value)) return;

    std::array<char, 32> address{};
    std::snprintf(address.data(), address.size(), ": %p>", address_of(value));
    std::string_view type = display_type_name(thread_.state, value);
    add(shown, Colour::cyan, "<" + escape(type, longest_inner_text, "", "") + address.data());
  }

 private:
  void add(Shown& shown, Colour colour, std::string_view text) const {
    const bool is_ascii = std::ranges::all_of(text, [](char c) { return static_cast<unsigned char>(c) < 0x80; });
    if (is_ascii) return shown.add(palette_.paint(colour, text), text.size());
    const TerminalEncoding encoding;
    shown.add(palette_.paint(colour, text), columns_of(text));
  }

  bool show_function(Shown& shown, Value function) {
    const FunctionFacts facts = functions_.read(function);
    if (facts.name.empty() && facts.parameters.empty()) return false;
    const std::string whole = (facts.name.empty() ? "" : " ") + facts.name + facts.parameters +
                              (facts.place.empty() ? "" : " at ") + facts.place;
    std::string_view text = whole;
    add(shown, Colour::cyan, "<function" + escape(text, longest_outer_text, "", "") + ">");
    return true;
  }

  // An object's own text may have several lines, unless it is inside a table.
  void show_text(Shown& shown, std::string_view text, bool is_string) const {
    const std::size_t limit = path_.empty() ? longest_outer_text : longest_inner_text;
    if (is_string) {
      add(shown, Colour::green, '"' + escape(text, limit, "\"\\", "") + '"');
    } else {
      add(shown, Colour::plain, escape(text, limit, "", path_.empty() ? "\n\t" : ""));
    }
    if (!text.empty()) add(shown, Colour::faint, " --[[" + std::to_string(text.size()) + " more bytes]]");
  }

  // After one __tostring has failed, perhaps by Ctrl-C, no other is tried.
  bool show_own_text(Shown& shown, Value value) {
    const Value method = metamethod_of(thread_.state, value, Metamethod::to_string);
    if (method.is_nil() || has_failed_) return false;
    thread_.push(method);
    thread_.push(value);
    const Status status = try_call(thread_, 1, {.results = 1, .is_protected = true});
    const Value result = thread_.pop();
    NumeralBuffer buffer;
    const bool is_text = result.is_string() || result.is_number();
    std::string_view text = is_text ? text_of(result, buffer, thread_.state.dialect) : "it gave no string";
    has_failed_ = status != Status::ok || !is_text;
    if (has_failed_) {
      add(shown, Colour::faint, "--[[__tostring failed: " + escape(text, longest_inner_text, "", "") + "]] ");
    } else {
      show_text(shown, text, false);
    }
    return !has_failed_;
  }

  // Puts the first entries on the stack, where a __tostring can neither change nor free them. Returns how many are
  // left.
  std::size_t push_first_entries(const Table& table, std::size_t limit) {
    thread_.reserve(limit * 2);   // first, since running out of memory here would clear a weak table
    std::vector<KeyValue> first;  // a heap, with the last in order on top
    std::size_t total = 0;
    KeyValue entry;
    for (std::size_t position = 0; table.next(position, entry); ++total) {
      if (first.size() == limit && (limit == 0 || !is_key_before(entry, first.front()))) continue;
      if (first.size() == limit) {
        std::ranges::pop_heap(first, is_key_before);
        first.pop_back();
      }
      first.push_back(entry);
      std::ranges::push_heap(first, is_key_before);
    }
    std::ranges::sort_heap(first, is_key_before);
    for (const KeyValue& each : first) {
      thread_.push(each.key);
      thread_.push(each.value);
    }
    return total - first.size();
  }

  void show_key(Shown& shown, Value key) {
    if (key.is_string() && key.as_string()->length <= longest_inner_text && is_name(key.as_string()->view())) {
      add(shown, Colour::plain, key.as_string()->view());
    } else {
      Shown inner;
      show(inner, key);
      add(shown, Colour::plain, "[");
      shown.add(on_one_line(inner), columns_on_one_line(inner));
      add(shown, Colour::plain, "]");
    }
    add(shown, Colour::plain, " = ");
  }

  void show_table(Shown& shown, const Table& table) {
    if (std::ranges::count(path_, &table) != 0) return add(shown, Colour::cyan, "<cycle>");
    const Value name =
        table.metatable != nullptr ? table.metatable->get_metamethod(thread_.state, Metamethod::name) : Value();
    if (name.is_string()) {
      std::string_view text = name.as_string()->view();
      add(shown, Colour::cyan, escape(text, longest_inner_text, "", ""));
      add(shown, Colour::plain, " ");
    }
    std::size_t position = 0;
    if (KeyValue entry; (path_.size() == deepest_table || entries_left_ == 0) && table.next(position, entry)) {
      return add(shown, Colour::faint, "{...}");
    }

    const std::uint32_t start = thread_.index_of(thread_.top);
    const std::size_t hidden = push_first_entries(table, std::min(most_entries_in_table, entries_left_));
    const std::uint32_t end = thread_.index_of(thread_.top);
    entries_left_ -= (end - start) / 2;
    path_.push_back(&table);
    shown.is_table = true;
    add(shown, Colour::plain, "{");
    std::int64_t list_size = 0;
    for (std::uint32_t index = start; index < end; index += 2) {
      Shown& part = shown.parts.emplace_back();
      part.is_list_item = thread_.stack[index].is_identical(Value::integer(list_size + 1));
      if (part.is_list_item) {
        ++list_size;
      } else {
        show_key(part, thread_.stack[index]);
      }
      show(part, thread_.stack[index + 1]);
    }
    if (hidden != 0) {
      Shown& note = shown.parts.emplace_back();
      note.is_comment = true;
      add(note, Colour::faint, "--[[" + std::to_string(hidden) + " more]]");
    }
    path_.pop_back();
    thread_.top = thread_.stack + start;
  }

  Thread& thread_;
  FunctionReader functions_;
  const Palette palette_{stdout};
  std::vector<const Table*> path_;  // the tables that are being shown, the outermost first
  std::size_t entries_left_ = most_entries_in_all;
  bool has_failed_ = false;
};

}  // namespace

std::string display(Thread& thread, Value value) {
  Shown shown;
  Displayer(thread).show(shown, value);
  return arrange(shown, terminal_columns(stdout));
}

}  // namespace perigee::shell
