#include "cmd/shell/bundles/module_finder.h"

#include <algorithm>
#include <filesystem>
#include <new>
#include <set>

#include "vm/runtime/calls.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/library.h"
#include "vm/stdlib/package/search_paths.h"

namespace perigee::shell {
namespace {

// Adds the modules that one template, such as "./?/init.lua", has in the folder `package`.
void list_template(std::string_view pattern, const std::string& package, std::set<std::string>& modules) {
  namespace fs = std::filesystem;
  const std::size_t mark = pattern.find('?');
  if (mark == std::string_view::npos) return;
  const std::string_view ending = pattern.substr(mark + 1);
  std::error_code error;
  fs::recursive_directory_iterator entry(std::string(pattern.substr(0, mark)) + package,
                                         fs::directory_options::skip_permission_denied, error);
  for (; !error && entry != fs::recursive_directory_iterator(); entry.increment(error)) {
    const std::string& file = entry->path().native();
    if (!file.ends_with(ending) || file.size() <= mark + package.size() + 1 + ending.size()) continue;
    const std::string name = file.substr(mark, file.size() - ending.size() - mark);
    if (name.find('.') == std::string::npos) modules.insert(replace_all(name, "/", "."));
  }
}

}  // namespace

ModuleFinder::ModuleFinder(const Dialect& dialect, std::string_view main_file)
    : state_(new_state({.dialect = &dialect, .allows_jit = false})),
      lua_path_(initial_search_path(*state_, ModuleLanguage::lua)),
      c_path_(initial_search_path(*state_, ModuleLanguage::c)) {
  const std::string folder(main_file.substr(0, main_file.rfind('/') + 1));
  lua_path_ += ";" + folder + "?.lua;" + folder + "?/init.lua";

  const Builtin open = [](Call call) {
    open_libraries(call.thread());
    return call.result();
  };
  if (run_protected(*state_->main_thread, open, nullptr) != Status::ok) throw std::bad_alloc();
}

ModuleLocation ModuleFinder::locate(std::string_view module) const {
  using Kind = ModuleLocation::Kind;
  const Table* loaded = get_named(*state_, state_->registry, loaded_key).as_table();
  if (!get_named(*state_, loaded, module).is_nil()) return {Kind::standard_library};

  const std::string name = replace_all(module, ".", "/");
  const auto find_file = [&thread = *state_->main_thread](std::string_view searched, std::string_view path) {
    const bool is_found = search_path(thread, {searched}, path);
    const std::string_view text = thread.pop().as_string()->view();
    return is_found ? std::optional<std::string>(text) : std::nullopt;
  };
  if (const auto file = find_file(name, lua_path_)) return {Kind::lua_file, *file};
  // The library of "a" may also hold "a.b".
  for (const std::string& library : {name, name.substr(0, name.find('/'))}) {
    if (const auto file = find_file(library, c_path_)) return {Kind::c_library, *file};
  }
  return {Kind::missing};
}

std::vector<std::string> ModuleFinder::list_below(std::string_view package) const {
  std::set<std::string> modules;
  for (std::size_t start = 0; start < lua_path_.size();) {
    const std::size_t end = std::min(lua_path_.find(';', start), lua_path_.size());
    list_template(std::string_view(lua_path_).substr(start, end - start), replace_all(package, ".", "/"), modules);
    start = end + 1;
  }
  return {modules.begin(), modules.end()};
}

}  // namespace perigee::shell
