#include "cmd/shell/diagnosis/missing_names.h"

#include <array>
#include <vector>

#include "cmd/shell/diagnosis/members.h"
#include "cmd/shell/diagnostics/words.h"

namespace perigee::shell {
namespace {

struct ForeignName {
  std::string_view library;  // empty for a global
  std::string_view name;
  std::string_view origin;            // a dialect, or empty for other languages
  std::string_view replacement = {};  // in later versions, and for other languages
  std::string_view predecessor = {};  // in earlier versions
};

constexpr auto foreign_names = std::to_array<ForeignName>({
    {"", "unpack", "5.1", "'table.unpack'"},
    {"", "loadstring", "5.1", "'load'"},
    {"", "setfenv", "5.1", "'_ENV' or the fourth argument of 'load'"},
    {"", "getfenv", "5.1", "'_ENV'"},
    {"", "module", "5.1", "a table that the file returns"},
    {"", "gcinfo", "5.1", "'collectgarbage(\"count\")'"},
    {"", "newproxy", "5.1", "a table with a metatable"},
    {"", "bit32", "5.2", "the operators & | ~ << >>"},
    {"", "rawlen", "5.2", "", "'#t'"},
    {"", "utf8", "5.3"},
    {"", "warn", "5.4"},
    {"", "bit", "luajit"},
    {"", "jit", "luajit"},
    {"coroutine", "isyieldable", "5.3"},
    {"coroutine", "close", "5.4"},
    {"debug", "setfenv", "5.1", "'debug.setupvalue'"},
    {"debug", "getfenv", "5.1", "'debug.getupvalue'"},
    {"math", "mod", "5.1", "'math.fmod' or '%'"},
    {"math", "log10", "5.1", "'math.log(x, 10)'"},
    {"math", "pow", "5.1", "'x ^ y'"},
    {"math", "atan2", "5.1", "'math.atan(y, x)'"},
    {"math", "ldexp", "5.1", "'x * 2.0 ^ e'"},
    {"math", "maxinteger", "5.3"},
    {"math", "mininteger", "5.3"},
    {"math", "tointeger", "5.3"},
    {"math", "type", "5.3"},
    {"package", "loaders", "5.1", "'package.searchers'"},
    {"package", "seeall", "5.1", "a table that the file returns"},
    {"package", "searchers", "5.2", "", "'package.loaders'"},
    {"package", "searchpath", "5.2"},
    {"string", "gfind", "5.1", "'string.gmatch'"},
    {"string", "pack", "5.3"},
    {"string", "unpack", "5.3"},
    {"table", "getn", "5.1", "'#t'"},
    {"table", "maxn", "5.1", "'#t' or a loop with 'pairs'"},
    {"table", "foreach", "5.1", "a loop with 'pairs'"},
    {"table", "foreachi", "5.1", "a loop with 'ipairs'"},
    {"table", "pack", "5.2", "", "'{n = select(\"#\", ...), ...}'"},
    {"table", "unpack", "5.2", "", "'unpack'"},
    {"table", "move", "5.3"},
    {"table", "create", "5.5"},
    {"", "null", "", "'nil'"},
    {"", "None", "", "'nil'"},
    {"", "this", "", "'self', in a function defined with a colon"},
    {"", "self", "", "a colon in the definition, as in 'function Class:method()'"},
});

// The table that the name would be in.
Value home_of(State& state, const ForeignName& foreign) {
  return foreign.library.empty() ? state.globals()
                                 : find_member(state, state.globals(), new_string(state, foreign.library));
}

std::string explain_foreign_name(const ForeignName& foreign, const Dialect& dialect) {
  std::string hint = "'";
  hint.append(foreign.library).append(foreign.library.empty() ? "" : ".").append(foreign.name);
  if (foreign.origin.empty()) return hint.append("' is not defined; use ").append(foreign.replacement);
  if (foreign.origin == luajit_dialect.name)
    return &dialect == &luajit_dialect ? "" : hint.append("' is from LuaJIT; use --std luajit");
  const std::string_view remedy = foreign.origin < dialect.version ? foreign.replacement : foreign.predecessor;
  // The dialect has the name, and the program has removed it.
  if (foreign.origin == dialect.version || (foreign.origin < dialect.version && remedy.empty())) return {};
  hint.append("' is from Lua ").append(foreign.origin).append("; use ");
  return hint.append(remedy).append(remedy.empty() ? "--std " : ", or --std ").append(foreign.origin);
}

std::string hint_for_foreign_name(State& state, const Lookup& lookup) {
  for (const ForeignName& foreign : foreign_names) {
    if (foreign.name != lookup.name) continue;
    if (foreign.library.empty() ? lookup.is_global : home_of(state, foreign).is_identical(lookup.object))
      return explain_foreign_name(foreign, state.dialect);
  }
  return {};
}

// For `floor` where `math.floor` is meant.
std::string hint_for_missing_library(State& state, std::string_view name) {
  for (const std::string_view library : {"math", "string", "table"}) {
    const Value table = find_member(state, state.globals(), new_string(state, library));
    if (find_member(state, table, new_string(state, name)).is_function()) {
      return std::string("did you mean '").append(library).append(".").append(name).append("'?");
    }
  }
  return {};
}

}  // namespace

std::string hint_for_missing_name(State& state, const Lookup& lookup, std::span<const std::string_view> variables) {
  if (std::string hint = hint_for_foreign_name(state, lookup); !hint.empty()) return hint;

  std::vector<std::string_view> candidates;
  if (lookup.is_global) candidates.assign(variables.begin(), variables.end());
  for (const auto& [name, value] : members_of(state, lookup.object)) {
    if (!lookup.is_method || value.is_function()) candidates.push_back(name);
  }
  if (lookup.is_global) candidates.insert(candidates.end(), {"nil", "true", "false"});
  const std::string_view closest = closest_word(lookup.name, candidates);
  if (!closest.empty()) return "did you mean '" + std::string(closest) + "'?";
  return lookup.is_global ? hint_for_missing_library(state, lookup.name) : std::string();
}

std::string hint_for_luajit_module(const Dialect& dialect, std::string_view message) {
  if (&dialect == &luajit_dialect) return {};
  for (const std::string_view name : {"ffi", "bit", "jit", "string.buffer", "table.new", "table.clear"}) {
    const std::string module = std::string("module '").append(name).append("'");
    if (!mentions(message, module + " not found:")) continue;
    return module + " is from LuaJIT; use --std luajit" + (name == "ffi" ? ", or require 'perigee.ffi'" : "");
  }
  return {};
}

std::string hint_for_nil_variable(State& state, std::string_view name) {
  for (const ForeignName& foreign : foreign_names) {
    // The later names, such as `close` and `type`, are too common to mean anything.
    const bool is_old = foreign.origin == lua51_dialect.name;
    if (is_old && foreign.name == name && find_member(state, home_of(state, foreign), new_string(state, name)).is_nil())
      return explain_foreign_name(foreign, state.dialect);
  }
  return {};
}

}  // namespace perigee::shell
