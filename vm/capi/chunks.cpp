// Loading and dumping chunks.
#include <cstring>
#include <string>

#include "compiler/bytecode/chunk_io.h"
#include "vm/capi/exceptions.h"
#include "vm/capi/slots.h"
#include "vm/object/text_buffer.h"
#include "vm/stdlib/chunk_loading.h"
#include "vm/stdlib/rules/base.h"

using namespace perigee;
using namespace perigee::capi;

namespace {

int load_code(const State& state, LoadStatus status) {
  switch (status) {
    case LoadStatus::ok: return LUA_OK;
    case LoadStatus::syntax_error: return LUA_ERRSYNTAX;
    case LoadStatus::memory_error: return LUA_ERRMEM;
    default: return rule::handler_error_code(state.dialect) + 1;
  }
}

// Loading is protected: whatever goes wrong is a status, with the error in place of the function.
template <typename Load>
int load_protected(Thread& thread, Load load) {
  State& state = thread.state;
  const std::uint32_t top = thread.index_of(thread.top);
  const std::uint32_t record_count = thread.records.size;
  const int code = guarded_run(thread, [&] {
    try {
      const LoadStatus status = load();
      if (status == LoadStatus::ok) pass_on_globals(thread, thread.top[-1]);
      return load_code(state, status);
    } catch (const LuaError&) {  // NOLINT(bugprone-empty-catch): the error is pending
    } catch (const std::bad_alloc&) {
      note_lack_of_memory(state);
    } catch (const std::length_error&) {
      note_lack_of_memory(state);
    } catch (...) {
      make_error_of_exception(state);
    }
    const PendingError error = std::exchange(state.error, {});
    abandon_calls(thread, record_count, error.value);
    thread.top = thread.stack + top;
    thread.push(error.value);
    return status_code(state, error.status);
  });
  collect_if_due(thread);
  return code;
}

const char* name_or_default(const char* chunk_name) { return chunk_name != nullptr ? chunk_name : "?"; }

// A chunk in a fixed buffer is verified and copied like any other.
std::string_view mode_or_default(const State& state, const char* mode) {
  if (mode == nullptr) return "bt";
  const bool is_fixed = std::strchr(mode, 'B') != nullptr && rule::has_fixed_buffers(state.dialect);
  return !is_fixed ? mode : std::strchr(mode, 't') != nullptr ? "bt" : "b";
}

}  // namespace

int lua_load(lua_State* L, lua_Reader read, void* context, const char* chunk_name, const char* mode) {
  return lua_loadx(L, read, context, chunk_name, rule::load_takes_mode(thread_of(L).state.dialect) ? mode : nullptr);
}

int lua_loadx(lua_State* L, lua_Reader read, void* context, const char* chunk_name, const char* mode) {
  Thread& thread = thread_of(L);
  return load_protected(thread, [&] {
    TextBuffer text(thread.state);
    EndlessInputCheck check;
    while (!check.has_seen_enough(thread.state, text.view())) {
      const char* piece = nullptr;
      std::size_t size = 0;
      call_back(thread, [&](lua_State* caller) { piece = read(caller, context, &size); });
      if (piece == nullptr || size == 0) break;
      text.append(std::string_view(piece, size));
    }
    return load_text(thread, text.view(), name_or_default(chunk_name), mode_or_default(thread.state, mode));
  });
}

int luaL_loadbufferx(lua_State* L, const char* bytes, std::size_t size, const char* name, const char* mode) {
  Thread& thread = thread_of(L);
  const std::string_view text(size != 0 ? bytes : "", size);
  return load_protected(
      thread, [&] { return load_text(thread, text, name_or_default(name), mode_or_default(thread.state, mode)); });
}

int luaL_loadbuffer(lua_State* L, const char* bytes, std::size_t size, const char* name) {
  return luaL_loadbufferx(L, bytes, size, name, nullptr);
}

int luaL_loadstring(lua_State* L, const char* source) {
  return luaL_loadbufferx(L, source, std::string_view(source).size(), source, nullptr);
}

int luaL_loadfilex(lua_State* L, const char* path, const char* mode) {
  Thread& thread = thread_of(L);
  return load_protected(thread, [&] { return load_file(thread, path, mode_or_default(thread.state, mode)); });
}

int luaL_loadfile(lua_State* L, const char* path) { return luaL_loadfilex(L, path, nullptr); }

int lua_dump(lua_State* L, lua_Writer write, void* context, int strip) {
  Thread& thread = thread_of(L);
  const Value function = thread.top[-1];
  if (!function.is_closure()) return 1;
  return guarded(thread, [&] {
    const Rooted kept(thread.state, function);
    const bool marks_end = rule::marks_end_of_dump(thread.state.dialect);
    const std::uint32_t top = thread.index_of(thread.top);
    int status = 0;
    const auto pass_on = [&](std::string_view piece) {
      if (status != 0) return;
      call_back(thread, [&](lua_State* caller) { status = write(caller, piece.data(), piece.size(), context); });
    };
    const bool strips = rule::dump_takes_strip(thread.state.dialect) && strip != 0;
    write_chunk(*function.as_closure()->function->proto, strips, pass_on);
    if (marks_end) {
      pass_on({});
      lua_settop(L, static_cast<int>(top - thread.index_of(thread.base)));
    }
    return status;
  });
}
