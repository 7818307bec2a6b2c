// Source in, and the graph out, for each of the builder's optimizations. A tag is a number here: 4 is an integer, 5 a
// float and 8 a table.
#include <gtest/gtest.h>

#include "tests/jit/compiling.h"

namespace perigee::jit::test {
namespace {

// The arguments may depend on `n`, which is 0 and 1 in turn. The call must give what the interpreter gives.
std::string graph_of(const std::string& definitions, const std::string& arguments) {
  const std::string source = definitions + " function arguments() n = 1 - (n or 0) return " + arguments + " end";
  const Compilation compilation = call_until_hot(source);
  EXPECT_EQ(compilation.results, call_until_hot(source, Tier::interpreter).results);
  return compilation.graph;
}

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

TEST(Optimizations, AFieldIsLoadedOnceAndAStoreIsForwarded) {
  const std::string graph = graph_of("function f(p) p.y = p.x return p.x + p.y end", "{ x = 1, y = 2 }");
  EXPECT_EQ(graph, R"(
b0:
  n1 = load payload[base-16]
  guard n1 == <closure>
  n2 = load tag[base+8]
  guard n2 == 8
  n3 = load payload[base]
  n4 = load shape[n3+8]
  guard n4 == <shape>
  n5 = load slots[n3+24]
  n6 = load tag[n5+8]
  guard n6 == 4
  n7 = load payload[n5]
  store payload[n5+16] n7
  store tag[n5+24] 4
  n8 = add n7 n7
  return_one 4 n8
)");
}

TEST(Optimizations, EachOfAFewShapesGetsACase) {
  const std::string graph = graph_of("function f(p) return p.x end", "n == 0 and { x = 1 } or { y = 1, x = 2 }");
  EXPECT_EQ(graph, R"(
b0:
  n1 = load payload[base-16]
  guard n1 == <closure>
  n2 = load tag[base+8]
  guard n2 == 8
  n3 = load payload[base]
  n4 = load shape[n3+8]
  branch n4 == <shape> b1 b2
b1 from b0:
  n5 = load slots[n3+24]
  n6 = load tag[n5+8]
  guard n6 == 4
  n7 = load payload[n5]
  return_one 4 n7
b2 from b0:
  guard n4 == <shape>
  n8 = load slots[n3+24]
  n9 = load tag[n8+24]
  guard n9 == 4
  n10 = load payload[n8+16]
  return_one 4 n10
)");
}

TEST(Optimizations, ShapesThatAgreeOnASlotShareACaseAndAreCheckedOnce) {
  const std::string graph =
      graph_of("function f(p) return p.x + p.y end", "n == 0 and { x = 1, y = 2 } or { x = 1, y = 2, z = 3 }");
  EXPECT_EQ(graph, R"(
b0:
  n1 = load payload[base-16]
  guard n1 == <closure>
  n2 = load tag[base+8]
  guard n2 == 8
  n3 = load payload[base]
  n4 = load shape[n3+8]
  n5 = select n4 == <shape> <shape> n4
  guard n5 == <shape>
  n6 = load slots[n3+24]
  n7 = load tag[n6+8]
  guard n7 == 4
  n8 = load payload[n6]
  n9 = load tag[n6+24]
  guard n9 == 4
  n10 = load payload[n6+16]
  n11 = add n8 n10
  return_one 4 n11
)");
}

TEST(Optimizations, TheMethodsOfASingletonAreConstants) {
  const std::string graph = graph_of(R"(
    module = { step = 2 }
    function module:twice() return 2 * self.step end
    function f(self) return (self:twice()) end)",
                                     "module");
  EXPECT_EQ(graph, R"(
b0:
  n1 = load payload[base-16]
  guard n1 == <closure>
  n2 = load tag[base+8]
  guard n2 == 8
  n3 = load payload[base]
  guard n3 == <table>
  return_one 4 4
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
  n62 = load attention[state]
  guard n62 disjoint 127
  jump b3
)");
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
  n6 = load slots[n3+24]
  n7 = load tag[n6+8]
  guard n7 == 4
  n8 = load payload[n6]
  n9 = shift_left n8 1
  return_one 4 n9
)");
}

TEST(Optimizations, ATableThatDoesNotEscapeIsNotAllocated) {
  const std::string graph = graph_of("function f(x) local p = { x = x, x + 1 } return p.x + p[1] end", "1");
  EXPECT_EQ(graph, R"(
b0:
  count_down scratch[state] 1
  n1 = load payload[base-16]
  guard n1 == <closure>
  n2 = load tag[base+8]
  guard n2 == 4
  n3 = load payload[base]
  n4 = add n3 1
  n5 = add n3 n4
  return_one 4 n5
)");
}

