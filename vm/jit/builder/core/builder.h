// All that the translation of an instruction works with: an Emitter, the Lua stack and the virtual objects. The core
// knows no instruction. The modules in the folder above translate those, through this interface.
#pragma once

#include "vm/jit/builder/core/emitter.h"
#include "vm/jit/builder/core/observed_closures.h"
#include "vm/jit/builder/core/stack.h"
#include "vm/jit/builder/core/virtual_objects.h"

namespace perigee::jit {

// See entries.h.
struct DirectEntry {
  explicit DirectEntry(Pool& pool) : stack_needs(pool) {}

  std::size_t position = 0;  // in the first block
  Node* handler = nullptr;   // once it is used
  List<Node*> stack_needs;   // constants that still lack the code's own need, which is known only at the end
};

class Builder : public Emitter {
 public:
  // It translates the instruction that the path has come to, and ends the path. An inlined call starts a new frame in
  // the middle of a translation, so the schedule of a frame gets it from here and includes no translation itself.
  using Translator = void (*)(Builder&);

  Builder(State& runtime, Graph& built, Code& compiled, const BuildOptions& given, Translator translator);

  void begin_instruction(std::uint32_t place);
  // For a count hook: the instruction has run, or other code is going to finish it.
  void count_instruction();
  // The instruction runs a metamethod, which a count hook counts too.
  void add_weight_of_metamethod();
  // Gives the machine to `handler`, with everything stored. When it comes back, only constants are known.
  void hand_over(Op op, Node* handler, int base, Fallback& fallback);

  const Translator translate_instruction;
  VirtualObjects objects;
  Stack stack;
  ObservedClosures observed;
  DirectEntry direct_entry;
  std::size_t inlined_size = 0;
  int loop_depth = 0;
};

// For a helper's argument. It allocates an object that is virtual.
inline Node* payload_word(Builder& b, Boxed value) {
  return value.payload != nullptr ? b.as_word(b.objects.materialize(value.payload)) : b.constant(0);
}

}  // namespace perigee::jit
