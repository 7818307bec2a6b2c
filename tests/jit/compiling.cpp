#include "tests/jit/compiling.h"

#include <gtest/gtest.h>

#include <sstream>

#include "compiler/codegen/compile.h"
#include "vm/interpreter/interpreter.h"
#include "vm/jit/code/code.h"
#include "vm/jit/jit.h"
#include "vm/jit/passes/passes.h"
#include "vm/jit/settings/tuning.h"
#include "vm/runtime/calls.h"
#include "vm/stdlib/library.h"

namespace perigee::jit::test {
namespace {

using perigee::test::run;

constexpr const char* show_one_call = R"(
  math.randomseed(1)
  local results = table.pack(f(arguments()))
  for i = 1, results.n do
    local kind = type(results[i])
    results[i] = (kind == "table" or kind == "function") and kind or tostring(results[i])
  end
  return table.concat(results, " "))";

Value global(State& state, std::string_view name) { return get_named(state, state.globals().as_table(), name); }

// From C++, so that `f` is not inlined into its caller.
Outcome warm_up(Call call) {
  Thread& thread = call.thread();
  constexpr int instructions_of_smallest_function = 7;
  const tuning::TierUp& usual = tuning::usual_tier_up;
  const auto calls_until = [](tuning::Threshold threshold) {
    return std::max(threshold.runs, threshold.instructions / instructions_of_smallest_function);
  };
  const int turns =
      calls_until(usual.interpreted_function) + calls_until(usual.baseline_function) + 3 * usual.observed_calls;
  // An even number, for the arguments that alternate.
  for (int turn = 0; turn < turns + turns % 2; ++turn) {
    thread.push(global(call.state(), "f"));
    thread.push(global(call.state(), "arguments"));
    call_function(thread, 0);
    call_function(thread, static_cast<int>(thread.top - thread.base) - 1, 0);
  }
  return call.result();
}

std::string without_exits(const std::string& graph) {
  std::istringstream lines(graph);
  std::string text = "\n";
  for (std::string line; std::getline(lines, line);) text += line.substr(0, line.find("  ; line")) + '\n';
  return text;
}

}  // namespace

Compilation call_until_hot(const std::string& source, Tier tier) {
  Compilation compilation;
  const OwnedState state = new_state({.compile = perigee::compile, .allows_jit = false});
  const auto keep = [&](const Code& code, const Graph& graph) {
    if (!code.is_osr && &code.profile->function == global(*state, "f").as_closure()->function)
      compilation.graph = without_exits(to_text(graph));
  };
  if (tier == Tier::compiled) {
    install(*state, {.verifies = true, .on_graph = keep});
  }
  const Builtin open = [](Call call) {
    open_libraries(call.thread());
    return call.result();
  };
  EXPECT_EQ(run_protected(*state->thread, open, nullptr), Status::ok);
  EXPECT_EQ(run(*state, "function f() end function arguments() end " + source), "");
  if (tier == Tier::library) run(*state, "debug.sethook(function() end, 'c')");
  if (tier == Tier::compiled) {
    EXPECT_EQ(run_protected(*state->thread, warm_up, nullptr), Status::ok);
  }
  compilation.results = run(*state, show_one_call);
  return compilation;
}

std::string graph_of(const std::string& definitions, const std::string& arguments) {
  const std::string source = definitions + " function arguments() n = 1 - (n or 0) return " + arguments + " end";
  const Compilation compilation = call_until_hot(source);
  EXPECT_EQ(compilation.results, call_until_hot(source, Tier::interpreter).results);
  return compilation.graph;
}

std::string loop_of(const std::string& graph) {
  const std::size_t mark = graph.find("loop)");
  if (mark == std::string::npos) return "no loop";
  const std::size_t head = graph.rfind('\n', mark);
  const std::string jump_back = "  jump " + graph.substr(head + 1, graph.find(' ', head) - head - 1) + '\n';
  return graph.substr(head, graph.rfind(jump_back) + jump_back.size() - head);
}

Node* HandMadeGraph::constant(std::int64_t value, Rep rep) {
  Node* node = graph.add_node(Op::constant, rep);
  node->immediate = value;
  return node;
}

Node* HandMadeGraph::add(Op op, std::initializer_list<Node*> inputs, std::int64_t immediate) {
  Node* node = graph.add_node(op, info_of(op).result, inputs);
  node->immediate = immediate;
  node->block = block;
  return block->nodes.emplace_back(node);
}

Node* HandMadeGraph::load(int word, Rep rep) {
  Node* node = add(Op::load, {base}, word * std::int64_t{8});
  node->rep = rep;
  return node;
}

void HandMadeGraph::store(int word, Node* value) { add(Op::store, {base, value}, word * std::int64_t{8}); }

void HandMadeGraph::jump_to(Block* target) {
  add(Op::jump);
  block->connect_to(target);
}

std::pair<Block*, Block*> HandMadeGraph::branch(Node* left, Node* right, float share) {
  add(Op::branch, {left, right});
  Block* first = graph.add_block(block->frequency * share);
  Block* second = graph.add_block(block->frequency * (1 - share));
  block->connect_to(first);
  block->connect_to(second);
  return {first, second};
}

void HandMadeGraph::finish() {
  passes::dead_code_elimination(graph);
  passes::block_ordering(graph);
}

Node* HandMadeGraph::add_phi(std::initializer_list<Node*> inputs) {
  Node* phi = graph.add_phi(block, Rep::word, inputs.size());
  std::ranges::copy(inputs, phi->inputs.begin());
  return phi;
}

}  // namespace perigee::jit::test
