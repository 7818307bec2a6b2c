// Source in, and the graph out, for the optimizations of numbers, calls and loops.
#include <gtest/gtest.h>

#include "tests/jit/compiling.h"

namespace perigee::jit::test {
namespace {

TEST(Optimizations, ConstantsAreFolded) {
  const std::string graph = graph_of("function f() local a = 6 return a * 7 + 0.5 end", "");
  EXPECT_EQ(graph, R"(
b0:
  n1 = load payload[base-16]
  guard n1 == <closure>
  return_one 5 42.5
)");
}

TEST(Optimizations, ATypeIsCheckedOnceAndACommonSubexpressionComputedOnce) {
  const std::string graph = graph_of("function f(x) return (x + 1) * (x + 1) end", "3");
  EXPECT_EQ(graph, R"(
b0:
  n1 = load payload[base-16]
  guard n1 == <closure>
  n2 = load tag[base+8]
  guard n2 == 4
  n3 = load payload[base]
  n4 = add n3 1
  n5 = multiply n4 n4
  return_one 4 n5
)");
}

TEST(Optimizations, AConstantDivisorBecomesAShiftOrAMultiplication) {
  const std::string graph = graph_of("function f(x) return x // 8 + x % 10 end", "3");
  EXPECT_EQ(graph, R"(
b0:
  n1 = load payload[base-16]
  guard n1 == <closure>
  n2 = load tag[base+8]
  guard n2 == 4
  n3 = load payload[base]
  n4 = shift_right_signed n3 3
  n5 = shift_right_signed n3 63
  n6 = bit_xor n3 n5
  n7 = multiply_high n6 -3689348814741910323
  n8 = shift_right n7 3
  n9 = bit_xor n8 n5
  n10 = multiply n9 10
  n11 = subtract n3 n10
  n12 = add n4 n11
  return_one 4 n12
)");
}

TEST(Optimizations, ALoopChecksACompositionOfClosuresOnce) {
  const std::string graph = graph_of(R"(
    local function scale(by) return function(x) return x * by end end
    local function add(g, h) return function(x) return g(x) + h(x) end end
    formula = add(add(scale(2), scale(3)), add(scale(4), function(x) return x end))
    function f(g, n) local sum = 0 for i = 1, n do sum = sum + g(i) end return sum end)",
                                     "formula, 5");
  EXPECT_EQ(loop_of(graph), R"(
b3 (loop) from b2 b4:
  n52 = phi n51 n60
  n53 = phi 2 n61
  n54 = multiply n53 n20
  n55 = multiply n53 n29
  n56 = add n54 n55
  n57 = multiply n53 n44
  n58 = add n57 n53
  n59 = add n56 n58
  n60 = add n52 n59
  branch not n53 < n4 b5 b4
b4 from b3:
  n61 = add n53 1
  n62 = load interrupt_flags[state]
  guard n62 disjoint 127
  jump b3
)");
}

TEST(Optimizations, ALoopThatSeldomCallsHasAnInnerOneThatDoesNot) {
  const std::string graph = graph_of(R"(
    function f(n) local sum = 0 for i = 1, n do if i == 7 then os.clock() end sum = sum + i end return sum end)",
                                     "20");
  const std::size_t inner_head = graph.rfind("(loop)");
  ASSERT_NE(inner_head, graph.find("(loop)")) << graph;
  const std::string inner = loop_of(graph.substr(graph.rfind('\n', inner_head)));
  EXPECT_NE(inner.find("phi"), std::string::npos) << graph;
  EXPECT_EQ(inner.find("[base"), std::string::npos) << graph;
}

TEST(Optimizations, GlobalsModulesAndImmutableUpvaluesAreConstants) {
  const std::string graph = graph_of(R"(
    local scale = 2 LIMIT = 5 function f(x) return math.min(x * scale, LIMIT) end)",
                                     "1");
  EXPECT_EQ(graph, R"(
b0:
  n1 = load payload[base-16]
  guard n1 == <closure>
  n2 = load tag[base+8]
  guard n2 == 4
  n3 = load payload[base]
  n4 = shift_left n3 1
  n5 = select 5 < n4 5 n4
  return_one 4 n5
)");
}

TEST(Optimizations, AMethodIsInlined) {
  const std::string graph = graph_of(R"(
    local Class = {} Class.__index = Class
    function Class:twice() return 2 * self.x end
    function f(object) return (object:twice()) end)",
                                     "setmetatable({ x = 1 }, Class)");
  EXPECT_EQ(graph, R"(
b0:
  n1 = load payload[base-16]
  guard n1 == <closure>
  n2 = load tag[base+8]
  guard n2 == 8
  n3 = load payload[base]
  n4 = load shape[n3+8]
  guard n4 == <shape>
  n5 = load metatable[n3+16]
  guard n5 == <table>
  n6 = load tag[n3+56]
  guard n6 == 4
  n7 = load payload[n3+48]
  n8 = shift_left n7 1
  return_one 4 n8
)");
}

