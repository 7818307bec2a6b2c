// What the JIT needs from the folder of a processor.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

#include "vm/interpreter/interpreter.h"
#include "vm/jit/backend/register_allocation.h"
#include "vm/jit/code/code.h"
#include "vm/jit/ir/graph.h"

namespace perigee::jit {

// Such as "x86-64".
std::string_view processor_name();

// What the back end uses and this processor does not have, such as "BMI2". It is empty if there is no such thing.
std::string_view missing_instructions();

const MachineRegisters& machine_registers();

HandlerRunner handler_runner();

// Where compiled code goes when it cannot go on by itself. Each gets an object of the JIT instead of a pc.
struct ExitHandlers {
  Handler take_exit;     // a SideExit
  Handler enter_slowly;  // the Code, which has found no room on the stack, or an interrupt flag
};

struct MachineCode {
  // A Handler that is to point into the code, once that is installed.
  struct Export {
    Handler* handler;
    std::size_t offset;
  };

  std::vector<std::uint8_t> bytes;  // position-independent
  std::vector<Export> exports;
};

// Fits the graph to this processor, and marks the nodes that are computed as part of others. It comes just before
// register allocation.
void select_instructions(Graph& graph);

// Also adds the code's exits and places to it.
MachineCode generate(const State& state, const Graph& graph, const Allocation& allocation, Code& code,
                     ExitHandlers exit_handlers);

}  // namespace perigee::jit
