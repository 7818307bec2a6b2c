#include "cmd/shell/bundles/bundle.h"

#include <string_view>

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

std::string string_literal(std::string_view text) {
  std::string literal = "'";
  for (const char byte : text) literal += "\\" + std::to_string(static_cast<unsigned char>(byte));
  return literal + "'";
}

// Its first functions are the openers of the modules, in order.
std::string bundle_source(std::span<const Module> modules) {
  std::string source = "local main, modules = " + std::string(opener) + " end, {}\n";
  for (const Module& module : modules.subspan(1)) {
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

std::unique_ptr<Chunk> bundle(std::span<const Module> modules) {
  std::unique_ptr<Chunk> wrapper = compile_wrapper(bundle_source(modules), "=(bundle)", *modules.front().code->dialect);
  const std::span<const Proto*> children = wrapper->arena.copy(wrapper->main->children);
  for (std::size_t i = 0; i < modules.size(); ++i) children[i] = with_module(*children[i], modules[i], wrapper->arena);
  replace_children(*wrapper, children, "bundle");
  return wrapper;
}

}  // namespace perigee::shell
