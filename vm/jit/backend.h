// What the JIT needs from the folder of a processor.
#pragma once

#include <cstdint>
#include <vector>

#include "vm/interpreter/interpreter.h"
#include "vm/jit/code.h"
#include "vm/jit/graph/graph.h"
#include "vm/jit/graph/register_allocation.h"

namespace perigee::jit {

// Whether this processor has the instructions that the backend uses.
bool is_processor_supported();

const MachineRegisters& machine_registers();

HandlerRunner handler_runner();

// The address of the next instruction, from the last argument of a signal handler.
std::uintptr_t address_in(const void* signal_context);

// Where compiled code goes when it cannot go on by itself. Each gets an object of the JIT in the place of a pc.
struct WaysOut {
  Handler take_exit;     // an Exit
  Handler enter_slowly;  // the Code, which has found no room on the stack, or that the State needs attention
};

struct MachineCode {
  // A Handler that is to point into the code, once that has its place.
  struct Export {
    Handler* handler;
    std::size_t offset;
  };

  std::vector<std::uint8_t> bytes;  // position-independent
  std::vector<Export> exports;
};

// Also adds the code's exits and places to it.
MachineCode generate(const State& state, const Graph& graph, const Allocation& allocation, Code& code,
                     WaysOut ways_out);

}  // namespace perigee::jit
