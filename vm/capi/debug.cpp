// Inspecting calls, functions and their variables.
#include <string>

#include "vm/capi/debug_record.h"
#include "vm/capi/slots.h"
#include "vm/runtime/debug_info.h"
#include "vm/stdlib/debug/parts.h"

using namespace perigee;
using namespace perigee::capi;

namespace {

// A function, and one call of it if there is a frame. The function is nil for a level that a tail call has replaced.
struct Inspected {
  [[nodiscard]] bool is_lost() const { return function.is_nil(); }
  [[nodiscard]] const Proto* proto() const {
    return function.is_closure() ? function.as_closure()->function->proto : nullptr;
  }

  const Dialect& dialect;
  Value function = {};
  std::optional<Frame> frame = {};
};

std::optional<Frame> frame_of(Thread& thread, const lua_Debug* record) {
  return with_layout(thread.state, record, [&](const auto& fields) { return FrameName::find(fields.i_ci, thread); });
}

bool names_lost_frame(const State& state, const lua_Debug* record) {
  return with_layout(state, record, [](const auto& fields) { return FrameName::is_lost(fields.i_ci); });
}

template <typename Record>
void describe_source(const Inspected& subject, Record& record) {
  const Proto* proto = subject.proto();
  const std::string_view source = source_of(subject.function);
  record.source = source.data();
  if constexpr (requires { record.srclen; }) record.srclen = source.size();
  record.short_src[short_source(source, subject.dialect).view().copy(record.short_src, LUA_IDSIZE - 1)] = '\0';
  record.linedefined = proto != nullptr ? proto->line_defined : -1;
  record.lastlinedefined = proto != nullptr ? proto->last_line_defined : -1;
  record.what = subject.is_lost() ? "tail" : proto == nullptr ? "C" : proto->line_defined == 0 ? "main" : "Lua";
}

// False if there is no such option.
template <typename Record>
bool describe(const Inspected& subject, char option, Record& record) {
  const std::optional<Frame>& frame = subject.frame;
  [[maybe_unused]] const Proto* proto = subject.proto();
  switch (option) {
    case 'S': describe_source(subject, record); return true;
    case 'l': record.currentline = frame ? frame->line() : -1; return true;
    case 't':
      if constexpr (requires { record.istailcall; }) {
        record.istailcall = frame && frame->is_tail_call();
        if constexpr (requires { record.extraargs; }) record.extraargs = frame ? extra_argument_count(*frame) : 0;
        return true;
      }
      return false;
    case 'u':
      record.nups = subject.is_lost() ? 0 : visible_upvalue_count(subject.function);
      if constexpr (requires { record.nparams; }) {
        record.nparams = proto != nullptr ? proto->parameter_count : 0;
        record.isvararg = proto == nullptr || proto->is_vararg;
      }
      return true;
    case 'n': {
      const std::optional<VariableName> name = frame ? call_name(*frame) : std::nullopt;
      record.name = name ? name->name.data() : subject.is_lost() ? "" : nullptr;
      record.namewhat = name ? name->kind.data() : "";
      return true;
    }
    case 'r':
      if constexpr (requires { record.ftransfer; }) {
        const Transfer* transfer = frame ? &frame->thread().state.transfer : nullptr;
        const bool applies = frame && transfer->thread == &frame->thread() && transfer->base == frame->base_index();
        record.ftransfer = applies ? transfer->first : 0;
        record.ntransfer = applies ? transfer->count : 0;
        return true;
      }
      return false;
    default: return option == 'f' || option == 'L';
  }
}

bool has_upvalue(Value function, int number) {
  return function.is_function() && number <= visible_upvalue_count(function);
}

const char* push_variable(Thread& thread, std::optional<Variable> variable) {
  if (!variable) return nullptr;
  push(thread, variable->value);
  return variable->name.data();
}

const char* pop_for_variable(Thread& thread, std::optional<Variable> variable) {
  if (!variable) return nullptr;
  --thread.top;
  return variable->name.data();
}

}  // namespace

int lua_getstack(lua_State* L, int level, lua_Debug* record) {
  Thread& thread = thread_of(L);
  const std::optional<Frame> frame = Frame::at_level(thread, level);
  if (!frame) return 0;
  const std::uint32_t base = frame->is_lost() ? FrameName::lost : frame->base_index();
  with_layout(thread.state, record, [&](auto& fields) { FrameName::write(fields.i_ci, thread, base); });
  return 1;
}

int lua_getinfo(lua_State* L, const char* options, lua_Debug* record) {
  Thread& thread = thread_of(L);
  std::string_view letters = options;
  Inspected subject{thread.state.dialect};
  if (letters.starts_with('>')) {
    letters.remove_prefix(1);
    subject.function = thread.pop();
    if (!subject.function.is_function()) return 0;
  } else if ((subject.frame = frame_of(thread, record))) {
    subject.function = subject.frame->function();
  } else if (!names_lost_frame(thread.state, record)) {
    return 0;
  }

  return guarded(thread, [&] {
    const Rooted kept(thread.state, subject.function);
    bool is_valid = true;
    for (const char option : letters) {
      is_valid &= with_layout(thread.state, record, [&](auto& fields) { return describe(subject, option, fields); });
    }
    if (letters.find('f') != std::string_view::npos) thread.push(subject.function);
    if (letters.find('L') != std::string_view::npos) {
      thread.push(subject.proto() != nullptr ? Value(active_lines(thread.state, *subject.proto())) : Value());
    }
    return is_valid;
  });
}

const char* lua_getlocal(lua_State* L, const lua_Debug* record, int number) {
  Thread& thread = thread_of(L);
  if (record == nullptr) {
    const std::optional<std::string_view> name = parameter_name(thread.top[-1], number);
    return name ? name->data() : nullptr;
  }
  const std::optional<Frame> frame = frame_of(thread, record);
  return push_variable(thread, frame ? get_local(*frame, number) : std::nullopt);
}

const char* lua_setlocal(lua_State* L, const lua_Debug* record, int number) {
  Thread& thread = thread_of(L);
  const std::optional<Frame> frame = frame_of(thread, record);
  const auto variable =
      frame ? guarded(thread, [&] { return set_local(*frame, number, thread.top[-1]); }) : std::nullopt;
  if (!variable && rule::setlocal_always_pops(thread.state.dialect)) --thread.top;
  return pop_for_variable(thread, variable);
}

const char* lua_getupvalue(lua_State* L, int index, int number) {
  if (!has_upvalue(at(L, index), number)) return nullptr;
  return push_variable(thread_of(L), get_upvalue(at(L, index), number));
}

const char* lua_setupvalue(lua_State* L, int index, int number) {
  Thread& thread = thread_of(L);
  if (!has_upvalue(at(thread, index), number)) return nullptr;
  return pop_for_variable(thread, set_upvalue(thread.state, at(thread, index), number, thread.top[-1]));
}

void* lua_upvalueid(lua_State* L, int index, int number) {
  return has_upvalue(at(L, index), number) ? upvalue_identity(at(L, index), number) : nullptr;
}

void lua_upvaluejoin(lua_State* L, int index, int number, int source_index, int source_number) {
  join_upvalues(thread_of(L).state, *at(L, index).as_closure(), number, *at(L, source_index).as_closure(),
                source_number);
}
