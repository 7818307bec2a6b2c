// Callbacks that are passed to helpers which have seen too many others to guess one.
#include <gtest/gtest.h>

#include "tests/jit/compiling.h"

namespace perigee::jit::test {
namespace {

std::string graph_with_helpers(const std::string& definitions) {
  return graph_of(R"(
    local function each(list, visit) for i = 1, #list do visit(list[i]) end end
    list, others = { 1, 2, 3 }, {}
    for i = 1, 6 do others[i] = load("return function() end")() end
    for i = 1, 20000 do each(list, others[i % 6 + 1]) end )" +
                      definitions,
                  "list, n");
}

bool has(const std::string& graph, const char* text) { return graph.find(text) != std::string::npos; }

void expect_no_closure(const std::string& graph) {
  EXPECT_TRUE(has(graph, "return_one")) << graph;
  EXPECT_FALSE(has(graph, "store function")) << graph;
  EXPECT_FALSE(has(graph, "  call ")) << graph;
}

TEST(CallbackOptimizations, ACallbackIsInlinedIntoTheHelpersLoop) {
  expect_no_closure(graph_with_helpers(R"(
    function f(list, n) local sum = 0 each(list, function(v) sum = sum + v * n end) return sum end)"));
}

TEST(CallbackOptimizations, OnlyTheObjectThatTheLoopChangesIsAllocated) {
  const std::string graph = graph_with_helpers(R"(
    function f(list, n) local t = { sum = n } each(list, function(v) t.sum = t.sum + v end) return t.sum end)");
  expect_no_closure(graph);
  EXPECT_TRUE(has(graph, "store shape")) << graph;
}

TEST(CallbackOptimizations, AClosureThatOutlivesItsVariableIsNotAllocated) {
  expect_no_closure(graph_with_helpers(R"(
    local function counter(total) return function(v) total = total + v return total end end
    function f(list, n) local count = counter(n) count(1) return (count(2)) end)"));
}

TEST(CallbackOptimizations, ACallbackThatHasNeverRunIsLeftToAnExit) {
  expect_no_closure(graph_with_helpers(R"(
    local none = {}
    function f(list, n) each(none, function(v) n = n + v end) return n end)"));
}

}  // namespace
}  // namespace perigee::jit::test
