#include "cmd/shell/bundles/dependencies.h"

#include <algorithm>
#include <deque>
#include <filesystem>
#include <optional>
#include <set>

#include "cmd/shell/bundles/main_file.h"
#include "cmd/shell/bundles/module_finder.h"
#include "cmd/shell/bundles/requirements.h"
#include "cmd/shell/files/failure.h"
#include "vm/platform/paths.h"

namespace perigee::shell {
namespace {

class DependencyFinder {
 public:
  explicit DependencyFinder(const DependencyRequest& request)
      : request_(request), finder_(*request.main.dialect, request.main_file, request.searches_script_folder) {
    if (!request.library_suffix.empty()) finder_.prefer_libraries_with(request.library_suffix);
  }

  Dependencies collect() && {
    add_lua_module({{}, request_.main_file, &request_.main});
    for (const std::string& name : request_.included_modules) include(name);
    // Scripts wait until all other code has been scanned, which may turn out to write them.
    while (!unscanned_.empty() || !scripts_.empty()) {
      if (!unscanned_.empty()) {
        scan(take_first(unscanned_));
      } else {
        add_script(take_first(scripts_));
      }
    }
    return std::move(found_);
  }

 private:
  using Kind = ModuleLocation::Kind;

  struct Use {
    std::string name;
    std::string position;  // "file:line"
  };

  template <typename Item>
  static Item take_first(std::deque<Item>& queue) {
    Item first = std::move(queue.front());
    queue.pop_front();
    return first;
  }

  void leave(const Use& use, const std::string& reason) const {
    request_.report(use.position + ": '" + use.name + "' " + reason + "; it is left to be loaded at run time");
  }

  void include(const std::string& pattern) {
    const bool is_family = pattern.ends_with(".*");
    const std::vector<std::string> names =
        is_family ? finder_.list_below(pattern.substr(0, pattern.size() - 2)) : std::vector{pattern};
    if (names.empty() || finder_.locate(names.front()).kind == Kind::missing)
      throw Failure{"--include: no module matches '" + pattern + "'"};
    for (const std::string& name : names) add_module({name, "--include"});
  }

  void scan(const Module& code) {
    for (const Requirement& each : find_requirements(*code.code)) {
      const std::string position = code.file + (each.line > 0 ? ":" + std::to_string(each.line) : "");
      if (each.name) {
        follow(each.kind, {*each.name, position});
      } else if (each.kind == Requirement::Kind::module) {
        request_.report(position + ": a module's name is computed; '--include' can bundle it");
      } else if (each.kind == Requirement::Kind::script && !request_.has_data) {
        request_.report(position + ": a script's path is computed; '--exe --data' can carry it");
      }
    }
  }

  void follow(Requirement::Kind kind, const Use& use) {
    switch (kind) {
      case Requirement::Kind::module: return add_module(use);
      case Requirement::Kind::library: return add_linked_library(use);
      case Requirement::Kind::script:
        if (seen_scripts_.insert(use.name).second) scripts_.push_back(use);
        return;
      case Requirement::Kind::output: written_files_.insert(std::filesystem::path(use.name).lexically_normal()); return;
      case Requirement::Kind::mention: mentioned_names_.insert(use.name); return;
    }
  }

  void add_module(const Use& use) {
    if (!seen_modules_.insert(use.name).second) return;
    const ModuleLocation location = finder_.locate(use.name);
    switch (location.kind) {
      case Kind::built_in: return;
      case Kind::lua_file: return add_lua_module({use.name, location.file, &request_.load(location.file)});
      case Kind::c_library: return add_c_module(use, location);
      case Kind::missing: return leave(use, "was not found");
    }
  }

  void add_lua_module(const Module& module) {
    found_.modules.push_back(module);
    unscanned_.push_back(module);
  }

  void add_c_module(const Use& use, const ModuleLocation& location) {
    request_.inputs.add(location.file);
    if (!request_.is_for_executable) return leave(use, "is a C module (" + location.file + ")");
    std::string origin = location.file;
    for (const Entry& earlier : found_.carried) {
      if (earlier.kind != EntryKind::c_library) continue;
      if (earlier.name == location.library) return;
      // The runtime loads one library for each origin, as the system loads one for all the links to a file.
      std::error_code error;
      if (std::filesystem::equivalent(earlier.origin, origin, error)) origin = earlier.origin;
    }
    found_.carried.push_back({.kind = EntryKind::c_library,
                              .name = location.library,
                              .origin = origin,
                              .bytes = request_.inputs.read(origin)});
  }

  // For package.loadlib. The runtime finds it by its origin.
  void add_linked_library(const Use& use) {
    const auto has_this_origin = [&](const Entry& entry) { return entry.origin == use.name; };
    if (std::ranges::any_of(found_.carried, has_this_origin)) return;
    // The dynamic loader looks for a bare name among the system's libraries.
    if (use.name.find_first_of(platform::separators) == std::string::npos)
      return leave(use, "is a library of the system");
    const std::optional<std::string> file = find_file(use, "a C library");
    if (!file) return;
    found_.carried.push_back(
        {.kind = EntryKind::c_library, .name = use.name, .origin = use.name, .bytes = request_.inputs.read(*file)});
  }

  // The file that a literal path names, unless it has to be left for run time.
  [[nodiscard]] std::optional<std::string> find_file(const Use& use, const std::string& what) const {
    std::string file = find_near(request_.main_file, use.name);
    request_.inputs.add(file);
    std::error_code error;
    if (!std::filesystem::is_regular_file(file, error)) {
      leave(use, "was not found");
    } else if (!request_.is_for_executable) {
      leave(use, "is " + what + ", which only '--exe' carries");
    } else if (written_files_.contains(std::filesystem::path(use.name).lexically_normal())) {
      // Saved settings, for example: a copy would hide every later change.
      leave(use, "is written by the program");
    } else {
      // Such a file may well be meant to be the user's, and not a part of the program.
      if (std::filesystem::path(use.name).is_absolute() || mentioned_names_.contains(use.name))
        request_.report(use.position + ": '" + use.name + "' is carried, and hides that file where the program runs");
      return file;
    }
    return std::nullopt;
  }

  void add_script(const Use& use) {
    const std::optional<std::string> file = find_file(use, "a script");
    if (!file) return;
    unscanned_.push_back({{}, *file, &request_.load(*file)});
    found_.carried.push_back({.kind = EntryKind::script, .name = use.name, .bytes = request_.inputs.read(*file)});
  }

  const DependencyRequest& request_;
  ModuleFinder finder_;
  std::set<std::string> seen_modules_;
  std::set<std::string> seen_scripts_;
  std::set<std::string> mentioned_names_;
  std::set<std::filesystem::path> written_files_;
  std::deque<Module> unscanned_;
  std::deque<Use> scripts_;
  Dependencies found_;
};

}  // namespace

Dependencies find_dependencies(const DependencyRequest& request) { return DependencyFinder(request).collect(); }

}  // namespace perigee::shell