TEST(Optimizations, AClosureThatDoesNotEscapeIsNotAllocated) {
  const std::string graph = graph_of(R"(
    local function apply(g) return (g(1)) end
    function f(x) return (apply(function(y) return x + y end)) end)",
                                     "1");
  EXPECT_EQ(graph, R"(
b0:
  n1 = load payload[base-16]
  guard n1 == <closure>
  n2 = load tag[base+8]
  guard n2 == 4
  n3 = load payload[base]
  n4 = add n3 1
  count_down scratch[state] 1
  return_one 4 n4
)");
}

TEST(Optimizations, AClosureThatOutlivesItsVariableGetsItClosed) {
  const std::string graph = graph_of("function f(x) return function() return x end end", "1");
  EXPECT_EQ(graph, R"(
b0:
  n1 = load payload[base-16]
  guard n1 == <closure>
  n2 = load tag[base+8]
  guard n2 == 4
  n3 = load payload[base]
  n4 = allocate
  n5 = allocate
  store header[n4] 13
  n6 = add n4 16
  store location[n4+8] n6
  store payload[n4+16] n3
  store tag[n4+24] 4
  store header[n5] 16777226
  store function[n5+8] <function>
  store upvalue[n5+16] n4
  return_one 10 n5
)");
}

TEST(Optimizations, ExtraArgumentsOfAnInlinedCallAreSlots) {
  const std::string graph = graph_of(R"(
    local function second(...) return select('#', ...) + select(2, ...) end
    function f(x) return (second(0, x)) end)",
                                     "1");
  EXPECT_EQ(graph, R"(
b0:
  n1 = load payload[base-16]
  guard n1 == <closure>
  n2 = load tag[base+8]
  guard n2 == 4
  n3 = load payload[base]
  n4 = add n3 2
  return_one 4 n4
)");
}

TEST(Optimizations, AProtectedCallCostsNothing) {
  const std::string graph = graph_of(R"(
    local function add(a, b) return a + b end
    function f(x) local ok, sum = pcall(add, x, 1) return ok and sum end)",
                                     "1");
  EXPECT_EQ(graph, R"(
b0:
  n1 = load payload[base-16]
  guard n1 == <closure>
  n2 = load tag[base+8]
  guard n2 == 4
  n3 = load payload[base]
  n4 = add n3 1
  return_one 4 n4
)");
}

TEST(Optimizations, AnOperatorsMetamethodIsInlined) {
  const std::string graph = graph_of(R"(
    local Class = { __concat = function(a, b) return a.n + b end }
    function f(object) return object .. 1 end)",
                                     "setmetatable({ n = 1 }, Class)");
  EXPECT_EQ(graph, R"(
b0:
  n1 = load payload[base-16]
  guard n1 == <closure>
  n2 = load tag[base+8]
  guard n2 == 8
  n3 = load payload[base]
  n4 = load metatable[n3+16]
  guard n4 == <table>
  n5 = load shape[n3+8]
  guard n5 == <shape>
  n6 = load tag[n3+56]
  guard n6 == 4
  n7 = load payload[n3+48]
  n8 = add n7 1
  return_one 4 n8
)");
}

TEST(Optimizations, TheBaseCaseOfAFunctionThatIsTooLargeIsInlined) {
  const std::string graph = graph_of(R"(
    local large = load("return function(n) if n == 0 then return 7 end " .. ("n = n * 3 "):rep(120) .. "return n end")()
    function f(n) return large(n * 5) + 1 end)",
                                     "n");
  EXPECT_EQ(graph, R"(
b0:
  n1 = load payload[base-16]
  guard n1 == <closure>
  n2 = load tag[base+8]
  guard n2 == 4
  n3 = load payload[base]
  n4 = multiply n3 5
  branch n4 == 0 b1 b2
b1 from b0:
  jump b3
b2 from b0:
  store payload[base+16] <closure>
  store payload[base+32] n4
  store tag[base+40] 4
  n5 = add base 48
  store open_end[state] n5
  n6 = load entry[<function>+32]
  store tag[base+24] <link>
  n7 = add base 32
  call n6 n7
  n8 = load tag[base+24]
  n9 = load payload[base+16]
  jump b3
b3 from b1 b2:
  n10 = phi 4 n8
  n11 = phi 7 n9
  guard n10 == 4
  n12 = add n11 1
  return_one 4 n12
)");
}

