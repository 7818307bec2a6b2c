#include "cmd/shell/bundles/bundle.h"

#include <string_view>

#include "cmd/shell/bundles/wrapper.h"
#include "cmd/shell/files/failure.h"

namespace perigee::shell {
namespace {

// The bundle's own code is compiled from these, and each file then takes the place of a `function() return _ENV end`.
// Like a loaded chunk, it gets an _ENV that it shares with no other.
constexpr std::string_view opener = "function() local _ENV = _ENV return function() return _ENV end";
// Where functions have environments, each has its own already.
constexpr std::string_view plain_opener = "function() return function() end";

std::string add_searcher(std::string_view searchers) {
  return "\ntable.insert(package." + std::string(searchers) + R"(, 2, function(name)
  local open = modules[name]
  if open then return open() end
end)
)";
}

std::string string_literal(std::string_view text) {
  std::string literal = "'";
  for (const char byte : text) literal += "\\" + std::to_string(static_cast<unsigned char>(byte));
  return literal + "'";
}

std::string list_modules(std::span<const Module> modules, std::string_view each_opener) {
  std::string source;
  for (const Module& module : modules) {
    source += "modules[" + string_literal(module.name) + "] = " + std::string(each_opener) + ", " +
              string_literal(module.file) + " end\n";
  }
  return source;
}

void check_upvalues(const Module& module) {
  if (module.code->captures.size() > 1) {
    throw Failure{"cannot bundle " + module.file + ": it is a dumped function with several upvalues"};
  }
}

const Proto* with_module(const Proto& empty_opener, const Module& module, Arena& arena) {
  check_upvalues(module);
  Proto* code = arena.make<Proto>(*module.code);
  code->captures = empty_opener.children.front()->captures.first(code->captures.size());
  if (!code->source) code->source = "=?";  // or a reader would give it the bundle's

  const auto children = arena.make_array<const Proto*>(1);
  children.front() = code;
  Proto* result = arena.make<Proto>(empty_opener);
  result->children = children;
  return result;
}

// The first functions of `source` are the openers of the modules, in order.
std::unique_ptr<Chunk> compile_around(std::span<const Module> modules, std::string_view source,
                                      const Dialect& dialect) {
  std::unique_ptr<Chunk> wrapper = compile_wrapper(source, "=(bundle)", dialect);
  const std::span<const Proto*> children = wrapper->arena.copy(wrapper->main->children);
  for (std::size_t i = 0; i < modules.size(); ++i) children[i] = with_module(*children[i], modules[i], wrapper->arena);
  replace_children(*wrapper, children, "bundle");
  return wrapper;
}

// In 5.1 even a tail call leaves a level on the stack, and scripts count levels to learn whether they are the main
// program. So the main file stays the chunk's main function, and starts by calling the bundle's code.
std::unique_ptr<Chunk> bundle_for_51(const Module& main, std::span<const Module> others) {
  check_upvalues(main);
  const std::string source = "local modules = {}\n" + list_modules(others, plain_opener) + add_searcher("loaders");
  std::unique_ptr<Chunk> chunk = compile_around(others, source, *main.code->dialect);
  prepend_call(*chunk, *main.code);
  return chunk;
}

}  // namespace

std::unique_ptr<Chunk> bundle(std::span<const Module> modules) {
  const Dialect& dialect = *modules.front().code->dialect;
  if (dialect.format == ChunkFormat::lua51) return bundle_for_51(modules.front(), modules.subspan(1));
  const std::string source = "local main, modules = " + std::string(opener) + " end, {}\n" +
                             list_modules(modules.subspan(1), opener) + add_searcher("searchers") +
                             "return main()(...)\n";
  return compile_around(modules, source, dialect);
}

}  // namespace perigee::shell
