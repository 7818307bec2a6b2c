// What the JIT's tests share: graphs of Lua functions, and graphs made by hand.
#pragma once

#include <string>

#include "tests/vm/running.h"
#include "vm/jit/ir/graph.h"

namespace perigee::jit::test {

// `source` defines the global function `f`, and may define `arguments`, a function that gives those of each call.
struct Compilation {
  std::string graph;    // that of `f` after the passes, without its exits; empty if it was not compiled
  std::string results;  // of its last call
};

enum class Tier : std::uint8_t { library, interpreter, compiled };

// Tier::library runs under a call hook, which makes the interpreter leave its shortcuts for builtins.
Compilation call_until_hot(const std::string& source, Tier tier = Tier::compiled);

// The arguments may depend on `n`, which is 0 and 1 in turn. The call must give what the interpreter gives. A tag is a
// number in the graph: 4 is an integer, 5 a float and 8 a table.
std::string graph_of(const std::string& definitions, const std::string& arguments);

// The blocks from the first head of a loop to the last jump back to it.
std::string loop_of(const std::string& graph);

class HandMadeGraph {
 public:
  Node* constant(std::int64_t value, Rep rep = Rep::word);
  // These go to the end of `block`.
  Node* add(Op op, std::initializer_list<Node*> inputs = {}, std::int64_t immediate = 0);
  Node* load(int word, Rep rep = Rep::word);
  void store(int word, Node* value);
  void jump_to(Block* target);
  // Gives its two successors, the first with that share of the frequency.
  std::pair<Block*, Block*> branch(Node* left, Node* right, float share = 0.5F);
  Node* add_phi(std::initializer_list<Node*> inputs);
  // Runs only the passes that the back end needs, since others would fold what it is to be tested on.
  void finish();

  Budget budget;
  Graph graph{system_memory(), budget};
  Node* base = graph.base;
  Block* block = graph.add_block(1);
};

}  // namespace perigee::jit::test
