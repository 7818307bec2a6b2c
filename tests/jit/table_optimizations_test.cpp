// Source in, and the graph out, for the optimizations of tables.
#include <gtest/gtest.h>

#include "tests/jit/compiling.h"

namespace perigee::jit::test {
namespace {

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
  n5 = load tag[n3+56]
  guard n5 == 4
  n6 = load payload[n3+48]
  store payload[n3+64] n6
  store tag[n3+72] 4
  n7 = add n6 n6
  return_one 4 n7
)");
}

TEST(Optimizations, SlotsAreLoadedOnceATableOfTheShapeHasOutgrownItsCell) {
  const std::string graph = graph_of(R"(
    grown = {} grown.x = 1
    function f(p) return p.x end)",
                                     "{ x = 1 }");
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
  return_one 4 n7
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
  n5 = load tag[n3+56]
  guard n5 == 4
  n6 = load payload[n3+48]
  return_one 4 n6
b2 from b0:
  guard n4 == <shape>
  n7 = load tag[n3+72]
  guard n7 == 4
  n8 = load payload[n3+64]
  return_one 4 n8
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
  n6 = load tag[n3+56]
  guard n6 == 4
  n7 = load payload[n3+48]
  n8 = load tag[n3+72]
  guard n8 == 4
  n9 = load payload[n3+64]
  n10 = add n7 n9
  return_one 4 n10
)");
}

TEST(Optimizations, AFieldOfManyShapesIsFoundInTheLookupCache) {
  const std::string graph = graph_of(R"(
    records = { { a = 0, x = 1 }, { b = 0, x = 1 }, { c = 0, x = 1 }, { d = 0, x = 1 },
                { e = 0, x = 1 }, { f = 0, x = 1 }, { g = 0, x = 1 }, { h = 0, x = 1 } }
    function pick() turn = (turn or 0) % 8 + 1 return records[turn] end
    function f(p) return p.x end)",
                                     "pick()");
  EXPECT_EQ(graph, R"(
b0:
  n1 = load payload[base-16]
  guard n1 == <closure>
  n2 = load tag[base+8]
  guard n2 == 8
  n3 = load payload[base]
  n4 = find_field n3 "x"
  n5 = load tag[n4+8]
  n6 = load payload[n4]
  guard n5 == 4
  return_one 4 n6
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

TEST(Optimizations, ATableThatDoesNotEscapeIsNotAllocated) {
  const std::string graph = graph_of("function f(x) local p = { x = x, x + 1 } return p.x + p[1] end", "1");
  EXPECT_EQ(graph, R"(
b0:
  n1 = load payload[base-16]
  guard n1 == <closure>
  n2 = load tag[base+8]
  guard n2 == 4
  n3 = load payload[base]
  n4 = add n3 1
  n5 = add n3 n4
  count_down scratch[state] 1
  return_one 4 n5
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
  n5 = load metatable[n3+16]
  guard n5 == <table>
  n6 = load tag[n3+56]
  n7 = load payload[n3+48]
  branch n6 == 8 b2 b1
b1 from b0:
  guard not 1 < n6
  return_one 4 0
b2 from b0:
  n8 = load shape[n7+8]
  guard n8 == <shape>
  n9 = load tag[n7+56]
  n10 = load payload[n7+48]
  branch n9 == 0 b4 b3
b3 from b2:
  return_one n9 n10
b4 from b2:
  n11 = load metatable[n7+16]
  guard not n11 below 1
  n12 = load shape[n11+8]
  n13 = load index_slot[n12+8]
  guard n13 == 0
  n14 = load slots[n11+24]
  n15 = load tag[n14+8]
  guard n15 == 8
  n16 = load payload[n14]
  guard n16 == <table>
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

TEST(Optimizations, ATableThatEachIterationReplacesStaysVirtual) {
  const std::string graph = graph_of(R"(
    function f(p, n) for i = 1, n do p = { x = p.y, y = p.x + p.y } end return p.x end)",
                                     "{ x = 0, y = 1 }, 5");
  EXPECT_EQ(loop_of(graph), R"(
b3 (loop) from b2 b4:
  n12 = phi 2 n16
  n13 = phi n8 n14
  n14 = phi n11 n15
  n15 = add n13 n14
  branch not n12 < n4 b5 b4
b4 from b3:
  n16 = add n12 1
  count_down scratch[state] 1
  n17 = load interrupt_flags[state]
  guard n17 disjoint 127
  jump b3
)");
}

void expect_neither_table_nor_call(const std::string& graph) {
  EXPECT_NE(graph.find("return_one"), std::string::npos) << graph;
  for (const char* operation : {"allocate", "fall_back", "  call "})
    EXPECT_EQ(graph.find(operation), std::string::npos) << graph;
}

TEST(Optimizations, ClassesThatAreCalledInTheTailOfTheirOperatorsAreInlined) {
  expect_neither_table_nor_call(graph_of(R"(
    local function class()
      local c = {}
      function c.__add(a, b) return c(a.x + b.x) end
      return setmetatable(c, { __call = function(self, x) return setmetatable({ x = x }, self) end })
    end
    local Point = class()
    origin = Point(0)
    function f(x) return (Point(x) + origin).x end)",
                                         "n"));
}

TEST(Optimizations, AnOperatorHasACaseForEachOfAFewMetatables) {
  expect_neither_table_nor_call(graph_of(R"(
    objects = { setmetatable({}, { __add = function() return 1 end }), setmetatable({}, { __add = function() return 2 end }) }
    function f(object) return object + 1 end)",
                                         "objects[n + 1]"));
}

TEST(Optimizations, PackedArgumentsAreNotAllocated) {
  expect_neither_table_nor_call(graph_of(R"(
    local function last(...) local t = table.pack(...) return table.unpack(t, t.n, t.n) end
    function f(x) return (last(1, x)) end)",
                                         "n"));
}

}  // namespace
}  // namespace perigee::jit::test
