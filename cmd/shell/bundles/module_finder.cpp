#include "cmd/shell/bundles/module_finder.h"

#include <algorithm>
#include <array>
#include <filesystem>
#include <new>
#include <set>

#include "cmd/shell/bundles/main_file.h"
#include "cmd/shell/files/files.h"
#include "cmd/shell/files/folders.h"
#include "vm/modules/manual.h"
#include "vm/platform/paths.h"
#include "vm/runtime/calls.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/library.h"
#include "vm/stdlib/package/search_paths.h"

namespace perigee::shell {
namespace {

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  for (std::size_t start = 0; start <= text.size(); start += parts.back().size() + 1)
    parts.emplace_back(text.substr(start, text.find(separator, start) - start));
  return parts;
}

// Adds the modules that one template, such as "./?/init.lua", has in the folder `package`.
void list_template(const std::string& start, std::string_view ending, const std::string& package,
                   std::set<std::string>& modules) {
  for (const FolderEntry& entry : walk(start + package)) {
    const std::string file = entry.path.generic_string();
    if (entry.kind != FolderEntry::Kind::file || !file.ends_with(ending)) continue;
    if (file.size() <= start.size() + package.size() + 1 + ending.size()) continue;
    const std::string name = file.substr(start.size(), file.size() - ending.size() - start.size());
    if (name.find('.') == std::string::npos) modules.insert(replace_all(name, "/", "."));
  }
}

// The name of a function that a library exports is in its file as a C string, whatever the system's format.
bool has_opener(const std::string& library, std::string_view module) {
  const std::string bytes = read_file(library);
  const std::string name = replace_all(module, ".", "_");
  const auto has = [&](const std::string& part) { return bytes.find("luaopen_" + part + '\0') != std::string::npos; };
  return has(name.substr(0, name.find('-'))) || has(name.substr(name.find('-') + 1));
}

}  // namespace

ModuleFinder::ModuleFinder(const Dialect& dialect, const std::string& main_file, bool looks_there_first)
    : state_(new_state({.dialect = &dialect, .allows_jit = false})) {
  for (const std::string& each : split(platform::with_slashes(initial_search_path(*state_, ModuleLanguage::lua)), ';'))
    lua_path_.push_back(split(each, '?'));
  for (const std::string& each : split(platform::with_slashes(initial_search_path(*state_, ModuleLanguage::c)), ';'))
    c_path_.push_back(split(each, '?'));
  for (const std::string& prefix : prefixes_near(platform::with_slashes(main_file))) {
    const Templates near{{prefix, ".lua"}, {prefix, "/init.lua"}};
    lua_path_.insert(looks_there_first ? lua_path_.begin() : lua_path_.end(), near.begin(), near.end());
    c_path_.push_back({prefix, platform::is_windows ? ".dll" : ".so"});
  }

  const Builtin open = [](Call call) {
    open_libraries(call.thread());
    return call.result();
  };
  if (run_protected(*state_->main_thread, open, nullptr) != Status::ok) throw std::bad_alloc();
}

void ModuleFinder::prefer_libraries_with(std::string_view suffix) {
  const std::string_view other = suffix == ".so" ? ".dll" : ".so";
  Templates preferred;
  for (std::vector<std::string> parts : c_path_) {
    std::string& ending = parts.back();
    if (ending.ends_with(other)) ending.replace(ending.size() - other.size(), other.size(), suffix);
    preferred.push_back(std::move(parts));
  }
  // Those of the wrong system are still found, so that luac can say what is wrong.
  if (preferred != c_path_) c_path_.insert(c_path_.begin(), preferred.begin(), preferred.end());
}

bool ModuleFinder::is_built_in(std::string_view module) const {
  const Table* loaded = get_named(*state_, state_->registry, loaded_key).as_table();
  const Value preloaded = get_named(*state_, state_->registry, preload_key);
  return !get_named(*state_, loaded, module).is_nil() ||
         (preloaded.is_table() && !get_named(*state_, preloaded.as_table(), module).is_nil()) ||
         std::ranges::find(modules::module_names, module) != modules::module_names.end();
}

std::optional<std::string> ModuleFinder::search(const Templates& templates, std::string_view module) {
  const std::string name = replace_all(module, ".", "/");
  for (const std::vector<std::string>& parts : templates) {
    std::string file = parts.front();
    for (const std::string& part : std::span(parts).subspan(1)) file.append(name).append(part);
    std::error_code error;
    if (std::filesystem::is_regular_file(file, error)) return file == standard_stream ? "./" + file : file;
  }
  return std::nullopt;
}

ModuleLocation ModuleFinder::locate(const std::string& module) const {
  using Kind = ModuleLocation::Kind;
  if (is_built_in(module)) return {Kind::built_in};
  if (const auto file = search(lua_path_, module)) return {Kind::lua_file, *file};
  const std::string root = module.substr(0, module.find('.'));
  for (const std::string& library : {module, root}) {
    const auto file = search(c_path_, library);
    if (file && (library == module || has_opener(*file, module))) return {Kind::c_library, *file, library};
  }
  return {Kind::missing};
}

std::vector<std::string> ModuleFinder::list_below(std::string_view package) const {
  std::set<std::string> modules;
  for (const std::string_view module : perigee::modules::module_names) {
    if (module.starts_with(std::string(package) + ".")) modules.emplace(module);
  }
  for (const Templates* templates : {&lua_path_, &c_path_}) {
    for (const std::vector<std::string>& parts : *templates) {
      if (parts.size() == 2) list_template(parts[0], parts[1], replace_all(package, ".", "/"), modules);
    }
  }
  return {modules.begin(), modules.end()};
}

}  // namespace perigee::shell
