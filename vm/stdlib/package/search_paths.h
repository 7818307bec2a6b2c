// Search paths: lists of file name templates such as "./?.lua;./?/init.lua".
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "vm/platform/conventions.h"
#include "vm/runtime/state.h"

namespace perigee {

enum class ModuleLanguage : std::uint8_t { lua, c };

std::string replace_all(std::string_view text, std::string_view old_part, std::string_view new_part);

// The same for texts that a script chooses, whose product may be huge. `result` is a TextBuffer or the like.
template <typename Text>
void append_replaced(Text& result, std::string_view text, std::string_view old_part, std::string_view new_part) {
  while (!old_part.empty()) {
    const std::size_t position = text.find(old_part);
    if (position == std::string_view::npos) break;
    result.append(text.substr(0, position));
    result.append(new_part);
    text.remove_prefix(position + old_part.size());
  }
  result.append(text);
}

// An environment variable that may have the dialect's suffix, as LUA_PATH_5_4 has. That one goes first.
struct Setting {
  std::string variable;
  const char* value;
};

std::optional<Setting> find_setting(const Dialect& dialect, std::string_view variable);

// What package.path or package.cpath starts as.
std::string initial_search_path(State& state, ModuleLanguage language);

struct SearchedName {
  std::string_view name;
  std::string_view separator = ".";  // each stands for `folder_separator`
  std::string_view folder_separator = platform::folder_separator;
};

// Looks for a readable file, with the name in place of each '?' of `path`. Pushes its path and gives true, or else
// pushes a searcher's report of the attempts. It may collect, so the texts belong to values on the stack.
bool search_path(Thread& thread, SearchedName searched, std::string_view path);

// What separates the searchers' reports.
inline constexpr std::string_view report_separator = "\n\t";

// What a searcher's report starts with: that separator, or nothing in the dialects whose `require` adds it.
std::string_view report_start(const State& state);

}  // namespace perigee
