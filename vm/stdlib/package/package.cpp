// The package library: `require` and its searchers. These have the table `package` as their upvalue.
#include <array>
#include <string>

#include "compiler/dialect/execution.h"
#include "vm/runtime/conversions.h"
#include "vm/runtime/environments.h"
#include "vm/runtime/indexing.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/carried_code.h"
#include "vm/stdlib/chunk_loading.h"
#include "vm/stdlib/legacy/legacy.h"
#include "vm/stdlib/library.h"
#include "vm/stdlib/package/builtin_modules.h"
#include "vm/stdlib/package/c_libraries.h"
#include "vm/stdlib/package/search_paths.h"
#include "vm/stdlib/rules/luajit.h"
#include "vm/stdlib/rules/package.h"

namespace perigee {
namespace {

Value package_field(Call call, std::string_view name) {
  return get_field(call.thread(), call.function().upvalues()[0], name);
}

Value push_registry_field(Call call, std::string_view name) {
  call.push(get_field(call.thread(), call.state().registry, name));
  return call.thread().top[-1];
}

// Searchers.

// Pushes the module's file, or a report.
bool search_for_module(Call call, std::string_view module, std::string_view path_field) {
  String* path = to_string(call.state(), package_field(call, path_field));
  if (path == nullptr) call.error({"'package.", path_field, "' must be a string"});
  call.push(path);
  return search_path(call.thread(), {module}, before_zero(path->view()));
}

const char* top_text(Call call) { return c_string(call.state(), call.thread().top[-1].as_string()); }

// The file's path is on the stack, and above it the loader or the reason why there is none.
Outcome found_in_file(Call call, bool is_loaded) {
  const Value file = call.thread().top[-2];
  if (!is_loaded) {
    call.error({"error loading module '", c_text(call, 1), "' from file '", file.as_string()->view(), "':\n\t",
                top_text(call)});
  }
  if (!rule::loader_gets_origin(call.state().dialect)) return Outcome::results(1);
  call.push(file);
  return Outcome::results(2);
}

Value push_preloaded(Call call) {
  if (rule::preload_is_in_registry(call.state().dialect)) return push_registry_field(call, preload_key);
  call.push(package_field(call, "preload"));
  if (!call.thread().top[-1].is_table()) call.error("'package.preload' must be a table");
  return call.thread().top[-1];
}

Outcome search_preloaded(Call call) {
  const std::string_view module = c_text(call, 1);
  Value loader = get_field(call.thread(), push_preloaded(call), module);
  if (const Builtin open = loader.is_nil() ? BuiltinModules::opener_of(call.state(), module) : nullptr)
    loader = new_native_function(call.state(), open);
  if (loader.is_nil())
    return call.result(call.join({report_start(call.state()), "no field package.preload['", module, "']"}));
  call.push(loader);
  if (!rule::require_returns_origin(call.state().dialect)) return Outcome::results(1);
  call.push(call.new_string(":preload:"));
  return Outcome::results(2);
}

Outcome search_lua_file(Call call) {
  if (!search_for_module(call, c_text(call, 1), "path")) return Outcome::results(1);
  return found_in_file(call, load_file(call.thread(), top_text(call)) == LoadStatus::ok);
}

Outcome search_c_library(Call call) {
  const std::string_view module = c_text(call, 1);
  if (!search_for_module(call, module, "cpath")) return Outcome::results(1);
  return found_in_file(call, push_module_opener(call, top_text(call), module) == LinkStatus::ok);
}

// Looks for "a.b" in the library of "a".
Outcome search_root_library(Call call) {
  const std::string_view module = c_text(call, 1);
  const std::size_t dot = module.find('.');
  if (dot == std::string_view::npos) return call.result();
  if (!search_for_module(call, module.substr(0, dot), "cpath")) return Outcome::results(1);
  const char* file = top_text(call);
  const LinkStatus status = push_module_opener(call, file, module);
  if (status != LinkStatus::no_function) return found_in_file(call, status == LinkStatus::ok);
  return call.result(call.join({report_start(call.state()), "no module '", module, "' in file '", file, "'"}));
}

// Pushes the path that the carried library of `module` had, if there is one.
bool search_for_carried(Call call, std::string_view module) {
  for (const CarriedCode::Library& library : call.state().attachment<CarriedCode>().c_libraries) {
    if (library.module != module) continue;
    call.push(call.new_string(library.origin));
    return true;
  }
  return false;
}

// Does for carried libraries what the last two searchers do for files.
Outcome search_carried_library(Call call) {
  const std::string_view module = c_text(call, 1);
  const bool has_own_library = search_for_carried(call, module);
  if (!has_own_library && !search_for_carried(call, module.substr(0, module.find('.')))) return call.result();
  const LinkStatus status = push_module_opener(call, top_text(call), module);
  if (!has_own_library && status == LinkStatus::no_function) return call.result();
  return found_in_file(call, status == LinkStatus::ok);
}

// require.

// Pushes the loader from the first searcher that has one, and the origin that came with it.
void push_loader(Call call, String* module) {
  Thread& thread = call.thread();
  const std::string_view field = rule::searchers_field(call.state().dialect);
  const Rooted searchers(call.state(), package_field(call, field));
  if (!searchers.value.is_table()) call.error({"'package.", field, "' must be a table"});
  TextBuffer reports(call.state());
  for (std::int64_t turn = 1;; ++turn) {
    const Value searcher = searchers.value.as_table()->get_integer(turn);
    if (searcher.is_nil()) break;
    call.push(searcher);
    call.push(module);
    call_function(thread, 1, 2);
    if (thread.top[-2].is_function()) return;
    if (const String* text = to_string(call.state(), thread.top[-2])) {
      if (rule::require_separates_reports(call.state().dialect)) reports.append(report_separator);
      reports.append(text->view());
    }
    thread.top -= 2;
  }
  call.error({"module '", module->view(), "' not found:", before_zero(reports.view())});
}

// What package.loaded has for a module that is loading, in the dialects that mark it.
Value loading_mark() {
  static constexpr char identity = 0;
  return Value::light_userdata(const_cast<char*>(&identity));
}

Outcome package_require(Call call) {
  Thread& thread = call.thread();
  String* module = call.string(1);
  if (const std::string_view name = before_zero(module->view()); name.size() < module->length) {
    module = call.new_string(name);
    call.push(module);
  }
  const Value loaded = push_registry_field(call, loaded_key);
  if (const Value known = index(thread, loaded, module); known.is_truthy()) {
    if (known.is_identical(loading_mark()))
      call.error({"loop or previous error loading module '", module->view(), "'"});
    return call.result(known);
  }

  push_loader(call, module);
  const Value loader = thread.top[-2];
  const Value origin = thread.top[-1];
  const Dialect& dialect = call.state().dialect;
  const Value unset = rule::require_marks_loading(dialect) ? loading_mark() : Value();
  if (!unset.is_nil()) set_index(thread, loaded, module, unset);
  Rooted value(call.state(), rule::loader_gets_origin(dialect) ? call_function(thread, loader, {call.slot(1), origin})
                                                               : call_function(thread, loader, {module}));
  if (!value.value.is_nil()) set_index(thread, loaded, module, value.value);
  value.value = index(thread, loaded, module);
  if (unset.is_nil() ? value.value.is_nil() : value.value.is_identical(unset)) {
    value.value = Value::boolean(true);
    set_index(thread, loaded, module, value.value);
  }
  return rule::require_returns_origin(dialect) ? call.result(value.value, origin) : call.result(value.value);
}

Outcome package_loadlib(Call call) {
  const char* path = c_text(call, 1);
  const LinkStatus status = push_c_function(call, path, c_text(call, 2));
  if (status == LinkStatus::ok) return Outcome::results(1);
  const char* stage = status == LinkStatus::no_library ? "open" : status == LinkStatus::no_function ? "init" : "absent";
  const Value reason = call.thread().top[-1];
  return call.result(Value(), reason, call.new_string(stage));
}

Outcome package_searchpath(Call call) {
  // Of several bad arguments, stock Lua blames the last.
  const std::string_view folder_separator = c_text_or(call, 4, platform::folder_separator);
  const std::string_view separator = c_text_or(call, 3, ".");
  const std::string_view path = c_text(call, 2);
  if (search_path(call.thread(), {c_text(call, 1), separator, folder_separator}, path)) return Outcome::results(1);
  return call.result(Value(), call.thread().pop());
}

constexpr auto package_functions = std::to_array<LibraryFunction>({
    {"loadlib", package_loadlib},
});

constexpr std::array<Builtin, 3> file_searchers{search_lua_file, search_c_library, search_root_library};

}  // namespace

Outcome open_package(Call call) {
  Thread& thread = call.thread();
  State& state = call.state();
  Table* package = push_standard_library(call, "package", package_functions, 9);
  const Dialect& dialect = state.dialect;
  if (rule::has_searchpath(dialect)) add_function(state, package, {"searchpath", package_searchpath});
  const auto with_package = [&](Builtin builtin) {
    NativeFunction* function = new_native_function(state, builtin, 1);
    function->upvalues()[0] = package;
    // The functions of C modules inherit it, so what they store in their environment stays out of the globals.
    if (rule::has_function_environments(dialect)) set_environment(state, function, package);
    return function;
  };

  Table* searchers = new_table(state, 1 + file_searchers.size());
  set_named(state, package, rule::searchers_field(dialect), searchers);
  const auto add_searcher = [&](Builtin searcher) {
    searchers->set_integer(state, searchers->length(state) + 1, with_package(searcher));
  };
  add_searcher(search_preloaded);
  if (!state.attachment<CarriedCode>().c_libraries.empty()) add_searcher(search_carried_library);
  for (const Builtin searcher : file_searchers) add_searcher(searcher);
  set_named(state, package, "path", call.new_string(initial_search_path(state, ModuleLanguage::lua)));
  set_named(state, package, "cpath", call.new_string(initial_search_path(state, ModuleLanguage::c)));
  set_named(state, package, "config",
            call.join({platform::folder_separator, "\n;\n?\n!\n-", rule::config_ends_line(dialect) ? "\n" : ""}));
  set_named(state, package, "loaded", push_subtable(thread, state.registry, loaded_key));
  const bool is_shared = rule::preload_is_in_registry(dialect) || rule::preload_starts_in_registry(dialect);
  set_named(state, package, "preload",
            is_shared ? push_subtable(thread, state.registry, preload_key) : new_table(state));
  push_subtable(thread, state.registry, rule::c_libraries_key(dialect));
  if (rule::has_module_function(dialect)) {
    set_named(state, package, "loaders", searchers);
    legacy::add_module_functions(thread, package);
  }
  set_field(thread, state.globals(), "require", with_package(package_require));
  return call.result(package);
}

}  // namespace perigee
