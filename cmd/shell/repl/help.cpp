#include "cmd/shell/repl/help.h"

#include <algorithm>

#include "cmd/shell/diagnostics/words.h"
#include "cmd/shell/editor/glyphs.h"
#include "cmd/shell/repl/functions.h"
#include "cmd/shell/repl/help_pages.h"
#include "cmd/shell/repl/manual.h"
#include "cmd/shell/repl/paths.h"
#include "vm/runtime/errors.h"

namespace perigee::shell {
namespace {

// A comment or a file's name may hold control characters.
std::string printable(std::string_view text) {
  std::string shown;
  while (!text.empty()) {
    const editor::Glyph glyph = editor::first_glyph(text);
    shown += glyph.stand_in.empty() ? text.substr(0, glyph.size) : glyph.stand_in;
    text.remove_prefix(glyph.size);
  }
  return shown;
}

std::string paragraph(std::string_view heading, std::string_view body) {
  std::string text = printable(heading) + "\n";
  while (!body.empty()) {
    const std::string_view line = body.substr(0, body.find('\n'));
    text.append(line.empty() ? "" : "    ").append(printable(line)).append("\n");
    body.remove_prefix(std::min(line.size() + 1, body.size()));
  }
  return text;
}

std::string paragraph_on(const ManualEntry& entry) {
  return paragraph(std::string(entry.name).append(entry.parameters), entry.help);
}

std::string heading_of(const FunctionFacts& facts) {
  return (facts.name.empty() ? "function" : facts.name) + facts.parameters +
         (facts.place.empty() ? "" : "  at " + facts.place);
}

// The page that explains a standard function's arguments, after an empty line.
std::string page_for(std::string_view function) {
  if (!function.starts_with("string.")) return {};
  const std::string_view name = function.substr(function.find('.') + 1);
  if (name == "find" || name == "gsub" || name.ends_with("match")) return "\n'help patterns' explains patterns.\n";
  const std::string_view page = help_page(mentions(name, "pack") ? "pack" : name);
  return page.empty() ? std::string() : "\n" + std::string(page);
}

// "perigee.fs.read" is about itself, "perigee", "perigee.fs", "fs", "fs.read" and "read".
bool is_about(std::string_view name, std::string_view topic) {
  const auto dotted = [](std::string_view path) {
    std::string text = "." + std::string(path) + ".";
    std::ranges::replace(text, ':', '.');
    return text;
  };
  return mentions(dotted(name), dotted(topic));
}

std::string search_manual(std::string_view topic) {
  std::string text;
  std::string_view first;
  for (const ManualEntry& entry : whole_manual()) {
    if (!is_about(entry.name, topic)) continue;
    text += paragraph_on(entry);
    if (first.empty()) first = entry.name;
  }
  return first.ends_with(topic) ? text + page_for(first) : text;
}

// Of a library that comes with Perigee, or else empty.
std::string_view name_of_library(State& state, Value value) {
  for (const ManualEntry& entry : whole_manual()) {
    const std::string_view owner = entry.name.substr(0, entry.name.rfind('.'));
    if (owner != entry.name && loaded_module(state, owner).is_identical(value)) return owner;
  }
  return {};
}

std::string list_functions(State& state, Value value) {
  FunctionReader reader(state);
  std::string text;
  for (const auto& [key, member] : members_of(state, owner_of_members(state, value))) {
    if (!member.is_function() || key.starts_with("__")) continue;
    FunctionFacts facts = reader.read(member);
    // The key is what calls it, whatever its definition says.
    if (trailing_word(facts.name) != key) facts.name = (mentions(facts.name, ":") ? "self:" : "") + std::string(key);
    text += paragraph(heading_of(facts), std::string_view(facts.comment).substr(0, facts.comment.find('\n')));
  }
  return text;
}

}  // namespace

std::string help_on_topic(State& state, const Members& locals, std::string_view topic) {
  if (topic.empty()) return std::string(help_page("keys"));
  const editor::Syntax syntax(topic);
  const Value value = PathReader(state, locals).evaluate(pieces_of(syntax));
  const bool has_page = !help_page(topic).empty();
  const bool is_the_repls = (topic == "help" || topic == "exit") && value.is_native_function();
  if (!has_page && !is_the_repls && (value.is_function() || value.is_table() || value.is_userdata()))
    return help_on_value(state, value);
  std::string text = search_manual(topic);
  if (text.empty()) text = help_page(topic);
  return text.empty() ? "'" + printable(topic) + "' is not a function, a library or a page\n" : text;
}

std::string help_on_value(State& state, Value value) {
  if (value.is_function()) {
    const FunctionFacts facts = FunctionReader(state).read(value);
    if (facts.parameters.empty()) return paragraph(heading_of(facts), "It is written in C.");
    return paragraph(heading_of(facts), facts.comment) + (facts.is_built_in ? page_for(facts.name) : "");
  }
  if (const std::string_view library = name_of_library(state, value); !library.empty() && !value.is_nil()) {
    std::string text;
    for (const ManualEntry& entry : whole_manual()) {
      if (entry.name.starts_with(std::string(library) + ".")) text += paragraph_on(entry);
    }
    return text;
  }
  for (const ManualEntry& entry : whole_manual()) {
    const bool is_constant = entry.parameters.empty() && !value.is_nil();
    if (is_constant && value_of_entry(state, entry).is_identical(value)) return paragraph_on(entry);
  }
  const std::string text = list_functions(state, value);
  return text.empty() ? "this " + printable(display_type_name(state, value)) + " value has no functions\n" : text;
}

}  // namespace perigee::shell
