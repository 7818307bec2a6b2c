// The compiler's limits, and large programs within them. These would take hours if any step were quadratic.
#include <gtest/gtest.h>
#include <pthread.h>

#include <string>

#include "compiler/codegen/compile.h"
#include "tests/compiler/compiling.h"

namespace perigee {
namespace {

constexpr int large = 200'000;

// The message, or nothing, from compiling on a thread with 512 KiB of stack.
std::string error_on_small_stack(const std::string& source, const Dialect& dialect = lua54_dialect) {
  struct Job {
    const std::string& source;
    const Dialect& dialect;
    std::string message = "the thread did not run";
  } job{source, dialect};
  const auto run = [](void* argument) -> void* {
    Job& own = *static_cast<Job*>(argument);
    own.message = compile(own.source, "=s", own.dialect).message;
    return nullptr;
  };

  pthread_attr_t attributes;
  pthread_attr_init(&attributes);
  pthread_attr_setstacksize(&attributes, std::size_t{512} * 1024);
  pthread_t thread;
  if (pthread_create(&thread, &attributes, run, &job) == 0) pthread_join(thread, nullptr);
  pthread_attr_destroy(&attributes);
  return job.message;
}

TEST(Limits, AFunctionHas200Variables) {
  EXPECT_EQ(error_of("local " + numbered("a#", 200, ",")), "");
  EXPECT_EQ(error_of("local " + numbered("a#", 201, ",") + " = 1"),
            "s:1: too many local variables (limit is 200) in main function near '='");
  EXPECT_EQ(error_of("\nfunction f(" + numbered("a#", 197, ",") + ") for i = 1, 2 do end end"),
            "s:2: too many local variables (limit is 200) in function at line 2 near '='");
  EXPECT_EQ(error_of(numbered("do local a# end", 1000, " ")), "");
}

TEST(Limits, AFunctionHas255Upvalues) {
  const auto capturing = [](int count) {
    return "local " + numbered("a#", 200, ",") + "\nfunction f() local " + numbered("b#", 100, ",") +
           "\nreturn function() return " + numbered("a#+", 200) + numbered("b#", count - 200, "+") + " end end";
  };
  EXPECT_EQ(error_of(capturing(255)), "");
  EXPECT_EQ(error_of(capturing(256)), "s:3: too many upvalues (limit is 255) in function at line 3 near 'end'");
}

TEST(Limits, AFunctionHas254Registers) {
  for (const Dialect* dialect : {&lua53_dialect, &lua54_dialect}) {
    EXPECT_EQ(compiled("f(" + numbered("x#", 253, ",") + ")", *dialect)->main->register_count, 254);
    EXPECT_EQ(error_of("f(" + numbered("#", 300, ",\n") + ")", *dialect),
              "s:255: function or expression needs too many registers near '255'");
  }
}

TEST(Limits, AJumpMustFitItsField) {
  const std::string body = numbered("x = 1 ", 131'080);
  EXPECT_EQ(error_of("if a then " + body + "end"), "");
  EXPECT_TRUE(error_of("if a then " + body + "end", lua53_dialect).starts_with("s:1: control structure too long"));
  EXPECT_EQ(error_of("repeat " + body + "until a y()", lua53_dialect), "s:1: control structure too long near 'y'");
  EXPECT_EQ(error_of("for i = 1, 2 do " + body + "end"), "s:1: control structure too long near 'end'");
}

TEST(Limits, AFunctionHasAsManyChildrenAsAnInstructionCanName) {
  EXPECT_EQ(error_of(numbered("x = function() end ", 131'072)), "too many functions (limit is 131071)");
}

TEST(Limits, NestingStopsAt200LevelsAndFitsASmallStack) {
  struct Form {
    const char* start;
    const char* opening;
    const char* core;
    const char* closing;
    int levels;  // that one opening takes
  };
  for (const Form& form :
       {Form{"return ", "(", "a", ")", 1}, Form{"return ", "{", "a", "}", 1}, Form{"return ", "{x = ", "a", "}", 1},
        Form{"return ", "a.x:f(", "a", ").y", 1}, Form{"return ", "a[", "a", "]", 1},
        Form{"return ", "not ", "a", "", 1}, Form{"return ", "a ^ ", "a", "", 1}, Form{"return ", "a .. ", "a", "", 1},
        Form{"return ", "(a or ", "a", ") == a and a", 2}, Form{"", "do ", "", "end ", 1},
        Form{"", "if a then ", "", "end ", 1}, Form{"", "while a do ", "", "end ", 1},
        Form{"", "function f() ", "", "end ", 1}, Form{"", "return function() ", "", "end ", 2},
        Form{"", "::l#:: ", "", "", 1}}) {
    SCOPED_TRACE(form.opening);
    const auto nested = [&](int levels) {
      const int count = levels / form.levels;
      return form.start + numbered(form.opening, count) + form.core + numbered(form.closing, count);
    };
    const std::string deepest = error_on_small_stack(nested(198));
    EXPECT_TRUE(deepest.empty() || deepest.find("too many registers") != std::string::npos) << deepest;
    EXPECT_EQ(error_on_small_stack(nested(10'000)), "C stack overflow");
    EXPECT_TRUE(
        error_on_small_stack(nested(202), lua53_dialect).starts_with("s:1: too many C levels (limit is 200) in"));
  }
}

TEST(Limits, EachTargetOfAnAssignmentCountsAsALevel) {
  EXPECT_EQ(error_of("local a; " + numbered("a", 198, ",") + " = 1"), "");
  EXPECT_EQ(error_of("local a; " + numbered("a", 202, ",") + " = 1"), "C stack overflow");
}

TEST(LargePrograms, ChainsNeedNoStack) {
  for (const char* link : {" + a", " == a", " and a", " or a and a", ".x", "[a]", "(a)", ":m()", " * 2 - 1"}) {
    EXPECT_EQ(error_on_small_stack("local a; return a" + numbered(link, large)), "") << link;
  }
  EXPECT_EQ(error_on_small_stack("local a; if a" + numbered(" and a", large) + " then end"), "");
  EXPECT_EQ(error_on_small_stack("local a; a" + numbered(".x", large) + " = 1"), "");
  EXPECT_EQ(error_on_small_stack("function a" + numbered(".x", large) + "() end"), "");
  EXPECT_EQ(error_on_small_stack("if a then " + numbered("elseif a then f() ", large) + "end"), "");
}

TEST(LargePrograms, EachStringIsStoredOnceAndSoAreThousandsOfNumbers) {
  constexpr int numbers = 10'000;
  const std::string items = numbered("'a long prefix that all share #', ", large) + numbered("#.5, # << 32, ", numbers);
  for (const Dialect* dialect : {&lua53_dialect, &lua54_dialect}) {
    const auto chunk = compiled(std::string("return {").append(items).append(items).append("}"), *dialect);
    EXPECT_EQ(chunk->main->constants.size(), large + 2U * numbers);
  }
}

TEST(LargePrograms, GotosAndLabelsTakeLinearTime) {
  EXPECT_EQ(error_of(numbered("goto l# ", large) + numbered("::l#:: f() ", large)), "");
  EXPECT_EQ(error_of(numbered("::l#:: goto l# ", large)), "");
  EXPECT_EQ(error_of("while a do " + numbered("do break end ", large) + "end"), "");
}

TEST(Limits, Lua51HasRoomForSoManyDifferentConstants) {
  const std::string numbers = numbered("#,", 131'000);
  EXPECT_EQ(error_of("x = {" + numbers + numbers + numbers + "}", lua51_dialect), "");
  EXPECT_EQ(error_of("return {" + numbered("#,", 262'143) + "}", lua51_dialect), "");
  EXPECT_EQ(error_of("return {" + numbered("#,", 262'144) + "}", lua51_dialect), "constant table overflow");
}

}  // namespace
}  // namespace perigee
