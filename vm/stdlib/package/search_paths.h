// Search paths: lists of file name templates such as "./?.lua;./?/init.lua".
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "vm/runtime/state.h"

namespace perigee {

enum class ModuleLanguage : std::uint8_t { lua, c };

std::string replace_all(std::string_view text, std::string_view old_part, std::string_view new_part);

// An environment variable that may have the dialect's suffix, as LUA_PATH_5_4 has. That one goes first.
struct Setting {
  std::string variable;
  const char* value;
};

std::optional<Setting> find_setting(const Dialect& dialect, std::string_view variable);

// What package.path or package.cpath starts as.
std::string initial_search_path(State& state, ModuleLanguage language);

struct Search {
  std::optional<std::string> file;
  std::string attempts;  // for a message, if there is no file
};

// Looks for a readable file, with `name` in place of each '?' of `path`.
Search search_path(const State& state, std::string_view name, std::string_view path);

// What separates the searchers' reports.
inline constexpr std::string_view report_separator = "\n\t";

// A searcher's report as the dialect words it: with or without a separator in front.
std::string searcher_report(const State& state, const std::string& text);

}  // namespace perigee