TEST(Optimizations, AClosureThatDoesNotEscapeIsNotAllocated) {
  const std::string graph = graph_of(R"(
    local function apply(g) return (g(1)) end
    function f(x) return (apply(function(y) return x + y end)) end)",
                                     "1");
  EXPECT_EQ(graph, R"(
b0:
  count_down scratch[state] 1
  n1 = load payload[base-16]
  guard n1 == <closure>
  n2 = load tag[base+8]
  guard n2 == 4
  n3 = load payload[base]
  n4 = add n3 1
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
  n3 = allocate
  n4 = allocate
  store header[n3] 13
  n5 = add n3 16
  store location[n3+8] n5
  n6 = load payload[base]
  store payload[n3+16] n6
  store tag[n3+24] 4
  store header[n4] 16777226
  store function[n4+8] <function>
  store upvalue[n4+16] n3
  return_one 10 n4
)");
}

TEST(Optimizations, AFieldThatMayBeNilOrATableTakesOneBranch) {
  const std::string graph = graph_of(R"(
    local class = { __index = {} }
    last, first = setmetatable({ link = nil }, class), setmetatable({ link = nil }, class)
    first.link = last
    function f(node) local link = node.link if link then return link.link end return 0 end)",
                                     "n == 0 and first or last");
  EXPECT_EQ(graph, R"(
b0:
  n1 = load payload[base-16]
  guard n1 == <closure>
  n2 = load tag[base+8]
  guard n2 == 8
  n3 = load payload[base]
  n4 = load shape[n3+8]
  guard n4 == <shape>
  n5 = load slots[n3+24]
  n6 = load tag[n5+8]
  n7 = load payload[n5]
  n8 = load metatable[n3+16]
  guard n8 == <table>
  branch n6 == 8 b2 b1
b1 from b0:
  guard not 1 < n6
  return_one 4 0
b2 from b0:
  n9 = load shape[n7+8]
  guard n9 == <shape>
  n10 = load slots[n7+24]
  n11 = add n7 48
  guard n10 == n11
  n12 = load tag[n7+56]
  n13 = load payload[n7+48]
  branch n12 == 0 b4 b3
b3 from b2:
  return_one n12 n13
b4 from b2:
  n14 = load metatable[n7+16]
  guard not n14 below 1
  n15 = load shape[n14+8]
  n16 = load index_slot[n15+8]
  guard n16 == 0
  n17 = load slots[n14+24]
  n18 = load tag[n17+8]
  guard n18 == 8
  n19 = load payload[n17]
  guard n19 == <table>
  return_one 0
)");
}

TEST(Optimizations, ATableThatEscapesIsFilledWithoutChecks) {
  const std::string graph = graph_of("function f(x) local p = {} p.x = x return p end", "1");
  EXPECT_EQ(graph, R"(
b0:
  n1 = load payload[base-16]
  guard n1 == <closure>
  n2 = load tag[base+8]
  guard n2 == 4
  n3 = load payload[base]
  n4 = allocate
  store header[n4] 16777224
  store shape[n4+8] <shape>
  store metatable[n4+16] 0
  n5 = add n4 48
  store slots[n4+24] n5
  store array[n4+32] 0
  store hash_part[n4+40] 0
  store payload[n4+48] n3
  store tag[n4+56] 4
  return_one 8 n4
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
  n6 = load slots[n3+24]
  n7 = load tag[n6+8]
  guard n7 == 4
  n8 = load payload[n6]
  n9 = add n8 1
  return_one 4 n9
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
  n12 = phi n11 n15
  n13 = phi n10 n14
  branch not 0 < n12 b4 b3
b3 from b2:
  n14 = float_add n13 n9
  n15 = add n12 -1
  n16 = load attention[state]
  guard n16 disjoint 127
  jump b2
)");
}

TEST(Optimizations, ATableThatEachTurnReplacesStaysVirtual) {
  const std::string graph = graph_of(R"(
    function f(p, n) for i = 1, n do p = { x = p.y, y = p.x + p.y } end return p.x end)",
                                     "{ x = 0, y = 1 }, 5");
  EXPECT_EQ(loop_of(graph), R"(
b3 (loop) from b2 b4:
  n13 = phi n9 n14
  n14 = phi n12 n16
  n15 = phi 2 n17
  n16 = add n13 n14
  branch not n15 < n4 b5 b4
b4 from b3:
  n17 = add n15 1
  n18 = load attention[state]
  guard n18 disjoint 127
  count_down scratch[state] 1
  jump b3
)");
}

TEST(Optimizations, ACountedLoopChecksNoBounds) {
  const std::string graph = graph_of(R"(
    function f(list, n) local sum = 0 for i = 1, n do sum = sum + list[i] end return sum end)",
                                     "{ 1, 2, 3, 4, 5 }, 5");
  EXPECT_EQ(loop_of(graph), R"(
b3 (loop) from b2 b4:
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