TEST(Optimizations, ARecursiveCallSkipsTheChecksOfTheEntry) {
  const std::string graph = graph_of(R"(
    function f(n) if n == 0 then return 0 end return f(n - 1) end)",
                                     "9");
  EXPECT_EQ(graph, R"(
b0:
  n1 = load payload[base-16]
  guard n1 == <closure>
  n2 = load tag[base+8]
  guard n2 == 4
  past_entry_checks
  n3 = load payload[base]
  branch not n3 == 0 b1 b6
b1 from b0:
  n4 = add n3 -1
  store payload[base-16] <closure>
  n5 = load tag[base-8]
  n6 = bit_or n5 8
  store tag[base-8] n6
  branch not n4 == 0 b2 b5
b2 from b1:
  n7 = add n4 -1
  store payload[base-16] <closure>
  n8 = load tag[base-8]
  n9 = bit_or n8 8
  store tag[base-8] n9
  branch not n7 == 0 b3 b4
b3 from b2:
  n10 = add n7 -1
  n11 = load interrupt_flags[state]
  guard n11 disjoint 127
  store payload[base-16] <closure>
  n12 = load tag[base-8]
  n13 = bit_or n12 8
  store tag[base-8] n13
  store payload[base] n10
  leave direct_entry base 0
b4 from b2:
  return_one 4 0
b5 from b1:
  return_one 4 0
b6 from b0:
  return_one 4 0
)");
}

TEST(Optimizations, ATestOfAnInlinedResultIsThreaded) {
  const std::string graph = graph_of(R"(
    local function sign(x) if x < 1 then return -1 end return 1 end
    function f(x) if sign(x) < 0 then return "low" end return "high" end)",
                                     "n");
  EXPECT_EQ(graph, R"(
b0:
  n1 = load payload[base-16]
  guard n1 == <closure>
  n2 = load tag[base+8]
  guard n2 == 4
  n3 = load payload[base]
  branch not n3 < 1 b2 b1
b1 from b0:
  return_one 6 "low"
b2 from b0:
  return_one 6 "high"
)");
}

TEST(Optimizations, CodeThatHasNeverRunIsAnExit) {
  const std::string graph = graph_of("function f(x) if x < 0 then print(x) end return x end", "1");
  EXPECT_EQ(graph, R"(
b0:
  n1 = load payload[base-16]
  guard n1 == <closure>
  n2 = load tag[base+8]
  guard n2 == 4
  n3 = load payload[base]
  guard not n3 < 0
  return_one 4 n3
)");
}

TEST(Optimizations, NumbersOfChangingSubtypeTakeNoBranch) {
  const std::string graph = graph_of("function f(x) return x + 1 end", "n == 0 and 1 or 1.5");
  EXPECT_EQ(graph, R"(
b0:
  n1 = load payload[base-16]
  guard n1 == <closure>
  n2 = load tag[base+8]
  n3 = add n2 -4
  guard n3 below 2
  n4 = load payload[base]
  n5 = integer_to_float n4
  n6 = float_to_bits n5
  n7 = select n2 == 4 n6 n4
  n8 = bits_to_float n7
  n9 = float_add n8 1.0
  n10 = add n4 1
  n11 = add n2 4
  n12 = select n11 == 8 4 5
  n13 = float_to_bits n9
  n14 = select n11 == 8 n10 n13
  return_one n12 n14
)");
}

TEST(Optimizations, PeelingTakesInvariantChecksOutOfALoop) {
  const std::string graph = graph_of(R"(
    function f(p, n) local sum = 0.0 while n > 0 do sum = sum + p.x n = n - 1 end return sum end)",
                                     "{ x = 0.5 }, 5");
  EXPECT_EQ(loop_of(graph), R"(
b2 (loop) from b1 b3:
  n11 = phi n10 n14
  n12 = phi n9 n13
  branch not 0 < n11 b4 b3
b3 from b2:
  n13 = float_add n12 n8
  n14 = add n11 -1
  n15 = load interrupt_flags[state]
  guard n15 disjoint 127
  jump b2
)");
}

TEST(Optimizations, ACountedLoopChecksNoBounds) {
  const std::string graph = graph_of(R"(
    function f(list, n) local sum = 0 for i = 1, n do sum = sum + list[i] end return sum end)",
                                     "{ 1, 2, 3, 4, 5 }, 5");
  EXPECT_EQ(loop_of(graph), R"(
b3 (bounded loop) from b2 b4:
  n13 = phi n10 n17
  n14 = phi 2 n18
  n15 = load item_tag[n8+n14*1-1]
  guard n15 == 4
  n16 = load item_payload[n7+n14*8-8]
  n17 = add n13 n16
  branch not n14 < n4 b5 b4
b4 from b3:
  n18 = add n14 1
  jump b3
)");
}

}  // namespace
}  // namespace perigee::jit::test
