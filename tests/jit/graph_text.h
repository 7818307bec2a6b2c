// Reads a graph from the text that the printer writes, so that a test of a pass can be a graph in and a graph out.
//
// The text may also say what the printer leaves out:
//
//   f1 = load payload[base]       a name with `f` is a float, where the operation allows either
//   b1 from b0: share 0.1         Block::relative_frequency, which is otherwise 0.5, or 10 for a loop
//   b1 (loop) from b0 b2: unhoisted   a check that was hoisted out of the loop has failed
//   call_helper n1 writes shape   the alias class of a label
//   guard n1 == 4  ; pcall        the frame state is inside an inlined `pcall`
//
// The labels `x` and `y` are the payloads of a table's first two fields, and `x_tag` and `y_tag` are their tags.
#pragma once

#include <string>

#include "vm/jit/ir/graph.h"

namespace perigee::jit::test {

// The graph has no block yet. Throws std::invalid_argument.
void parse_graph(const std::string& text, Graph& graph);

}  // namespace perigee::jit::test
