// This program links the VM and not the compiler, so it builds only while the VM needs nothing of it.
#include <gtest/gtest.h>

#include "tests/bytecode/stock_lua.h"
#include "vm/stdlib/chunk_loading.h"
#include "vm/stdlib/library.h"
#include "vm/vm.h"

namespace perigee::test {
namespace {

Outcome run_chunk(Call call) {
  open_libraries(call.thread());
  const std::string& bytes = *static_cast<std::string*>(call.function().foreign);
  if (load_text(call.thread(), bytes, "=test") == LoadStatus::ok) call_function(call.thread(), 0, 1);
  return Outcome::results(1);
}

std::string result_of(const Dialect& dialect, std::string bytes) {
  const OwnedState state = new_state({.dialect = &dialect});
  EXPECT_EQ(run_protected(*state->thread, run_chunk, &bytes), Status::ok);
  const Value result = state->thread->pop();
  return std::string(result.is_string() ? result.as_string()->view() : "not a string");
}

TEST(WithoutCompiler, TheVmRunsAndDumpsChunks) {
  for (const Dialect* dialect : both_dialects) {
    const std::string chunk = stock_chunk(*dialect, "return load(string.dump(function() return ('ab'):rep(2) end))()");
    EXPECT_EQ(result_of(*dialect, chunk), "abab");
  }
}

TEST(WithoutCompiler, SourceTextIsRefused) {
  EXPECT_EQ(result_of(default_dialect, "return 1"), "attempt to load a text chunk (there is no compiler)");
}

}  // namespace
}  // namespace perigee::test
