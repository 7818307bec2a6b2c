#include "cmd/shell/bundles/combine.h"

#include <string>

#include "cmd/shell/bundles/wrapper.h"
#include "cmd/shell/files/failure.h"

namespace perigee::shell {
namespace {

// A main function whose first upvalue, _ENV, comes from the function around it.
const Proto* as_inner_function(const Proto& main, Arena& arena) {
  if (main.captures.size() > 1)
    throw Failure{"cannot combine these files: one is a dumped function with several upvalues"};
  Proto* inner = arena.make<Proto>(main);
  const std::span<Capture> captures = arena.copy(main.captures);
  if (!captures.empty()) {
    captures.front().in_stack = false;
    captures.front().index = 0;
  }
  inner->captures = captures;
  return inner;
}

}  // namespace

std::unique_ptr<Chunk> combine(std::span<const std::unique_ptr<Chunk>> parts) {
  std::string calls;
  for (std::size_t i = 0; i < parts.size(); ++i) calls += "(function()end)();";
  std::unique_ptr<Chunk> wrapper = compile_wrapper(calls, "=(luac)", *parts.front()->main->dialect);
  const auto children = wrapper->arena.make_array<const Proto*>(parts.size());
  for (std::size_t i = 0; i < parts.size(); ++i) children[i] = as_inner_function(*parts[i]->main, wrapper->arena);
  replace_children(*wrapper, children, "combine");
  return wrapper;
}

}  // namespace perigee::shell
