#include "compiler/bytecode/names.h"

#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "compiler/bytecode/chunk_io.h"
#include "tests/bytecode/stock_lua.h"

namespace perigee::test {
namespace {

std::string describe_name(const std::optional<VariableName>& name) {
  return name ? std::string(name->kind) + " '" + name->name.data() + "'" : "";
}

int last_step(const Proto& proto, Operation operation) {
  int found = -1;
  for (int pc = 0; pc < std::ssize(proto.code); pc += decode(proto, pc).words) {
    if (decode(proto, pc).operation == operation) found = pc;
  }
  return found;
}

// A program whose last step with this operation fails on this operand.
struct FailingProgram {
  std::string source;
  Operation operation = Operation::call;
  Operand Step::* operand = &Step::a;
};

std::string name_culprit(const std::string& bytes, const Dialect& dialect, const FailingProgram& program) {
  const LoadResult loaded = read_chunk(bytes, "=test", dialect);
  const Proto& main = *loaded.chunk->main;
  const int pc = last_step(main, program.operation);
  return pc < 0 ? "no such step" : describe_name(name_operand(main, pc, decode(main, pc).*program.operand));
}

TEST(Names, VariablesAreNamedAsInStockLua) {
  std::string many_constants = "local _ = {";
  for (int i = 0; i < 300; ++i) many_constants += "'k" + std::to_string(i) + "',";
  many_constants += "} ";
  const std::string long_name(50, 'n');

  const std::vector<FailingProgram> programs{
      {"f()"},
      {"return f()", Operation::tail_call},
      {"local f; f()"},
      {"local f = g; local h = f; h()"},
      {"do local x = 1 end local t = {} t.f()"},
      {"local t = {} t:m()"},
      {"local t = {} t[1]()"},
      {"local t = {} t[1000]()"},
      {"local t = {} t[true]()"},
      {"local t, k = {}, 'f' t[k]()"},
      {"local t = {} t['a\\0b']()"},
      {"('text')()"},
      {"(1)()"},
      {"_ENV()"},
      {"(f or g)()"},
      {"local a; (a and f)()"},
      {"if x then y = 1 end f()"},
      {"if not x then f() end"},
      {"type(1)()"},
      {"local a, b = x, y; a, b = ...; b()"},
      {"local _ENV = {} f()"},
      {"local e = _ENV; e.f()"},
      {"local k = 'f' _ENV[k]()"},
      {"x = {y, z, w, v} for i = 1, 2 do i() end"},
      {"for k, v in pairs{1} do v() end"},
      {long_name + "()"},
      {"local t = {} t:" + long_name + "()"},
      {many_constants + "f()"},
      {many_constants + "local t = {} t.f()"},
      {many_constants + "local t = {} t:m()"},
      {"local x = a.b", Operation::get, &Step::b},
      {"_ENV = nil; x = 1", Operation::set},
      {"local a = {} local b = 1 + a", Operation::add, &Step::c},
      {"local b = a - 1", Operation::subtract, &Step::b},
      {"local b = 2.5 * math.a", Operation::multiply, &Step::c},
      {"local b = 1 << a", Operation::shift_left, &Step::c},
      {"local b = 'x' | 1", Operation::bit_or, &Step::b},
      {"local b = a .. 'x'", Operation::concatenate, &Step::b},
      {"local b = #a", Operation::length, &Step::b},
  };
  constexpr std::string_view script = R"lua(
    local _, message = pcall(load(io.read("a")))
    io.write(message:match("%((%a+ '.*')%)$") or ""))lua";

  for (const Dialect* dialect : both_dialects) {
    for (const FailingProgram& program : programs) {
      for (const bool strip : {false, true}) {
        const std::string bytes = stock_chunk(*dialect, program.source, strip);
        EXPECT_EQ(name_culprit(bytes, *dialect, program), run_stock(*dialect, script, bytes))
            << dialect->name << (strip ? " stripped: " : ": ") << program.source;
      }
    }
  }
}

// Releases of 5.4 differ here; these are the names that its current test suite expects.
TEST(Names, OnlyAVariableCalledEnvHoldsGlobals) {
  for (const FailingProgram& program : {FailingProgram{"a._ENV.x()"}, FailingProgram{"('_ENV').x()"}}) {
    EXPECT_EQ(name_culprit(stock_chunk(lua54_dialect, program.source), lua54_dialect, program), "field 'x'");
  }
}

TEST(Names, CalleesAreNamedAsInStockLua) {
  const std::vector<FailingProgram> programs{
      {"local x = v.x", Operation::get},
      {"v.x = 1", Operation::set},
      {"v:m()", Operation::get_method},
      {"x = v - 1", Operation::subtract},
      {"x = 2 * v", Operation::multiply},
      {"x = v << 1", Operation::shift_left},
      {"x = v // v", Operation::floor_divide},
      {"x = -v", Operation::negate},
      {"x = #v", Operation::length},
      {"x = v .. 'x'", Operation::concatenate},
      {"x = v == {}", Operation::jump_if_equal},
      {"x = v > 1", Operation::jump_if_less},
      {"x = v <= v", Operation::jump_if_less_equal},
      {"for _ in v do end", Operation::iterator_call},
      {"v()"},
  };
  constexpr std::string_view script = R"lua(
    local function report()
      local info = debug.getinfo(1, "n")
      io.write(info.namewhat, " '", info.name, "'")
      os.exit()
    end
    local events = {}
    for event in ("index newindex sub mul shl idiv unm len concat eq lt le call"):gmatch("%a+") do
      events["__" .. event] = report
    end
    v = setmetatable({}, events)
    load(io.read("a"))())lua";

  for (const Dialect* dialect : both_dialects) {
    for (const FailingProgram& program : programs) {
      const std::string bytes = stock_chunk(*dialect, program.source);
      const LoadResult loaded = read_chunk(bytes, "=test", *dialect);
      const int pc = last_step(*loaded.chunk->main, program.operation);
      ASSERT_GE(pc, 0) << program.source;
      EXPECT_EQ(describe_name(name_callee(*loaded.chunk->main, pc)), run_stock(*dialect, script, bytes))
          << program.source;
    }
  }
}

TEST(Names, ChunkNamesAreShortenedAsInStockLua) {
  constexpr std::string_view script = "io.write(debug.getinfo(load('', io.read('a'))).short_src)";
  for (const Dialect* dialect : both_dialects) {
    for (const std::string start : {"=", "@", "", "two\nlines"}) {
      for (const int length : {0, 44, 45, 46, 59, 60, 61}) {
        std::string name = start;
        for (int i = 0; i < length; ++i) name += static_cast<char>('a' + i % 26);
        EXPECT_EQ(short_source(name).view(), run_stock(*dialect, script, name));
      }
    }
  }
}

}  // namespace
}  // namespace perigee::test
