// Each rule is shown by code that just keeps it, beside code that just breaks it.
#include "compiler/bytecode/verifier.h"

#include <gtest/gtest.h>

#include <string>

#include "compiler/bytecode/lua53/instructions.h"
#include "compiler/bytecode/lua54/instructions.h"
#include "tests/bytecode/sample_function.h"

namespace perigee::test {
namespace {

constexpr std::uint32_t return54 = encode_abc(lua54::Opcode::return0, 0);
constexpr std::uint32_t return53 = encode_abc(lua53::Opcode::return_, 0, 1);

bool breaks(const Proto& proto, std::string_view rule) {
  return find_flaw(proto).value_or("").find(rule) != std::string::npos;
}

struct RuleCase {
  Code sound;
  Code flawed;
};

// A return is added to each piece of code.
void expect_rule(std::string_view rule, const std::vector<RuleCase>& cases, const Dialect& dialect = lua54_dialect) {
  for (int number = 1; RuleCase pair : cases) {
    for (Code* code : {&pair.sound, &pair.flawed}) code->push_back(&dialect == &lua54_dialect ? return54 : return53);
    EXPECT_EQ(find_flaw(SampleFunction(dialect, pair.sound).proto).value_or(""), "") << rule << ", case " << number;
    EXPECT_TRUE(breaks(SampleFunction(dialect, pair.flawed).proto, rule)) << rule << ", case " << number;
    ++number;
  }
}

Code numeric_loop(int base) {
  return {encode_abx(lua54::Opcode::forprep, base, 0), encode_abx(lua54::Opcode::forloop, base, 1)};
}

Code generic_loop(int base, int variables) {
  using enum lua54::Opcode;
  return {encode_abx(tforprep, base, 0), encode_abc(tforcall, base, 0, variables), encode_abx(tforloop, base, 2)};
}

TEST(Verifier, RegistersStayInTheFrame) {
  using enum lua54::Opcode;
  expect_rule("register is out of range", {
                                              {{encode_abc(move, 7, 7)}, {encode_abc(move, 8, 7)}},
                                              {{encode_abc(gettable, 0, 0, 7)}, {encode_abc(gettable, 0, 0, 8)}},
                                              {{encode_abc(loadnil, 5, 2)}, {encode_abc(loadnil, 5, 3)}},
                                              {{encode_abc(self, 6, 0, 0, true)}, {encode_abc(self, 7, 0, 0, true)}},
                                              {{encode_abc(concat, 6, 2)}, {encode_abc(concat, 6, 3)}},
                                              {{encode_abc(setlist, 5, 2)}, {encode_abc(setlist, 5, 3)}},
                                              {{encode_abc(call, 5, 3, 1)}, {encode_abc(call, 5, 4, 1)}},
                                              {{encode_abc(call, 5, 1, 4)}, {encode_abc(call, 5, 1, 5)}},
                                              {{encode_abc(return_, 5, 4)}, {encode_abc(return_, 5, 5)}},
                                              {{encode_abc(return_, 8, 1)}, {encode_abc(return1, 8)}},
                                              {{encode_abc(close, 8)}, {encode_abc(close, 9)}},
                                              {numeric_loop(4), numeric_loop(5)},
                                              {generic_loop(1, 1), generic_loop(2, 1)},
                                              {generic_loop(0, 4), generic_loop(0, 5)},
                                          });
}

TEST(Verifier, IndexesAndConstantTypesAreValid) {
  using enum lua54::Opcode;
  expect_rule("constant is out of range", {
                                              {{encode_abx(loadk, 0, 2)}, {encode_abx(loadk, 0, 3)}},
                                              {{encode_abx(loadkx, 0, 0), encode_ax(extraarg, 2)},
                                               {encode_abx(loadkx, 0, 0), encode_ax(extraarg, 3)}},
                                          });
  expect_rule("upvalue is out of range", {{{encode_abc(setupval, 1, 0)}, {encode_abc(setupval, 0, 1)}}});
  expect_rule("function is out of range", {{{}, {encode_abx(closure, 0, 0)}}});
  expect_rule("name is not a string",
              {
                  {{encode_abc(getfield, 0, 0, 0)}, {encode_abc(getfield, 0, 0, 1)}},
                  {{encode_abc(settabup, 0, 0, 1, true)}, {encode_abc(settabup, 0, 1, 0, true)}},
              });
  const auto with_constant = [](lua54::Opcode opcode, int constant) {
    return Code{encode_abc(opcode, 0, 1, constant),
                encode_abc(mmbink, 1, constant, lua54::event_of(info(opcode).operation))};
  };
  expect_rule("wrong type",
              {{with_constant(addk, 2), with_constant(addk, 0)}, {with_constant(bandk, 1), with_constant(bandk, 2)}});
  expect_rule("fewer than two", {{{encode_abc(concat, 0, 2)}, {encode_abc(concat, 0, 1)}}});
  expect_rule("list is longer",
              {{{encode_abc(setlist, 0, 1)}, {encode_abc(setlist, 0, 1, 0, true), encode_ax(extraarg, 99999)}}});
}

TEST(Verifier, PairsAreWhole) {
  using enum lua54::Opcode;
  const Code sum{encode_abc(add, 0, 1, 2), encode_abc(mmbin, 1, 2, 6)};
  const Code branch{encode_abc(test, 0), encode_sj(jmp, 0)};
  const Code table{encode_abc(newtable, 0), encode_ax(extraarg, 0)};
  expect_rule("half of a pair", {
                                    {sum, {sum[0]}},
                                    {sum, {sum[1]}},
                                    {sum, {sum[0], encode_abc(mmbin, 1, 3, 6)}},
                                    {sum, {sum[0], encode_abc(mmbin, 1, 2, 7)}},
                                    {branch, {branch[0]}},
                                    {table, {table[0]}},
                                    {table, {table[1]}},
                                    {{}, {127}},
                                });
}

TEST(Verifier, OpenCountsGoToTheNextStep) {
  using enum lua54::Opcode;
  const std::uint32_t producer = encode_abc(call, 2, 1, 0);
  const Code passed_on{producer, encode_abc(call, 1, 0, 1)};
  expect_rule("not passed on",
              {{passed_on, {producer}}, {passed_on, {passed_on[1]}}, {passed_on, {encode_abc(tailcall, 0, 1)}}});
  expect_rule("starts too low", {
                                    {passed_on, {producer, encode_abc(call, 2, 0, 1)}},
                                    {{producer, encode_abc(setlist, 1, 0)}, {producer, encode_abc(setlist, 2, 0)}},
                                    {{producer, encode_abc(return_, 2, 0)}, {producer, encode_abc(return_, 3, 0)}},
                                });
  expect_rule("not returned",
              {{{encode_abc(tailcall, 2, 1), encode_abc(return_, 2, 0)}, {encode_abc(tailcall, 2, 1), passed_on[1]}}});
  expect_rule("belong together",
              {{{encode_sj(jmp, 2), producer, passed_on[1]}, {encode_sj(jmp, 1), producer, passed_on[1]}}});
}

TEST(Verifier, ControlStaysInTheCode) {
  using enum lua54::Opcode;
  expect_rule("leaves the code", {{{encode_sj(jmp, 0)}, {encode_sj(jmp, 1)}},
                                  {{encode_sj(jmp, -1)}, {encode_sj(jmp, -2)}},
                                  {{encode_abc(lfalseskip, 0), return54}, {encode_abc(lfalseskip, 0)}}});
  expect_rule("belong together",
              {{{encode_abc(test, 0), encode_sj(jmp, -2)}, {encode_abc(test, 0), encode_sj(jmp, -1)}}});
  EXPECT_TRUE(breaks(SampleFunction(lua54_dialect, {encode_abc(move, 0, 1)}).proto, "past its end"));
  EXPECT_TRUE(breaks(SampleFunction(lua54_dialect, {encode_abc(test, 0), encode_sj(jmp, -2)}).proto, "past its end"));
  EXPECT_TRUE(breaks(SampleFunction(lua54_dialect, {}).proto, "empty"));
}

TEST(Verifier, LoopsPairUp) {
  using enum lua54::Opcode;
  const Code numeric = numeric_loop(0);
  const Code generic = generic_loop(0, 1);
  expect_rule("loop do not match", {
                                       {numeric, {numeric[0], return54}},
                                       {numeric, {numeric[1]}},
                                       {numeric, {numeric[0], numeric_loop(1)[1]}},
                                       {generic, {generic[0]}},
                                       {generic, {generic[0], generic[1]}},
                                       {generic, {generic[1], generic[2]}},
                                       {generic, {generic[0], generic_loop(1, 1)[1], generic[2]}},
                                   });
  expect_rule("no variable", {{generic, generic_loop(0, 0)}});
}

TEST(Verifier, VarargsArePreparedOnceAtTheStart) {
  using enum lua54::Opcode;
  const auto flaw_of = [](Code code) {
    code.push_back(return54);
    SampleFunction function(lua54_dialect, code);
    function.proto.is_vararg = true;
    return find_flaw(function.proto);
  };
  const std::uint32_t prepare = encode_abc(varargprep, 0);
  EXPECT_FALSE(flaw_of({prepare, encode_abc(vararg, 6, 0, 3), encode_sj(jmp, -2)}));
  EXPECT_TRUE(flaw_of({prepare, encode_abc(vararg, 6, 0, 4)}));
  EXPECT_TRUE(flaw_of({prepare, encode_sj(jmp, -2)}));
  EXPECT_TRUE(flaw_of({prepare, prepare}));
  EXPECT_TRUE(flaw_of({encode_abc(varargprep, 1)}));
  EXPECT_TRUE(flaw_of({}));
  expect_rule("vararg function", {{{}, {prepare}}, {{}, {encode_abc(vararg, 0, 0, 2)}}});
}

TEST(Verifier, Lua53HasItsOwnOperandsAndLoops) {
  using enum lua53::Opcode;
  constexpr int constant = lua53::constant_bit;
  const auto loop = [](int base, int control) {
    return Code{encode_abc(tforcall, base, 0, 1), encode_asbx(tforloop, control, -2)};
  };
  expect_rule("constant is out of range",
              {{{encode_abc(add, 0, constant, constant + 2)}, {encode_abc(add, 0, 0, constant + 3)}}}, lua53_dialect);
  expect_rule("name is not a string",
              {{{encode_abc(gettable, 0, 0, constant + 1)}, {encode_abc(self, 0, 0, constant + 1)}}}, lua53_dialect);
  expect_rule("register is out of range", {{loop(2, 4), loop(3, 5)}, {loop(0, 2), loop(0, 1)}}, lua53_dialect);
  expect_rule("fewer than two", {{{encode_abc(concat, 0, 1, 2)}, {encode_abc(concat, 0, 3, 1)}}}, lua53_dialect);
  expect_rule("loop do not match",
              {{{encode_asbx(forprep, 0, 0), encode_asbx(forloop, 0, -1)},
                {encode_asbx(forprep, 0, 0), encode_asbx(forloop, 0, -2)}}},
              lua53_dialect);
}

TEST(Verifier, UpvaluesComeFromTheEnclosingFunction) {
  SampleFunction outer(lua54_dialect, {return54});
  SampleFunction inner(lua54_dialect, {return54});
  const std::array<const Proto*, 1> children{&inner.proto};
  outer.proto.children = children;
  for (const bool in_stack : {false, true}) {
    inner.captures[0].in_stack = in_stack;
    inner.captures[0].index = in_stack ? 7 : 0;
    EXPECT_FALSE(find_flaw(outer.proto));
    ++inner.captures[0].index;
    EXPECT_TRUE(breaks(outer.proto, "not in the enclosing function"));
  }
}

TEST(Verifier, DebugTablesFitTheCode) {
  SampleFunction function(lua54_dialect, {return54, return54});
  const auto accepts_locals = [&](const std::vector<LocalVariable>& locals) {
    Proto proto = function.proto;
    proto.locals = locals;
    return !find_flaw(proto);
  };
  EXPECT_TRUE(accepts_locals(std::vector(8, LocalVariable{"x", 0, 2})));
  EXPECT_FALSE(accepts_locals(std::vector(9, LocalVariable{"x", 0, 2})));
  EXPECT_FALSE(accepts_locals({{"x", 0, 3}}));
  EXPECT_FALSE(accepts_locals({{"x", 2, 1}}));
  EXPECT_FALSE(accepts_locals({{"x", 1, 2}, {"y", 0, 2}}));

  const std::array<std::int32_t, 3> lines{1, 1, -1};
  function.proto.lines = lines;
  EXPECT_TRUE(breaks(function.proto, "differ in number"));
  function.proto.lines = std::span(lines).last(2);
  EXPECT_TRUE(breaks(function.proto, "negative"));
  function.proto.lines = std::span(lines).first(2);
  EXPECT_FALSE(find_flaw(function.proto));
  function.proto.parameter_count = 9;
  EXPECT_TRUE(breaks(function.proto, "too few registers"));
}

}  // namespace
}  // namespace perigee::test
