// Expected listings. They equal stock Lua's, except in the tests of `Shortcuts`.
#include <gtest/gtest.h>

#include "tests/compiler/compiling.h"

namespace perigee {
namespace {

TEST(Generator, LiteralsUseTheShortestLoad) {
  EXPECT_EQ(code_of("local d, e, f, g, h = 65536, 65537, 2.0, 2.5, true"),
            "LOADI 3 65536; LOADK 4 0; LOADF 5 2; LOADK 6 1; LOADTRUE 7");
  EXPECT_EQ(code_of(R"(local d, e, f = 1, false, "s")", lua53_dialect), "LOADK 3 -1; LOADBOOL 4 0 0; LOADK 5 -2");
}

TEST(Generator, NeighbouringNilsShareOneLoadUnlessAJumpLandsBetween) {
  EXPECT_EQ(code_of("local d; local e, f"), "LOADNIL 3 2");
  EXPECT_EQ(code_of("local d; local e, f", lua53_dialect), "LOADNIL 3 2");
  EXPECT_EQ(code_of("local d; ::l:: local e; goto l"), "LOADNIL 3 0; LOADNIL 4 0; CLOSE 4; JMP -3");
  EXPECT_EQ(code_of("local d; ::l:: local e; goto l", lua53_dialect), "LOADNIL 3 0; LOADNIL 4 0; JMP 5 -2");
}

TEST(Generator, ResultsGoStraightToTheirVariable) {
  EXPECT_EQ(code_of("a = b + c * a"), "MUL 3 2 0; MMBIN 2 0 8; ADD 0 1 3; MMBIN 1 3 6");
  EXPECT_EQ(code_of("a = b + c * a", lua53_dialect), "MUL 3 2 0; ADD 0 1 3");
  EXPECT_EQ(code_of("a = b.x.y"), "GETFIELD 3 1 0; GETFIELD 0 3 1");
  EXPECT_EQ(code_of("a = b.x.y", lua53_dialect), "GETTABLE 3 1 -1; GETTABLE 0 3 -2");
  EXPECT_EQ(code_of("a = -u"), "GETUPVAL 3 0; UNM 0 3");
  EXPECT_EQ(code_of("a = -u", lua53_dialect), "GETUPVAL 3 0; UNM 0 3");
}

TEST(Generator, CallsClosuresAndTablesAreMadeAboveTheVariables) {
  EXPECT_EQ(code_of("a = b(a)"), "MOVE 3 1; MOVE 4 0; CALL 3 2 2; MOVE 0 3");
  EXPECT_EQ(code_of("a = b(a)", lua53_dialect), "MOVE 3 1; MOVE 4 0; CALL 3 2 2; MOVE 0 3");
  EXPECT_EQ(code_of("a = {a}"), "NEWTABLE 3 0 1; EXTRAARG 0; MOVE 4 0; SETLIST 3 1 0; MOVE 0 3");
  EXPECT_EQ(code_of("a = {a}", lua53_dialect), "NEWTABLE 3 1 0; MOVE 4 0; SETLIST 3 1 1; MOVE 0 3");
  EXPECT_EQ(code_of("a = function() end"), "CLOSURE 3 0; MOVE 0 3");
}

TEST(Generator, SmallIntegersAreImmediates) {
  EXPECT_EQ(code_of("a = b + 128; a = b + 129"), "ADDI 0 1 128; MMBINI 1 128 6 0; ADDK 0 1 0; MMBINK 1 0 6 0");
  EXPECT_EQ(code_of("a = b - 127; a = b - 128"), "ADDI 0 1 -127; MMBINI 1 127 7 0; SUBK 0 1 0; MMBINK 1 0 7 0");
  EXPECT_EQ(code_of("a = 1 + b"), "ADDI 0 1 1; MMBINI 1 1 6 1");
  EXPECT_EQ(code_of("a = b << 2; a = 2 << b; a = b >> 2"),
            "SHRI 0 1 -2; MMBINI 1 2 16 0; SHLI 0 1 2; MMBINI 1 2 16 1; SHRI 0 1 2; MMBINI 1 2 17 0");
}

TEST(Generator, OnlyCommutativeOperatorsTakeAConstantOnTheLeft) {
  EXPECT_EQ(code_of("a = 2.5 * b"), "MULK 0 1 0; MMBINK 1 0 8 1");
  EXPECT_EQ(code_of("a = 3 & b"), "BANDK 0 1 0; MMBINK 1 0 13 1");
  EXPECT_EQ(code_of("a = 2 / b()"), "MOVE 3 1; CALL 3 1 2; LOADI 4 2; DIV 0 4 3; MMBIN 4 3 11");
  EXPECT_EQ(code_of("a = 1.0 | b"), "LOADF 3 1; BOR 0 3 1; MMBIN 3 1 14");
  EXPECT_EQ(code_of("a = 2 / b", lua53_dialect), "DIV 0 -1 1");
}

TEST(Generator, ComparisonsTakeImmediatesAndConstantsOnEitherSide) {
  EXPECT_EQ(code_of("if 1 < a then end"), "GTI 0 1 0; JMP 0");
  EXPECT_EQ(code_of("if a >= 2.0 then end"), "GEI 0 2 0; JMP 0");
  EXPECT_EQ(code_of(R"(if "s" ~= a then end)"), "EQK 0 0 1; JMP 0");
  EXPECT_EQ(code_of("if a > b then end"), "LT 1 0 0; JMP 0");
  EXPECT_EQ(code_of("if a < 1000 then end"), "LOADI 3 1000; LT 0 3 0; JMP 0");
  EXPECT_EQ(code_of("if a > 1 then end", lua53_dialect), "LT 0 -1 0; JMP 0 0");
}

TEST(Generator, ConstantExpressionsAreFolded) {
  EXPECT_EQ(code_of("return 2^10 + 7 // 2, -7 % 3, 1 << 63, ~5.0, not nil"),
            "LOADF 3 1027; LOADI 4 2; LOADK 5 0; LOADI 6 -6; LOADTRUE 7; RETURN 3 6 0");
  EXPECT_EQ(code_of("return true and a, nil or b()"), "MOVE 3 0; MOVE 4 1; CALL 4 1 2; RETURN 3 3 0");
}

TEST(Generator, ErrorsNanAndFloatZeroAreLeftToRunTime) {
  EXPECT_EQ(code_of("return 1 // 0"), "LOADI 3 1; IDIVK 3 3 0; MMBINK 3 0 12 0; RETURN1 3");
  EXPECT_EQ(code_of("return 1.5 | 1"), "LOADK 3 1; BORK 3 3 0; MMBINK 3 0 14 0; RETURN1 3");
  EXPECT_EQ(code_of("return -0.0"), "LOADF 3 0; UNM 3 3; RETURN1 3");
  EXPECT_EQ(code_of("return 1e308 * 10 - 1e308 * 10"), "LOADK 3 0; SUBK 3 3 0; MMBINK 3 0 7 0; RETURN1 3");
}

TEST(Generator, CompileTimeConstantsTakeNoRegisterOrUpvalue) {
  EXPECT_EQ(code_of("local k <const> = 2 * 3; local d = k + a"), "ADDI 3 0 6; MMBINI 0 6 6 1");
  EXPECT_EQ(code_of("local d <const>, e <const> = 1, 2; return d, e"), "LOADI 3 1; MOVE 4 3; LOADI 5 2; RETURN 4 3 0");
}

TEST(Generator, KeysSelectTheirInstruction) {
  EXPECT_EQ(code_of("return a.x, a[255], a[256], a[b], u.x, u[1]"),
            "GETFIELD 3 0 0; GETI 4 0 255; LOADI 5 256; GETTABLE 5 0 5; GETTABLE 6 0 1; GETTABUP 7 0 0; GETUPVAL 8 0; "
            "GETI 8 8 1; RETURN 3 7 0");
  EXPECT_EQ(code_of("a.x = 1; a[1] = b; a[b] = nil; u.x = c"),
            "SETFIELD 0 0 1k; SETI 0 1 1; SETTABLE 0 1 2k; SETTABUP 0 0 2");
  EXPECT_EQ(code_of("return a.xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx"), "LOADK 3 0; GETTABLE 3 0 3; RETURN1 3");
  EXPECT_EQ(code_of("u[a] = 1; return u[1], a[true]", lua53_dialect),
            "SETTABUP 0 0 -1; GETTABUP 3 0 -1; GETTABLE 4 0 -2; RETURN 3 3");
}

TEST(Generator, EqualConstantsAreSharedButIntegersAndFloatsAreNot) {
  EXPECT_EQ(code_of(R"(return 1, 1.0, "1", 1, 1.0, "1")", lua53_dialect),
            "LOADK 3 -1; LOADK 4 -2; LOADK 5 -3; LOADK 6 -1; LOADK 7 -2; LOADK 8 -3; RETURN 3 7");
}

TEST(Generator, ARunOfConcatenationsIsOneInstruction) {
  EXPECT_EQ(code_of(R"(a = a .. "s" .. (b .. c))"), "MOVE 3 0; LOADK 4 0; MOVE 5 1; MOVE 6 2; CONCAT 3 4; MOVE 0 3");
  EXPECT_EQ(code_of(R"(a = a .. "s" .. (b .. c))", lua53_dialect),
            "MOVE 3 0; LOADK 4 -1; MOVE 5 1; MOVE 6 2; CONCAT 0 3 6");
  EXPECT_EQ(code_of("return (a .. b) .. c"), "MOVE 3 0; MOVE 4 1; CONCAT 3 2; MOVE 4 2; CONCAT 3 2; RETURN1 3");
}

TEST(Generator, AndAndOrCarryTheDecidingOperand) {
  EXPECT_EQ(code_of("a = b or c"), "TESTSET 0 1 1; JMP 1; MOVE 0 2");
  EXPECT_EQ(code_of("a = b or c", lua53_dialect), "TESTSET 0 1 1; JMP 0 1; MOVE 0 2");
  EXPECT_EQ(code_of("local d = a.x and b or c"), "GETFIELD 3 0 0; TEST 3 0; JMP 2; TESTSET 3 1 1; JMP 1; MOVE 3 2");
  EXPECT_EQ(code_of("local d = a.x and b or c", lua53_dialect),
            "GETTABLE 3 0 -1; TEST 3 0; JMP 0 2; TESTSET 3 1 1; JMP 0 1; MOVE 3 2");
  EXPECT_EQ(code_of("a = b < c or a"), "LT 1 2 1; JMP 2; JMP 2; LFALSESKIP 0; LOADTRUE 0");
  EXPECT_EQ(code_of("a = not b and c"), "TEST 1 1; JMP 2; MOVE 0 2; JMP 2; LFALSESKIP 0; LOADTRUE 0");
  EXPECT_EQ(code_of("a = not (b or c)"), "TEST 1 1; JMP 2; NOT 0 2; JMP 2; LFALSESKIP 0; LOADTRUE 0");
}

TEST(Generator, ConditionsMakeNoValues) {
  EXPECT_EQ(code_of("if a and not b or c then u() end"),
            "TEST 0 0; JMP 2; TEST 1 0; JMP 2; TEST 2 0; JMP 2; GETUPVAL 3 0; CALL 3 1 1");
  EXPECT_EQ(code_of("if a and not b or c then u() end", lua53_dialect),
            "TEST 0 0; JMP 0 2; TEST 1 0; JMP 0 2; TEST 2 0; JMP 0 2; GETUPVAL 3 0; CALL 3 1 1");
}

TEST(Generator, JumpsToJumpsAreShortened) {
  EXPECT_EQ(code_of("while a do if b then u() end end"),
            "TEST 0 0; JMP 5; TEST 1 0; JMP -4; GETUPVAL 3 0; CALL 3 1 1; JMP -7");
  EXPECT_EQ(code_of("while a do if b then u() end end", lua53_dialect),
            "TEST 0 0; JMP 0 5; TEST 1 0; JMP 0 -4; GETUPVAL 3 0; CALL 3 1 1; JMP 0 -7");
}

TEST(Generator, AConditionTakesALeadingBreakItself) {
  EXPECT_EQ(code_of("while a do if b then break end end"), "TEST 0 0; JMP 3; TEST 1 1; JMP 1; JMP -5");
  EXPECT_EQ(code_of("while a do if b then break end end", lua53_dialect),
            "TEST 0 0; JMP 0 3; TEST 1 1; JMP 0 1; JMP 0 -5");
  EXPECT_EQ(code_of("if a then goto l end u() ::l::", lua53_dialect), "TEST 0 1; JMP 0 2; GETUPVAL 3 0; CALL 3 1 1");
}

TEST(Generator, OnlyTheLastItemOfAListHasManyValues) {
  EXPECT_EQ(code_of("u(a(), b())"), "GETUPVAL 3 0; MOVE 4 0; CALL 4 1 2; MOVE 5 1; CALL 5 1 0; CALL 3 0 1");
  EXPECT_EQ(code_of("u((a()))"), "GETUPVAL 3 0; MOVE 4 0; CALL 4 1 2; CALL 3 2 1");
  EXPECT_EQ(code_of("local d, e, f = a(), b()"), "MOVE 3 0; CALL 3 1 2; MOVE 4 1; CALL 4 1 3");
  EXPECT_EQ(code_of("local d = 1, a()"), "LOADI 3 1; MOVE 4 0; CALL 4 1 1");
  EXPECT_EQ(code_of("return a:m(b), {c()}"),
            "SELF 3 0 0k; MOVE 5 1; CALL 3 3 2; NEWTABLE 4 0 0; EXTRAARG 0; MOVE 5 2; CALL 5 1 0; SETLIST 4 0 0; "
            "RETURN 3 3 0");
}

TEST(Generator, AssignmentEvaluatesEverythingBeforeItStores) {
  EXPECT_EQ(code_of("a, b = b, a"), "MOVE 3 1; MOVE 1 0; MOVE 0 3");
  EXPECT_EQ(code_of("a, b = b, a", lua53_dialect), "MOVE 3 1; MOVE 1 0; MOVE 0 3");
  EXPECT_EQ(code_of("a, b, c = u()"), "GETUPVAL 3 0; CALL 3 1 4; MOVE 2 5; MOVE 1 4; MOVE 0 3");
  EXPECT_EQ(code_of("a[b], b = 1, 2"), "MOVE 3 1; LOADI 4 1; LOADI 1 2; SETTABLE 0 3 4");
  EXPECT_EQ(code_of("a.x, a = 1, 2"), "MOVE 3 0; LOADI 4 1; LOADI 0 2; SETFIELD 3 0 4");
  EXPECT_EQ(code_of("u.x, u = 1, 2"), "GETUPVAL 3 0; LOADI 4 1; LOADI 5 2; SETUPVAL 5 0; SETFIELD 3 0 4");
}

TEST(Generator, ALoneCallInAReturnIsATailCallUnlessSomethingMustClose) {
  EXPECT_EQ(code_of("return a(b)"), "MOVE 3 0; MOVE 4 1; TAILCALL 3 2 0; RETURN 3 0 0");
  EXPECT_EQ(code_of("return a(b)", lua53_dialect), "MOVE 3 0; MOVE 4 1; TAILCALL 3 2 0; RETURN 3 0");
  EXPECT_EQ(
      code_of("for k in a do return b() end"),
      "MOVE 3 0; LOADNIL 4 2; TFORPREP 3 3; MOVE 8 1; CALL 8 1 0; RETURN 8 0 0k; TFORCALL 3 1; TFORLOOP 3 5; CLOSE 3");
  EXPECT_EQ(code_of("for k in a do return b() end", lua53_dialect),
            "MOVE 3 0; LOADNIL 4 1; JMP 0 3; MOVE 7 1; TAILCALL 7 1 0; RETURN 7 0; TFORCALL 3 1; TFORLOOP 5 -5");
  EXPECT_EQ(code_of("return (a(b))"), "MOVE 3 0; MOVE 4 1; CALL 3 2 2; RETURN1 3");
  EXPECT_EQ(code_of("local d <close> = a; return b()"), "MOVE 3 0; TBC 3; MOVE 4 1; CALL 4 1 0; RETURN 4 0 0k");
}

TEST(Generator, ConstructorsAnnounceTheirExactSizes) {
  EXPECT_EQ(code_of("local d = {1, nil, 3, x = 1, y = 2, [a] = 3}"),
            "NEWTABLE 3 3 3; EXTRAARG 0; LOADI 4 1; LOADNIL 5 0; LOADI 6 3; SETFIELD 3 0 1k; SETFIELD 3 2 3k; SETTABLE "
            "3 0 4k; SETLIST 3 3 0");
  EXPECT_EQ(code_of("local d = {1, nil, 3, x = 1, y = 2, [a] = 3}", lua53_dialect),
            "NEWTABLE 3 3 3; LOADK 4 -1; LOADNIL 5 0; LOADK 6 -2; SETTABLE 3 -3 -1; SETTABLE 3 -4 -5; SETTABLE 3 0 -2; "
            "SETLIST 3 3 1");
  EXPECT_EQ(code_of("local d = {a, b()}"), "NEWTABLE 3 0 1; EXTRAARG 0; MOVE 4 0; MOVE 5 1; CALL 5 1 0; SETLIST 3 0 0");
  EXPECT_EQ(code_of("local d = {a, b()}", lua53_dialect),
            "NEWTABLE 3 1 0; MOVE 4 0; MOVE 5 1; CALL 5 1 0; SETLIST 3 0 1");
}

TEST(Generator, LoopsKeepTheirStateInHiddenRegisters) {
  EXPECT_EQ(code_of("for i = 1, a do end"), "LOADI 3 1; MOVE 4 0; LOADI 5 1; FORPREP 3 0; FORLOOP 3 1");
  EXPECT_EQ(code_of("for i = 1, a do end", lua53_dialect),
            "LOADK 3 -1; MOVE 4 0; LOADK 5 -1; FORPREP 3 0; FORLOOP 3 -1");
  EXPECT_EQ(code_of("for k, v in a do end"),
            "MOVE 3 0; LOADNIL 4 2; TFORPREP 3 0; TFORCALL 3 2; TFORLOOP 3 2; CLOSE 3");
  EXPECT_EQ(code_of("for k, v in a do end", lua53_dialect),
            "MOVE 3 0; LOADNIL 4 1; JMP 0 0; TFORCALL 3 2; TFORLOOP 5 -2");
}

TEST(Generator, CapturedVariablesAreClosedOnEveryWayOut) {
  EXPECT_EQ(code_of("do local d; u = function() return d end end"), "LOADNIL 3 0; CLOSURE 4 0; SETUPVAL 4 0; CLOSE 3");
  EXPECT_EQ(code_of("do local d; u = function() return d end end", lua53_dialect),
            "LOADNIL 3 0; CLOSURE 4 0; SETUPVAL 4 0; JMP 4 0");
  EXPECT_EQ(code_of("while a do local d; u = function() return d end; if b then break end end"),
            "TEST 0 0; JMP 8; LOADNIL 3 0; CLOSURE 4 0; SETUPVAL 4 0; TEST 1 1; JMP 2; CLOSE 3; JMP -9; CLOSE 3");
  EXPECT_EQ(code_of("while a do local d; u = function() return d end; if b then break end end", lua53_dialect),
            "TEST 0 0; JMP 0 7; LOADNIL 3 0; CLOSURE 4 0; SETUPVAL 4 0; TEST 1 1; JMP 4 2; JMP 4 -8; JMP 0 -9");
  EXPECT_EQ(code_of("repeat local d; u = function() return d end until d"),
            "LOADNIL 3 0; CLOSURE 4 0; SETUPVAL 4 0; TEST 3 0; JMP 2; CLOSE 3; JMP 2; CLOSE 3; JMP -9");
  EXPECT_EQ(code_of("repeat local d; u = function() return d end until d", lua53_dialect),
            "LOADNIL 3 0; CLOSURE 4 0; SETUPVAL 4 0; TEST 3 0; JMP 4 -5; JMP 4 0");
  EXPECT_EQ(code_of("::l:: local d; goto l"), "LOADNIL 3 0; CLOSE 3; JMP -3");
  EXPECT_EQ(code_of("::l:: local d; goto l", lua53_dialect), "LOADNIL 3 0; JMP 4 -2");
  EXPECT_EQ(code_of("do local d; u = function() return d end; goto l end ::l:: u()"),
            "LOADNIL 3 0; CLOSURE 4 0; SETUPVAL 4 0; JMP 1; CLOSE 3; CLOSE 3; GETUPVAL 3 0; CALL 3 1 1");
  EXPECT_EQ(code_of("do local d; u = function() return d end; goto l end ::l:: u()", lua53_dialect),
            "LOADNIL 3 0; CLOSURE 4 0; SETUPVAL 4 0; JMP 4 1; JMP 4 0; GETUPVAL 3 0; CALL 3 1 1");
}

TEST(Shortcuts, ALiteralThatDecidesIsNotTested) {
  EXPECT_EQ(code_of("a = b and 1 or 2"), "TEST 1 0; JMP 2; LOADI 0 1; JMP 1; LOADI 0 2");
}

TEST(Shortcuts, DoubleNegationsInAConditionCancel) {
  EXPECT_EQ(code_of("if not not a then u() end"), "TEST 0 0; JMP 2; GETUPVAL 3 0; CALL 3 1 1");
}

TEST(Shortcuts, ACompileTimeConstantIsStoredAsAConstant) {
  EXPECT_EQ(code_of("local k <const> = 1; a.x = k"), "SETFIELD 0 0 1k");
}

TEST(Generator, AnUpvalueIsIndexedAfterTheEffectsOfItsKey) {
  EXPECT_EQ(code_of("return u[a()]"), "MOVE 3 0; CALL 3 1 2; GETUPVAL 4 0; GETTABLE 3 4 3; RETURN1 3");
}

TEST(Generator, ListItemsAreStoredInBatches) {
  const std::string list = "return {" + numbered("a", 301, ",") + "}";
  EXPECT_TRUE(code_of(list).starts_with("NEWTABLE 3 0 45; EXTRAARG 1; MOVE 4 0;"));
  EXPECT_TRUE(code_of(list).ends_with("MOVE 53 0; SETLIST 3 50 250; MOVE 4 0; SETLIST 3 1 44; EXTRAARG 1; RETURN1 3"));
  EXPECT_TRUE(code_of(list, lua53_dialect).ends_with("SETLIST 3 50 6; MOVE 4 0; SETLIST 3 1 7; RETURN 3 2"));
}

TEST(Generator, ConstantsThatAFieldCannotReachGoThroughRegisters) {
  const std::string filler = numbered("a = 'k#'", 256, " ");
  EXPECT_TRUE(
      code_of(filler + " return b.k256, b.x").ends_with("GETFIELD 3 1 255; LOADK 4 256; GETTABLE 4 1 4; RETURN 3 3 0"));
  EXPECT_TRUE(code_of(filler + " b:m()").ends_with("LOADK 5 256; SELF 3 1 5; CALL 3 2 1"));
  EXPECT_TRUE(code_of(filler + " a = b + 1", lua53_dialect).ends_with("LOADK 3 -257; ADD 0 1 3"));
}

}  // namespace
}  // namespace perigee
