// Lines, local variables and upvalues, which errors, hooks and the debug library show.
#include <gtest/gtest.h>

#include <string>

#include "tests/compiler/compiling.h"

namespace perigee {
namespace {

std::string locals_of(std::string_view source, const Dialect& dialect = lua54_dialect) {
  const auto chunk = compiled(source, dialect);
  std::string text;
  for (const LocalVariable& local : chunk->main->locals) {
    text.append(local.name).append(" " + std::to_string(local.start_pc) + "-" + std::to_string(local.end_pc) + "; ");
  }
  return text;
}

TEST(Lines, AnOperatorIsOnItsOwnLine) {
  EXPECT_EQ(lines_of("a = b.x\n+\nc.y"), "2:GETFIELD 3:GETFIELD 2:ADD 2:MMBIN");
  EXPECT_EQ(lines_of("a = b.x\n+\nc.y", lua53_dialect), "2:GETTABLE 3:GETTABLE 2:ADD");
  EXPECT_EQ(lines_of("a = -\nb"), "1:UNM");
  EXPECT_EQ(lines_of("a = -\nb", lua53_dialect), "1:UNM");
  EXPECT_EQ(lines_of("a = a\n..\nb\n..\nc"), "2:MOVE 4:MOVE 5:MOVE 4:CONCAT 5:MOVE");
  EXPECT_EQ(lines_of("a = a\n..\nb\n..\nc", lua53_dialect), "2:MOVE 4:MOVE 5:MOVE 4:CONCAT");
}

TEST(Lines, AComparisonIsOnTheLineOfItsLastToken) {
  EXPECT_EQ(lines_of("if a\n<\nb\nthen\nend"), "3:LT 3:JMP");
  EXPECT_EQ(lines_of("if a\n<\nb\nthen\nend", lua53_dialect), "3:LT 3:JMP");
}

TEST(Lines, AValueIsLoadedWhereItsUseBecomesKnown) {
  EXPECT_EQ(lines_of("u(a\n,\nb\n)"), "1:GETUPVAL 2:MOVE 4:MOVE 1:CALL");
  EXPECT_EQ(lines_of("u(a\n,\nb\n)", lua53_dialect), "1:GETUPVAL 2:MOVE 4:MOVE 1:CALL");
  EXPECT_EQ(lines_of("if a\nthen\nend"), "2:TEST 2:JMP");
  EXPECT_EQ(lines_of("if a\nthen\nend", lua53_dialect), "2:TEST 2:JMP");
  EXPECT_EQ(lines_of("local d =\n{\n1\n,\n2\n}"), "1:NEWTABLE 1:EXTRAARG 4:LOADI 6:LOADI 6:SETLIST");
  EXPECT_EQ(lines_of("local d =\n{\n1\n,\n2\n}", lua53_dialect), "1:NEWTABLE 4:LOADK 6:LOADK 6:SETLIST");
}

TEST(Lines, TheDialectsPlaceACallDifferently) {
  EXPECT_EQ(lines_of("a\n.x\n(\n)"), "2:GETFIELD 3:CALL");
  EXPECT_EQ(lines_of("a\n.x\n(\n)", lua53_dialect), "2:GETTABLE 1:CALL");
}

TEST(Lines, AFunctionStatementIsStoredOnItsFirstLine) {
  EXPECT_EQ(lines_of("function a.f()\nend"), "2:CLOSURE 1:SETFIELD");
  EXPECT_EQ(lines_of("function a.f()\nend", lua53_dialect), "2:CLOSURE 1:SETTABLE");
}

TEST(Lines, ALoopTakesItsNextTurnOnTheLineOfItsHead) {
  EXPECT_EQ(lines_of("for i = 1,\n2\ndo\nu()\nend"), "1:LOADI 2:LOADI 2:LOADI 3:FORPREP 4:GETUPVAL 4:CALL 1:FORLOOP");
  EXPECT_EQ(lines_of("for i = 1,\n2\ndo\nu()\nend", lua53_dialect),
            "1:LOADK 2:LOADK 2:LOADK 3:FORPREP 4:GETUPVAL 4:CALL 1:FORLOOP");
  EXPECT_EQ(lines_of("for k in\na\ndo\nu()\nend"),
            "2:MOVE 2:LOADNIL 3:TFORPREP 4:GETUPVAL 4:CALL 2:TFORCALL 2:TFORLOOP 5:CLOSE");
  EXPECT_EQ(lines_of("for k in\na\ndo\nu()\nend", lua53_dialect),
            "2:MOVE 2:LOADNIL 3:JMP 4:GETUPVAL 4:CALL 2:TFORCALL 2:TFORLOOP");
}

TEST(Lines, TheDialectsPlaceABreakDifferently) {
  EXPECT_EQ(lines_of("while a do\nu()\nbreak\nend"), "1:TEST 1:JMP 2:GETUPVAL 2:CALL 3:JMP 3:JMP");
  EXPECT_EQ(lines_of("while a do\nu()\nbreak\nend", lua53_dialect), "1:TEST 1:JMP 2:GETUPVAL 2:CALL 2:JMP 3:JMP");
  EXPECT_EQ(lines_of("while a do if b then\nbreak\n;\nu() end end"),
            "1:TEST 1:JMP 1:TEST 1:JMP 3:JMP 4:GETUPVAL 4:CALL 4:JMP");
  EXPECT_EQ(lines_of("while a do if b then\nbreak\n;\nu() end end", lua53_dialect),
            "1:TEST 1:JMP 1:TEST 1:JMP 3:JMP 4:GETUPVAL 4:CALL 4:JMP");
}

TEST(Lines, AFunctionKnowsItsFirstAndLastLine) {
  const auto chunk = compiled("\nlocal function f()\n\nend\n-- comment\n");
  const Proto& function = *chunk->main->children[0];
  EXPECT_EQ(function.line_defined, 2);
  EXPECT_EQ(function.last_line_defined, 4);
  EXPECT_EQ(function.lines.back(), 4);
  EXPECT_EQ(chunk->main->lines.back(), 4);
}

TEST(Locals, AVariableLivesFromAfterItsValueToTheEndOfItsBlock) {
  EXPECT_EQ(locals_of("local a = 1 do local b = 2; f() end local function c() end"), "a 2-7; b 3-5; c 6-7; ");
  EXPECT_EQ(locals_of("local k <const> = 1; local t <const> = {}"), "t 3-4; ");
}

TEST(Locals, LoopStateHasTheNamesOfItsDialect) {
  EXPECT_EQ(locals_of("for i = 1, 2 do end"), "(for state) 4-6; (for state) 4-6; (for state) 4-6; i 5-5; ");
  EXPECT_EQ(locals_of("for i = 1, 2 do end", lua53_dialect),
            "(for index) 3-5; (for limit) 3-5; (for step) 3-5; i 4-4; ");
  EXPECT_EQ(locals_of("for k in f do end", lua53_dialect),
            "(for generator) 2-5; (for state) 2-5; (for control) 2-5; k 3-3; ");
}

TEST(Upvalues, AreNumberedByFirstUseAndHandedDownThroughEachFunction) {
  const auto chunk = compiled("local a, b <const> = 1, {}; return function() f(function() return b, a end, b) end");
  const auto describe = [](const Proto& function) {
    std::string text;
    for (const Capture& capture : function.captures) {
      text.append(*capture.name).append(capture.in_stack ? " register " : " upvalue ");
      text.append(std::to_string(capture.index)).append(capture.kind == VariableKind::constant ? " const; " : "; ");
    }
    return text;
  };
  const Proto& outer = *chunk->main->children[0];
  EXPECT_EQ(describe(*chunk->main), "_ENV register 0; ");
  EXPECT_EQ(describe(outer), "_ENV upvalue 0; b register 1 const; a register 0; ");
  EXPECT_EQ(describe(*outer.children[0]), "b upvalue 1 const; a upvalue 2; ");
}

}  // namespace
}  // namespace perigee
