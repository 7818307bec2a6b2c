#include "cmd/shell/bundles/wrapper.h"

#include <string>
#include <utility>

#include "cmd/shell/files/failure.h"
#include "compiler/bytecode/verifier.h"
#include "compiler/codegen/compile.h"

namespace perigee::shell {

std::unique_ptr<Chunk> compile_wrapper(std::string_view source, std::string_view chunk_name, const Dialect& dialect) {
  LoadResult result = compile(source, chunk_name, dialect);
  if (result.chunk == nullptr) throw Failure{result.message};
  return std::move(result.chunk);
}

void replace_children(Chunk& wrapper, std::span<const Proto* const> children, std::string_view action) {
  Proto* main = wrapper.arena.make<Proto>(*wrapper.main);
  main->children = children;
  wrapper.main = main;
  // The files are now nested deeper, which may be past the limit.
  if (const auto flaw = find_flaw(*main)) throw Failure{"cannot " + std::string(action) + " these files: " + *flaw};
}

}  // namespace perigee::shell
