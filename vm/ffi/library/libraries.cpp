// Libraries: objects that give the declared functions, variables and constants by their names.
//
// A library is a userdata that holds a handle from the loader. Its user value is a table of what has been looked up:
// the cdata of a function, the value of a constant, or the address of a variable as a light userdata.

#include <array>
#include <cstdio>
#include <string>

#include "vm/ffi/data/reading.h"
#include "vm/ffi/library/builtins.h"
#include "vm/platform/conventions.h"
#include "vm/platform/libraries.h"
#include "vm/platform/unwinder.h"
#include "vm/runtime/metatables.h"
#include "vm/stdlib/library.h"

namespace perigee::ffi {
namespace {

// "z" is "libz.so", and Windows adds ".dll" by itself. A path is left as it is.
std::string file_name_of(std::string_view name) {
  std::string file(name);
  if (platform::is_windows || name.find('/') != std::string_view::npos) return file;
  if (name.find('.') == std::string_view::npos) file += ".so";
  return name.starts_with("lib") ? file : "lib" + file;
}

// Some files, such as libm.so, are scripts for the linker that name the real library. The loader's error starts with
// the path of the file that it has refused. Empty if that is no such script.
std::string library_in_linker_script(std::string_view error) {
  const std::string path(error.substr(0, error.find(": ")));
  std::FILE* file = path.starts_with('/') ? std::fopen(path.c_str(), "rb") : nullptr;
  if (file == nullptr) return {};
  std::array<char, 4096> bytes;
  std::string_view script(bytes.data(), std::fread(bytes.data(), 1, bytes.size(), file));
  std::fclose(file);
  const std::size_t command = std::min(script.find("GROUP"), script.find("INPUT"));
  if (command == std::string_view::npos || script.find('\0') != std::string_view::npos) return {};
  script.remove_prefix(std::min(script.find_first_not_of(" (", command + 5), script.size()));
  return std::string(script.substr(0, script.find_first_of(" ,)\r\n")));
}

void* open_shared_object(std::string_view name, bool is_global) {
  constexpr auto lazy = platform::Binding::lazy;
  std::string error;
  if (void* handle = platform::open_library(file_name_of(name).c_str(), lazy, is_global, error)) return handle;
  const std::string real_name = library_in_linker_script(error);
  void* handle = real_name.empty() ? nullptr : platform::open_library(real_name.c_str(), lazy, is_global, error);
  if (handle == nullptr) reject({std::string_view(error)});
  return handle;
}

Userdata* new_library(Context& context, void* handle) {
  Table* known = new_table(context.state);
  Userdata* library = new_userdata(context.state, sizeof handle, 1);
  library->user_values().back() = known;
  store(library->data(), handle);
  set_metatable(context.state, library, &context.table(OwnTable::library_metatable));
  return library;
}

Outcome load_library(Context& context, Call call) {
  const std::string_view name = call.text(1);
  call.check(name.find('\0') == std::string_view::npos, 1, "name has a zero byte");
  void* handle = open_shared_object(name, call[2].is_truthy());
  context.keep_library(handle);
  platform::prepare_own_unwinder();
  return call.result(new_library(context, handle));
}

const Symbol& declared_symbol(const Context& context, std::string_view name) {
  const Symbol* symbol = context.scope.find(name);
  if (symbol == nullptr || symbol->role == Symbol::Role::type_name)
    reject({"missing declaration for symbol '", shortened(name), "'"});
  return *symbol;
}

Value resolve_symbol(Context& context, void* handle, const Symbol& symbol) {
  if (symbol.role == Symbol::Role::constant) return lua_constant(context, *symbol.type, symbol.value);
  std::string error;
  void* address = platform::find_symbol(handle, symbol.link_name.data(), error);
  if (address == nullptr)
    error.empty() ? reject({"undefined symbol: ", shortened(symbol.link_name)}) : reject({std::string_view(error)});
  if (!symbol.type->is(Kind::function)) return Value::light_userdata(address);
  return read(context, {symbol.type, static_cast<std::byte*>(address)});
}

// The entry of the library's table for the second argument.
Value look_up(Context& context, Call call) {
  Userdata* library = call[1].is_userdata() ? call[1].as_userdata() : nullptr;
  if (library == nullptr || library->metatable != &context.table(OwnTable::library_metatable) ||
      library->user_value_count == 0 || !library->user_values().back().is_table()) {
    call.type_error(1, "C library");
  }
  const Value name = call.of_type(2, Type::string);
  Table& known = *library->user_values().back().as_table();
  Value entry = known.get(name);
  if (entry.is_nil()) {
    entry = resolve_symbol(context, load<void*>(library->data()), declared_symbol(context, name.as_string()->view()));
    known.set(context.state, name, entry);
  }
  return entry;
}

Place variable_at(const Context& context, Call call, Value address) {
  return {declared_symbol(context, call.text(2)).type, static_cast<std::byte*>(address.as_pointer())};
}

Outcome index_library(Context& context, Call call) {
  const Value entry = look_up(context, call);
  return call.result(entry.is_light_userdata() ? read(context, variable_at(context, call, entry)) : entry);
}

Outcome assign_to_library(Context& context, Call call) {
  const Value entry = look_up(context, call);
  if (!entry.is_light_userdata()) reject({"attempt to write to constant location"});
  assign(context, variable_at(context, call, entry), call[3]);
  return call.result();
}

}  // namespace

void add_libraries(Context& context, Table& library) {
  Table& metatable = context.table(OwnTable::library_metatable);
  add_function(context, metatable, "__index", index_library);
  add_function(context, metatable, "__newindex", assign_to_library);
  add_function(context, library, "load", load_library);
  set_named(context.state, &library, "C", new_library(context, platform::default_libraries()));
}

}  // namespace perigee::ffi
