#include "vm/stdlib/package/search_paths.h"

#include <algorithm>
#include <cstdlib>

#include "vm/object/text_buffer.h"
#include "vm/platform/c_runtime.h"
#include "vm/platform/own_file.h"
#include "vm/platform/paths.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/carried_files.h"
#include "vm/stdlib/descriptors.h"
#include "vm/stdlib/library.h"
#include "vm/stdlib/package/system_folders.h"
#include "vm/stdlib/rules/luajit.h"
#include "vm/stdlib/rules/package.h"

namespace perigee {
namespace {

// Where Debian and LuaRocks install modules. '$' stands for the dialect's version.
constexpr std::string_view default_lua_path =
    "/usr/local/share/lua/$/?.lua;/usr/local/share/lua/$/?/init.lua;"
    "/usr/local/lib/lua/$/?.lua;/usr/local/lib/lua/$/?/init.lua;"
    "/usr/share/lua/$/?.lua;/usr/share/lua/$/?/init.lua";
constexpr std::string_view default_c_path = "/usr/local/lib/lua/$/?.so;" PERIGEE_SYSTEM_LIBRARIES
                                            "/lua/$/?.so;/usr/lib/lua/$/?.so;/usr/local/lib/lua/$/loadall.so";

constexpr std::string_view luajit_lua_path =
    "./?.lua;/usr/share/luajit-2.1.0-beta3/?.lua;/usr/local/share/lua/5.1/?.lua;/usr/local/share/lua/5.1/?/init.lua;"
    "/usr/share/lua/5.1/?.lua;/usr/share/lua/5.1/?/init.lua";
constexpr std::string_view luajit_c_path =
    "./?.so;/usr/local/lib/lua/5.1/?.so;" PERIGEE_SYSTEM_LIBRARIES "/lua/5.1/?.so;/usr/local/lib/lua/5.1/loadall.so";

std::string default_search_path(const Dialect& dialect, ModuleLanguage language) {
  const bool is_lua = language == ModuleLanguage::lua;
  if (platform::is_windows)
    return replace_all(is_lua ? rule::windows_lua_path(dialect) : rule::windows_c_path(dialect), "$", dialect.version);
  if (rule::has_luajit_paths(dialect)) return std::string(is_lua ? luajit_lua_path : luajit_c_path);
  const std::string installed = replace_all(is_lua ? default_lua_path : default_c_path, "$", dialect.version);
  std::string local = is_lua ? "./?.lua" : "./?.so";
  if (is_lua && rule::searches_local_init_file(dialect)) local += ";./?/init.lua";
  return rule::working_folder_goes_first(dialect) ? local + ";" + installed : installed + ";" + local;
}

// In a path from the environment, ";;" stands for the default.
std::string insert_default(const State& state, const std::string& path, const std::string& fallback) {
  if (!rule::inserts_default_path_once(state.dialect)) return replace_all(path, ";;", ";" + fallback + ";");
  const std::size_t mark = path.find(";;");
  if (mark == std::string::npos) return path;
  return (mark > 0 ? path.substr(0, mark + 1) : "") + fallback + (mark + 2 < path.size() ? path.substr(mark + 1) : "");
}

// On Windows, '!' stands for the folder of the program.
std::string insert_program_folder(std::string path) {
  if (!platform::is_windows) return path;
  const std::string program = platform::path_of_own_file();
  return replace_all(path, "!", replace_all(program.substr(0, program.rfind('/')), "/", platform::folder_separator));
}

bool is_readable(Thread& thread, const char* file) {
  if (thread.state.attachment<CarriedFiles>().find(file) != nullptr) return true;
  return open_descriptor(thread, [file] { return platform::is_readable(file); });
}

}  // namespace

std::string replace_all(std::string_view text, std::string_view old_part, std::string_view new_part) {
  std::string result;
  append_replaced(result, text, old_part, new_part);
  return result;
}

std::optional<Setting> find_setting(const Dialect& dialect, std::string_view variable) {
  const std::string plain(variable);
  if (rule::has_versioned_variables(dialect)) {
    const std::string versioned = plain + "_" + replace_all(dialect.name, ".", "_");
    if (const char* value = std::getenv(versioned.c_str())) return Setting{versioned, value};
  }
  const char* value = std::getenv(plain.c_str());
  return value != nullptr ? std::optional(Setting{plain, value}) : std::nullopt;
}

std::string initial_search_path(State& state, ModuleLanguage language) {
  const bool is_lua = language == ModuleLanguage::lua;
  std::string fallback = default_search_path(state.dialect, language);
  const std::optional<Setting> setting = find_setting(state.dialect, is_lua ? "LUA_PATH" : "LUA_CPATH");
  const bool is_default = !setting || get_named(state, state.registry, ignore_environment_key).is_truthy();
  return insert_program_folder(is_default ? std::move(fallback) : insert_default(state, setting->value, fallback));
}

bool search_path(Thread& thread, SearchedName searched, std::string_view path) {
  State& state = thread.state;
  TextBuffer name(state);
  append_replaced(name, searched.name, searched.separator, searched.folder_separator);
  // Dialects that expand the path before they split it also report its empty templates.
  const bool expands_first = rule::expands_path_before_splitting(state.dialect);
  TextBuffer expanded(state);
  if (expands_first) append_replaced(expanded, path, "?", name.view());
  const std::string_view list = expands_first ? expanded.view() : path;

  TextBuffer attempts(state);
  for (std::size_t start = 0; start <= list.size();) {
    const std::size_t end = std::min(list.find(';', start), list.size());
    const std::string_view entry = list.substr(start, end - start);
    start = end + 1;
    if (entry.empty() && !expands_first) continue;

    TextBuffer file(state);
    append_replaced(file, entry, expands_first ? "" : "?", name.view());
    *file.prepare(1) = '\0';
    if (is_readable(thread, file.view().data())) {
      thread.push(file.to_string());
      return true;
    }
    append_message(attempts,
                   {attempts.empty() ? report_start(state) : report_separator, "no file '", file.view(), "'"});
  }
  thread.push(attempts.to_string());
  return false;
}

std::string_view report_start(const State& state) {
  return rule::require_separates_reports(state.dialect) ? "" : report_separator;
}

}  // namespace perigee
