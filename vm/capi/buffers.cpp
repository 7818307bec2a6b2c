// luaL_Buffer. Text that outgrows the struct moves to a userdata, which the buffer's slot on the stack keeps alive.
// Lua 5.1 has a buffer of another kind, which these functions pass on to.
#include <algorithm>
#include <cstddef>
#include <cstring>
#include <new>

#include "vm/capi/slots.h"
#include "vm/capi/window_buffer.h"
#include "vm/object/userdata.h"
#include "vm/stdlib/package/search_paths.h"

using namespace perigee;
using namespace perigee::capi;

namespace {

// The room is at the same place in all dialects, but its size differs.
char* own_room(luaL_Buffer& buffer) { return reinterpret_cast<char*>(&buffer) + offsetof(luaL_Buffer, init); }

bool has_slot(luaL_Buffer& buffer) {
  return buffer.b != own_room(buffer) || rule::buffer_always_has_slot(thread_of(buffer.L).state.dialect);
}

// The buffer's slot is, or will be, under the top `covering` values.
[[gnu::noinline]] void enlarge(luaL_Buffer& buffer, std::size_t extra, int covering) {
  lua_State* L = buffer.L;
  Thread& thread = thread_of(L);
  if (extra > SIZE_MAX - buffer.n) luaL_error(L, "buffer too large");
  const std::size_t size = std::max(buffer.n + extra, buffer.size * 2);
  Userdata* room = guarded(thread, [&] { return new_userdata(thread.state, size, 0); });
  std::memcpy(room->data(), buffer.b, buffer.n);
  if (has_slot(buffer)) {
    // The text that is being added may lie in the old room, which lasts until the next safe point.
    thread.top[-1 - covering] = room;
  } else {
    push(thread, room);
    lua_insert(L, -1 - covering);
  }
  buffer.b = static_cast<char*>(room->data());
  buffer.size = size;
}

char* room_for(luaL_Buffer& buffer, std::size_t extra, int covering = 0) {
  if (extra > buffer.size - buffer.n) [[unlikely]]
    enlarge(buffer, extra, covering);
  return buffer.b + buffer.n;
}

void append(luaL_Buffer& buffer, const char* text, std::size_t length, int covering = 0) {
  if (length == 0) return;
  std::memcpy(room_for(buffer, length, covering), text, length);
  buffer.n += length;
}

void start_growing_buffer(lua_State* L, luaL_Buffer& buffer) {
  const Dialect& dialect = thread_of(L).state.dialect;
  buffer.b = own_room(buffer);
  buffer.size = rule::buffer_size(dialect);
  buffer.n = 0;
  buffer.L = L;
  if (rule::buffer_always_has_slot(dialect)) push(thread_of(L), Value::light_userdata(&buffer));
}

}  // namespace

void luaL_buffinit(lua_State* L, luaL_Buffer* buffer) {
  if (rule::has_window_buffers(thread_of(L).state.dialect)) {
    new (static_cast<void*>(buffer)) WindowBuffer(L);
  } else {
    start_growing_buffer(L, *buffer);
  }
}

// The dialects with window buffers do not have this function.
char* luaL_buffinitsize(lua_State* L, luaL_Buffer* buffer, std::size_t size) {
  start_growing_buffer(L, *buffer);
  return room_for(*buffer, size);
}

char* luaL_prepbuffsize(luaL_Buffer* buffer, std::size_t size) { return room_for(*buffer, size); }
char* luaL_prepbuffer(luaL_Buffer* buffer) { return WindowBuffer::of(buffer)->prepare(); }

void luaL_addlstring(luaL_Buffer* buffer, const char* text, std::size_t length) {
  if (WindowBuffer* window = WindowBuffer::of(buffer)) return window->append({text, length});
  append(*buffer, text, length);
}

void luaL_addstring(luaL_Buffer* buffer, const char* text) { luaL_addlstring(buffer, text, std::strlen(text)); }

void luaL_addvalue(luaL_Buffer* buffer) {
  if (WindowBuffer* window = WindowBuffer::of(buffer)) return window->append_top_value();
  Thread& thread = thread_of(buffer->L);
  std::size_t length = 0;
  const char* text = text_at(thread, -1, &length);
  append(*buffer, text, length, 1);
  --thread.top;
}

void luaL_pushresult(luaL_Buffer* buffer) {
  if (WindowBuffer* window = WindowBuffer::of(buffer)) return window->push_result();
  Thread& thread = thread_of(buffer->L);
  String* result = make_string(thread, {buffer->b, buffer->n});
  if (has_slot(*buffer)) --thread.top;
  push_new(thread, result);
}

void luaL_pushresultsize(luaL_Buffer* buffer, std::size_t added) {
  buffer->n += added;
  luaL_pushresult(buffer);
}

const char* luaL_gsub(lua_State* L, const char* text, const char* old_part, const char* new_part) {
  Thread& thread = thread_of(L);
  String* result = guarded(thread, [&] {
    TextBuffer replaced(thread.state);
    append_replaced(replaced, text, old_part, new_part);
    return replaced.to_string();
  });
  push_new(thread, result);
  return result->data;
}

void luaL_addgsub(luaL_Buffer* buffer, const char* text, const char* old_part, const char* new_part) {
  luaL_gsub(buffer->L, text, old_part, new_part);
  luaL_addvalue(buffer);
}
