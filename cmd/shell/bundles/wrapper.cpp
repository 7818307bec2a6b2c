#include "cmd/shell/bundles/wrapper.h"

#include <algorithm>
#include <array>
#include <string>
#include <utility>

#include "cmd/shell/files/failure.h"
#include "compiler/bytecode/lua51/instructions.h"
#include "compiler/bytecode/verifier.h"
#include "compiler/codegen/compile.h"

namespace perigee::shell {
namespace {

template <typename T>
std::span<T> joined(Arena& arena, std::span<const T> first, std::span<const T> second) {
  const std::span<T> items = arena.make_array<T>(first.size() + second.size());
  std::ranges::copy(second, std::ranges::copy(first, items.begin()).out);
  return items;
}

}  // namespace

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

// The call takes a register of its own, so the others stay as the code expects them. Jumps are relative.
void prepend_call(Chunk& wrapper, const Proto& main) {
  constexpr int most_registers = 250;  // that stock Lua loads
  if (main.register_count >= most_registers || std::ssize(main.children) > lua51::field::bx.max())
    throw Failure{"cannot bundle these files: the main file is at the limits of a function"};
  const std::array call{
      lua51::encode_abx(lua51::Opcode::closure, main.register_count, static_cast<int>(main.children.size())),
      lua51::encode_abc(lua51::Opcode::call, main.register_count, 1, 1)};

  Arena& arena = wrapper.arena;
  Proto* result = arena.make<Proto>(main);
  ++result->register_count;
  result->code = joined<std::uint32_t>(arena, call, main.code);
  if (!main.lines.empty())
    result->lines = joined<std::int32_t>(arena, std::array{main.lines[0], main.lines[0]}, main.lines);
  const std::span<LocalVariable> locals = arena.copy(main.locals);
  for (LocalVariable& local : locals) {
    local.start_pc += call.size();
    local.end_pc += call.size();
  }
  result->locals = locals;

  const std::array callee{std::exchange(wrapper.main, result)};
  replace_children(wrapper, joined<const Proto*>(arena, main.children, callee), "bundle");
}

}  // namespace perigee::shell
