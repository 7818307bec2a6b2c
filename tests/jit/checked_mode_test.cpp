// PERIGEE_JIT=check, against a fault that is planted behind the JIT's back.
#include <gtest/gtest.h>

#include "compiler/codegen/compile.h"
#include "tests/jit/compiling.h"
#include "vm/jit/jit.h"
#include "vm/runtime/calls.h"
#include "vm/runtime/metatables.h"
#include "vm/stdlib/library.h"

namespace perigee::jit::test {
namespace {

// Compiled code takes `module.limit` for a constant. Its slot is then changed in a way that no watch can see.
std::string result_with_stale_field(bool is_checked) {
  const OwnedState state = new_state({.compile = perigee::compile, .allows_jit = false});
  install(*state, parse_options(is_checked ? "eager,check" : "eager"));
  perigee::test::run(*state, R"(
    local own = { helper = function() end, limit = 1 } module = own
    function f()
      own.helper()
      return own.limit
    end
    f() f() f() f())");
  Table& module = *get_named(*state, state->globals().as_table(), "module").as_table();
  module.slots[module.shape->find(new_string(*state, "limit"))] = Value::integer(2);
  return perigee::test::run(*state, "return f() .. ''");
}

TEST(CheckedModeDeathTest, ALoadThatWasWronglyRemovedAbortsWithItsLine) {
  if (!describe_tier().starts_with("JIT")) GTEST_SKIP();
  EXPECT_EQ(result_with_stale_field(false), "1");
  EXPECT_DEATH(result_with_stale_field(true), "wrongly optimized away at test:5 ");
}

}  // namespace
}  // namespace perigee::jit::test
