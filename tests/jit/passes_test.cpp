// Each pass on the cases in passes/NAME.txt, which are graphs in the form of graph_text.h.
//
//   case A sentence that says what the pass does
//   with checked                  optional: `checked`, `count hook` or `run counter`
//   the graph before
//   becomes
//   the graph after
//
// A case that ends in `stays` is one that the pass must not change.
#include "vm/jit/passes/passes.h"

#include <gtest/gtest.h>

#include <fstream>

#include "tests/jit/graph_text.h"

namespace perigee::jit::test {
namespace {

struct PassCase {
  std::string title;
  std::string setting = {};
  std::string before = {};
  std::string after = {};
  bool stays = false;
};

std::vector<PassCase> read_cases(std::string_view pass) {
  std::ifstream file(PERIGEE_PASS_CASES "/" + std::string(pass) + ".txt");
  std::vector<PassCase> cases;
  bool is_after = false;
  for (std::string line; std::getline(file, line);) {
    if (line.starts_with("case ")) {
      cases.push_back({line.substr(line.find(' ') + 1)});
      is_after = false;
    } else if (line.starts_with("with ")) {
      cases.back().setting = line.substr(line.find(' ') + 1);
    } else if (line == "becomes" || line == "stays") {
      cases.back().stays = line == "stays";
      is_after = true;
    } else if (!line.empty()) {
      (is_after ? cases.back().after : cases.back().before) += line + '\n';
    }
  }
  return cases;
}

void run_case(const Pass& pass, const PassCase& each) {
  SCOPED_TRACE(each.title);
  Budget budget;
  Graph graph(system_memory(), budget);
  std::int64_t runs = 0;
  graph.interrupt_mask = INT8_MAX;
  graph.is_checked = each.setting == "checked";
  graph.counts_instructions = each.setting == "count hook";
  graph.run_counter = each.setting == "run counter" ? &runs : nullptr;
  parse_graph(each.before, graph);
  verify(graph);
  const std::string before = to_text(graph);
  pass.run(graph);
  verify(graph);
  const std::string after = to_text(graph);
  EXPECT_TRUE(after == (each.stays ? before : each.after)) << "The graph has become:\n" << after;
  EXPECT_EQ(after == before, each.stays);
}

class Passes : public testing::TestWithParam<std::size_t> {};

TEST_P(Passes, ChangeWhatTheyShouldAndNothingElse) {
  const Pass& pass = pipeline[GetParam()];
  const std::vector<PassCase> cases = read_cases(pass.name);
  EXPECT_NE(std::ranges::count(cases, false, &PassCase::stays), 0) << "No case shows what the pass does.";
  EXPECT_NE(std::ranges::count(cases, true, &PassCase::stays), 0) << "No case shows what it must leave alone.";
  for (const PassCase& each : cases) EXPECT_NO_THROW(run_case(pass, each)) << each.title;
}

INSTANTIATE_TEST_SUITE_P(Each, Passes, testing::Range<std::size_t>(0, pipeline.size()),
                         [](const auto& each) { return std::string(pipeline[each.param].name); });

std::string fault_of(const std::string& text) {
  Budget budget;
  Graph graph(system_memory(), budget);
  parse_graph(text, graph);
  try {
    verify(graph);
  } catch (const std::logic_error& error) {
    return error.what();
  }
  return "";
}

TEST(Verifier, FindsAValueFromOneSideOfABranch) {
  const std::string fault = fault_of(R"(
b0:
  branch base == 0 b1 b2
b1 from b0:
  n1 = load [base]
  jump b3
b2 from b0:
  jump b3
b3 from b1 b2:
  return_one 4 n1)");
  EXPECT_TRUE(fault.starts_with("the graph has an input that is not available")) << fault;
}

TEST(Verifier, FindsAFloatWhereAWordBelongs) {
  const std::string fault = fault_of("b0:\n  f1 = load [base]\n  n2 = add f1 1\n  return_one 4 n2");
  EXPECT_TRUE(fault.starts_with("the graph has the wrong inputs")) << fault;
}

TEST(Verifier, FindsAValueThatOutlivesACall) {
  const std::string fault = fault_of("b0:\n  n1 = load [base]\n  call 0 base\n  return_one 4 n1");
  EXPECT_TRUE(fault.starts_with("the graph has an input that is not available")) << fault;
}

TEST(Graphs, CannotOutgrowTheirBudget) {
  Budget budget;
  Graph graph(system_memory(), budget);
  const auto grow_for_ever = [&] {
    while (true) graph.add_node(Op::jump, Rep::none);
  };
  EXPECT_THROW(grow_for_ever(), GiveUp);
}

}  // namespace
}  // namespace perigee::jit::test
