// `jit` and `jit.opt`: what programs ask of LuaJIT's compiler, and tell it.
//
// Only the switch for the whole state acts on our JIT. Programs turn single functions off, flush code and tune
// parameters to avoid the limits of traces, so those calls have their arguments checked and need do nothing more.
#include <algorithm>
#include <array>

#include "vm/ffi/types/processor.h"
#include "vm/interpreter/interpreter.h"
#include "vm/luajit/luajit.h"
#include "vm/platform/system_name.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/library.h"

namespace perigee::luajit {
namespace {

using namespace std::string_view_literals;

constexpr std::array optimizations{"fold"sv, "cse"sv, "dce"sv,  "fwd"sv,  "dse"sv, "narrow"sv,
                                   "loop"sv, "abc"sv, "sink"sv, "fuse"sv, "fma"sv};
constexpr std::array parameters{"maxtrace"sv,   "maxrecord"sv,  "maxirconst"sv, "maxside"sv,   "maxsnap"sv,
                                "minstitch"sv,  "hotloop"sv,    "hotexit"sv,    "tryside"sv,   "instunroll"sv,
                                "loopunroll"sv, "callunroll"sv, "recunroll"sv,  "sizemcode"sv, "maxmcode"sv};

// Otherwise the first argument must be a Lua function, or `true` for the caller.
bool concerns_whole_state(Call call) {
  if (!call.is_given(1)) return true;
  if (!call[1].is_closure() && !call[1].is_identical(Value::boolean(true))) call.type_error(1, "function");
  return false;
}

template <bool pauses>
Outcome jit_switch(Call call) {
  if (concerns_whole_state(call)) call.state().is_jit_paused = pauses;
  return Outcome::results(0);
}

Outcome jit_flush(Call call) {
  if (!call[1].is_number()) concerns_whole_state(call);  // a number names a trace
  return Outcome::results(0);
}

Outcome jit_status(Call call) {
  const State& state = call.state();
  return call.result(Value::boolean(!state.is_jit_paused && Interpreter::of(state).optimizer() != nullptr));
}

Outcome jit_attach(Call call) {
  call.of_type(1, Type::function);
  if (call.is_given(2)) call.error("jit.attach is not available: it needs LuaJIT's traces, and this is Perigee");
  return Outcome::results(0);  // nothing was attached, so nothing is detached
}

// The seeds of strings' hashes are random, and no page is both writable and executable.
Outcome jit_security(Call call) {
  static_cast<void>(call.option(1, "", {"prng", "strhash", "strid", "mcode"}));
  return call.result(Value::integer(1));
}

bool is_digits(std::string_view text) { return text.find_first_not_of("0123456789") == std::string_view::npos; }

Outcome start_optimizer(Call call) {
  for (int index = 1; index <= call.count(); ++index) {
    if (!is_optimization_setting(call.text(index)))
      call.error({"unknown or malformed optimization flag '", call.text(index), "'"});
  }
  return Outcome::results(0);
}

}  // namespace

bool is_optimization_setting(std::string_view text) {
  if (text.size() == 1) return is_digits(text);
  if (const std::size_t sign = text.find('='); sign != std::string_view::npos)
    return std::ranges::count(parameters, text.substr(0, sign)) != 0 && is_digits(text.substr(sign + 1));
  for (const std::string_view prefix : {"no-"sv, "no"sv, "+"sv, "-"sv, ""sv}) {
    if (text.starts_with(prefix)) return std::ranges::count(optimizations, text.substr(prefix.size())) != 0;
  }
  return false;
}

Outcome open_jit(Call call) {
  static constexpr auto functions = std::to_array<LibraryFunction>({
      {"on", jit_switch<false>},
      {"off", jit_switch<true>},
      {"flush", jit_flush},
      {"status", jit_status},
      {"attach", jit_attach},
      {"security", jit_security},
  });
  static constexpr auto optimizer_functions = std::to_array<LibraryFunction>({{"start", start_optimizer}});
  State& state = call.state();
  Table* library = push_standard_library(call, "jit", functions, 5);
  // Programs choose their code by these, so they name the LuaJIT whose language this is.
  set_named(state, library, "version", call.new_string("LuaJIT 2.1.0-beta3"));
  set_named(state, library, "version_num", Value::integer(20100));
  set_named(state, library, "os", call.new_string(platform::system_name));
  set_named(state, library, "arch", call.new_string(ffi::processor_name));
  push_standard_library(call, "jit.opt", optimizer_functions);
  return call.result(library);
}

}  // namespace perigee::luajit
