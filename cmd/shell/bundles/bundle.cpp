#include "cmd/shell/bundles/bundle.h"

#include <set>
#include <string_view>
#include <vector>

#include "cmd/shell/bundles/module_finder.h"
#include "cmd/shell/bundles/requirements.h"
#include "cmd/shell/bundles/wrapper.h"
#include "cmd/shell/files/failure.h"

namespace perigee::shell {
namespace {

// The bundle's own code is compiled from these, and each file then takes the place of a `function() return _ENV end`.
// Like a loaded chunk, it gets an _ENV that it shares with no other.
constexpr std::string_view opener = "function() local _ENV = _ENV return function() return _ENV end";
constexpr std::string_view launcher = R"(
table.insert(package.searchers, 2, function(name)
  local open = modules[name]
  if open then return open() end
end)
return main()(...)
)";

struct Module {
  std::string name;
  std::string file;
  const Proto* code;
};

class ModuleCollector {
 public:
  explicit ModuleCollector(const BundleRequest& request)
      : request_(request), finder_(*request.main.dialect, request.main_file) {}

  // The first is the main file, which has no name.
  std::vector<Module> collect() && {
    modules_.push_back({{}, request_.main_file, &request_.main});
    for (const std::string& name : request_.included_modules) include(name);
    for (std::size_t next = 0; next < modules_.size(); ++next) {
      const std::string file = modules_[next].file;
      for (const Requirement& requirement : find_requirements(*modules_[next].code)) follow(requirement, file);
    }
    return std::move(modules_);
  }

 private:
  using Kind = ModuleLocation::Kind;

  void include(const std::string& name) {
    if (!name.ends_with(".*")) return add(name, "--include");
    const std::vector<std::string> names = finder_.list_below(name.substr(0, name.size() - 2));
    if (names.empty()) request_.note("--include: no module matches '" + name + "'");
    for (const std::string& each : names) add(each, "--include");
  }

  void follow(const Requirement& requirement, const std::string& file) {
    const std::string place = file + (requirement.line > 0 ? ":" + std::to_string(requirement.line) : "");
    if (requirement.module) return add(*requirement.module, place);
    request_.note(place + ": a module's name is computed; '--include' can bundle it");
  }

  void add(const std::string& name, const std::string& place) {
    if (!seen_.insert(name).second) return;
    const auto [kind, file] = finder_.locate(name);
    if (kind == Kind::lua_file) {
      modules_.push_back({name, file, &request_.load(file)});
    } else if (kind != Kind::standard_library) {
      const std::string reason = kind == Kind::c_library ? "is a C module (" + file + ")" : "was not found";
      request_.note(place + ": '" + name + "' " + reason + "; it is left to be loaded at run time");
    }
  }

  const BundleRequest& request_;
  ModuleFinder finder_;
  std::set<std::string> seen_;
  std::vector<Module> modules_;
};

std::string string_literal(std::string_view text) {
  std::string literal = "'";
  for (const char byte : text) literal += "\\" + std::to_string(static_cast<unsigned char>(byte));
  return literal + "'";
}

// Its first functions are the openers of the modules, in order.
std::string bundle_source(const std::vector<Module>& modules) {
  std::string source = "local main, modules = " + std::string(opener) + " end, {}\n";
  for (const Module& module : std::span(modules).subspan(1)) {
    source += "modules[" + string_literal(module.name) + "] = " + std::string(opener) + ", " +
              string_literal(module.file) + " end\n";
  }
  return source.append(launcher);
}

const Proto* with_module(const Proto& empty_opener, const Module& module, Arena& arena) {
  if (module.code->captures.size() > 1) {
    throw Failure{"cannot bundle " + module.file + ": it is a dumped function with several upvalues"};
  }
  Proto* code = arena.make<Proto>(*module.code);
  code->captures = empty_opener.children.front()->captures.first(code->captures.size());
  if (!code->source) code->source = "=?";  // or a reader would give it the bundle's

  const auto children = arena.make_array<const Proto*>(1);
  children.front() = code;
  Proto* result = arena.make<Proto>(empty_opener);
  result->children = children;
  return result;
}

}  // namespace

std::unique_ptr<Chunk> bundle(const BundleRequest& request) {
  const std::vector<Module> modules = ModuleCollector(request).collect();
  std::unique_ptr<Chunk> wrapper = compile_wrapper(bundle_source(modules), "=(bundle)", *request.main.dialect);
  const std::span<const Proto*> children = wrapper->arena.copy(wrapper->main->children);
  for (std::size_t i = 0; i < modules.size(); ++i) children[i] = with_module(*children[i], modules[i], wrapper->arena);
  replace_children(*wrapper, children, "bundle");
  return wrapper;
}

}  // namespace perigee::shell
