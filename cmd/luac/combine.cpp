#include "cmd/luac/combine.h"

#include <string>

#include "cmd/luac/failure.h"
#include "compiler/bytecode/verifier.h"
#include "compiler/codegen/compile.h"

namespace perigee::luac {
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
  // The compiler writes the calls, to empty functions that then give way to the parts.
  std::string calls;
  for (std::size_t i = 0; i < parts.size(); ++i) calls += "(function()end)();";
  LoadResult result = compile(calls, "=(luac)", *parts.front()->main->dialect);
  if (result.chunk == nullptr) throw Failure{result.message};

  Arena& arena = result.chunk->arena;
  const auto children = arena.make_array<const Proto*>(parts.size());
  for (std::size_t i = 0; i < parts.size(); ++i) children[i] = as_inner_function(*parts[i]->main, arena);
  Proto* main = arena.make<Proto>(*result.chunk->main);
  main->children = children;
  result.chunk->main = main;

  // The parts are now nested one deeper, which may be past the limit.
  if (const auto flaw = find_flaw(*main)) throw Failure{"cannot combine these files: " + *flaw};
  return std::move(result.chunk);
}

}  // namespace perigee::luac
