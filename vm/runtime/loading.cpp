#include "vm/runtime/loading.h"

#include <algorithm>

#include "compiler/bytecode/chunk_io.h"
#include "compiler/bytecode/compaction.h"
#include "compiler/dialect/execution.h"
#include "compiler/dialect/luajit.h"
#include "compiler/support/scratch_memory.h"
#include "vm/platform/pages.h"

namespace perigee {
namespace {

Function* new_function(State& state, const Proto& proto, LoadedChunk* chunk) {
  auto* function = state.make<Function>(sizeof(Function) + proto.children.size() * sizeof(void*), proto, chunk);
  std::ranges::fill(function->children(), nullptr);
  state.engine->prepare(*function);
  return function;
}

LoadResult refusal(std::string message) {
  LoadResult result;
  result.message = std::move(message);
  return result;
}

// A program may keep thousands of small chunks, of which the arena's spare room would be a large part.
LoadResult load_compactly(State& state, CompileFunction translate, std::string_view bytes, std::string_view name) {
  ScratchMemory scratch(state.outside);
  LoadResult result = translate(bytes, name, state.dialect, scratch);
  if (result.chunk != nullptr) result.chunk = compact_copy(*result.chunk->main, state.outside);
  return result;
}

}  // namespace

LoadResult load_chunk(State& state, std::string_view bytes, std::string_view chunk_name, std::string_view mode) {
  const bool is_binary = is_binary_chunk(bytes);
  if (state.monitor != nullptr && !is_binary) state.monitor->source_given(bytes);
  const std::string_view kind = is_binary ? "binary" : "text";
  if (mode.find(kind[0]) == std::string_view::npos) {
    if (rule::says_wrong_mode(state.dialect)) return refusal("attempt to load chunk with wrong mode");
    return refusal("attempt to load a " + std::string(kind) + " chunk (mode is '" + std::string(mode) + "')");
  }
  const CompileFunction translate = is_binary ? read_chunk : state.compile;
  if (translate == nullptr) return refusal("attempt to load a text chunk (there is no compiler)");
  constexpr std::size_t largest_compacted_source = 4096;
  if (bytes.size() <= largest_compacted_source) return load_compactly(state, translate, bytes, chunk_name);
  LoadResult result = translate(bytes, chunk_name, state.dialect, state.outside);
  // The heap does not take its pages from malloc, and so would never use what the compiler has left there.
  constexpr std::size_t large_source = std::size_t{4} << 20;
  if (!is_binary && bytes.size() > large_source && state.allocator.owns_process) platform::return_free_memory();
  return result;
}

Closure* instantiate(State& state, std::unique_ptr<Chunk> chunk, bool is_from_source) {
  auto* owner = state.make<LoadedChunk>(sizeof(LoadedChunk));
  state.chunks.items.push_back(owner);
  owner->chunk = chunk.release();
  owner->is_from_source = is_from_source;

  const Proto& main = *owner->chunk->main;
  if (state.monitor != nullptr) state.monitor->chunk_loaded(main);
  Function* function = new_function(state, main, owner);
  auto* closure = state.make<Closure>(Closure::size_for(main.captures.size()), function, main.captures.size());
  std::ranges::fill(closure->upvalues(), nullptr);
  const Rooted rooted(state, closure);
  for (Upvalue*& upvalue : closure->upvalues()) {
    upvalue = state.make<Upvalue>(sizeof(Upvalue));
    state.write_barrier(*closure, upvalue);
  }
  if (main.captures.size() == 1 || (main.captures.size() > 1 && rule::gives_globals_to_any_function(state.dialect))) {
    closure->upvalues()[0]->closed = state.globals();
    state.write_barrier(*closure->upvalues()[0]);
  }
  state.keep_recent(closure);
  return closure;
}

Function* load_child(State& state, Function& parent, std::size_t index) {
  Function* child = new_function(state, *parent.proto->children[index], parent.chunk);
  parent.children()[index] = child;
  state.retain(child);
  return child;
}

}  // namespace perigee
