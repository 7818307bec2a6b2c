// Every row of the table of intrinsics, in the library, the interpreter and compiled code.
#include <gtest/gtest.h>

#include "tests/jit/compiling.h"
#include "vm/object/intrinsic.h"

namespace perigee::jit::test {
namespace {

struct IntrinsicRow {
  std::string name;
  Intrinsic intrinsic;
  std::string function;
  std::string arguments;

  // The builder can fold much of this.
  [[nodiscard]] std::string with_literal_arguments() const {
    return "local g = " + function + " function f() local a, b, c = g(" + arguments + ") return a, b, c end";
  }

  [[nodiscard]] std::string with_unknown_arguments() const {
    return "function arguments() return " + arguments + R"( end
      local names = ("x, y, z"):sub(1, 3 * select("#", arguments()) - 2)
      local text = "local g = ... return function(%s) local a, b, c = g(%s) return a, b, c end"
      f = load(text:format(names, names))()" +
           function + ")";
  }
};

#define PERIGEE_ROW(name, function, arguments) {#name, Intrinsic::name, function, arguments},
const std::vector<IntrinsicRow> compiled_rows = {PERIGEE_COMPILED_INTRINSICS(PERIGEE_ROW)};
const std::vector<IntrinsicRow> default_rows = {PERIGEE_COMPILED_INTRINSICS(PERIGEE_ROW)
                                                    PERIGEE_CALLED_INTRINSICS(PERIGEE_ROW)};
const std::vector<IntrinsicRow> bit32_rows = {PERIGEE_BIT32_INTRINSICS(PERIGEE_ROW)};
const std::vector<IntrinsicRow> cdata_rows = {PERIGEE_CDATA_INTRINSICS(PERIGEE_ROW)};
#undef PERIGEE_ROW

void expect_marks(const Dialect& dialect, const std::vector<IntrinsicRow>& rows) {
  const OwnedState state = perigee::test::state_with_libraries(dialect);
  for (const IntrinsicRow& row : rows) {
    ASSERT_EQ(perigee::test::run(*state, "found = " + row.function), "");
    const Value found = state->globals().as_table()->get_field(new_string(*state, "found"));
    ASSERT_TRUE(found.is_native_function()) << row.name;
    EXPECT_EQ(found.as_native_function()->intrinsic, row.intrinsic) << row.name;
  }
}

TEST(Intrinsics, EachIsMarkedInItsLibrary) {
  expect_marks(default_dialect, default_rows);
  expect_marks(lua52_dialect, bit32_rows);
  expect_marks(luajit_dialect, cdata_rows);
}

TEST(Intrinsics, AllTiersGiveTheSameResults) {
  for (const IntrinsicRow& row : compiled_rows) {
    for (const std::string& source : {row.with_literal_arguments(), row.with_unknown_arguments()}) {
      const std::string expected = call_until_hot(source, Tier::library).results;
      EXPECT_FALSE(expected.starts_with("error")) << expected;
      EXPECT_EQ(call_until_hot(source, Tier::interpreter).results, expected) << source;
      EXPECT_EQ(call_until_hot(source).results, expected) << source;
    }
  }
}

TEST(Intrinsics, EachCompilesWithoutACall) {
  for (const IntrinsicRow& row : compiled_rows) {
    const std::string graph = call_until_hot(row.with_literal_arguments()).graph;
    EXPECT_NE(graph, "") << row.name;
    EXPECT_EQ(graph.find("  call "), std::string::npos) << row.name << graph;
    EXPECT_EQ(graph.find("fall_back"), std::string::npos) << row.name << graph;
  }
}

TEST(Intrinsics, AnotherBuiltinIsCalledForReal) {
  EXPECT_NE(call_until_hot("function f() return (os.time()) end").graph.find("  call "), std::string::npos);
}

}  // namespace
}  // namespace perigee::jit::test
