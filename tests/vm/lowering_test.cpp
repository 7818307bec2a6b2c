// What source text becomes in the VM's own instructions.
#include "vm/loader/lowering.h"

#include <gtest/gtest.h>

#include "compiler/codegen/compile.h"
#include "vm/loader/code_listing.h"
#include "vm/runtime/loading.h"
#include "vm/vm.h"

namespace perigee::test {
namespace {

std::string listing_in(const Dialect& dialect, const std::string& function) {
  const OwnedState state = new_state({.dialect = &dialect, .compile = compile, .allows_jit = false});
  LoadResult loaded = load_chunk(*state, "local up return function" + function + " end", "=test", "t");
  if (loaded.chunk == nullptr) return loaded.message;
  Function* child = load_child(*state, *instantiate(*state, std::move(loaded.chunk), true)->function, 0);
  lower(*state, *child, {.runs = 1000});
  return '\n' + list_code(*child);
}

// For code that both dialects lower alike.
std::string listing(const std::string& function) {
  std::string text = listing_in(lua54_dialect, function);
  EXPECT_EQ(listing_in(lua53_dialect, function), text);
  return text;
}

TEST(Lowering, ANumberLiesInItsInstruction) {
  EXPECT_EQ(listing("(a, b) a = b + 1; a = 2.5 * b; a = b // 1000000"), R"(
1 add_integer r0 r1 1
2 multiply_float r0 2.5 r1
3 floor_divide_integer r0 r1 1000000
4 return_none
)");
}

TEST(Lowering, AnOperandThatFitsNowhereGetsAScratchRegister) {
  EXPECT_EQ(listing("(t, k) t[k] = 'x'; t.y = true"), R"(
1 load_constant r2 "x"
2 set_index r0 r1 r2
3 load_constant r2 true
4 set_field r0 "y" r2
5 return_none
)");
}

TEST(Lowering, ConstantKeysChooseTheKindOfAccess) {
  EXPECT_EQ(listing("(t, k) k = t.name; k = t[3]; k = t[k]; k = global; global = k; t:method()"), R"(
1 get_field r1 r0 "name"
2 get_item r1 r0 3
3 get_index r1 r0 r1
4 get_global r1 u0 "global"
5 set_global u0 "global" r1
6 get_method r2 r0 "method"
7 call r2 ..r4 =>0
8 return_none
)");
}

TEST(Lowering, AConstructorStartsAtItsFinalShape) {
  EXPECT_EQ(listing("(a) local t = { x = a, y = a, a }"), R"(
1 new_table r1 {x,y}
2 set_field r1 "x" r0
3 set_field r1 "y" r0
4 move r2 r0
5 set_list r1 ..r3
6 return_none
)");
}

TEST(Lowering, ATestAndItsJumpAreOneInstruction) {
  EXPECT_EQ(listing("(a, b) if a < b and a ~= 'x' and 3 < a and b == nil then up = a end"), R"(
1 jump_unless_less r0 r1 to 6
2 jump_if_string r0 "x" to 6
3 jump_unless_above r0 3 to 6
4 jump_unless_tag r1 nil to 6
5 set_upvalue u0 r0
6 return_none
)");
}

TEST(Lowering, OnlyLoopInstructionsJumpBackward) {
  EXPECT_EQ(listing("(a) repeat a = a.next until a"), R"(
1 get_field r0 r0 "next"
2 jump_if_truthy r0 to 4
3 loop to 1
4 return_none
)");
}

TEST(Lowering, ALoopByOneIsKnownOnlyIfItsStepIsCertain) {
  EXPECT_NE(listing("(n) for i = 1, n do up = i end").find("for_loop_by_one"), std::string::npos);
  EXPECT_NE(listing("(n) for i = 1, n, n or 1 do up = i end").find("for_loop r1"), std::string::npos);
}

TEST(Lowering, AReturnClosesOnlyInAFunctionThatHasSomethingToClose) {
  EXPECT_EQ(listing_in(lua54_dialect, "(a) up = function() return a end"), R"(
1 closure r1 f0
2 set_upvalue u0 r1
3 close r0
4 return_none
)");
}

TEST(Lowering, OpenListsPassFromOneInstructionToTheNext) {
  EXPECT_EQ(listing_in(lua54_dialect, "(f, ...) f(f(...))"), R"(
1 enter_varargs
2 move r1 r0
3 move r2 r0
4 varargs r3 =>all
5 call_open r2 ..top =>all
6 call_open r1 ..top =>0
7 return_none
)");
}

}  // namespace
}  // namespace perigee::test
