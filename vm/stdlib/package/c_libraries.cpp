#include "vm/stdlib/package/c_libraries.h"

#include <optional>
#include <utility>
#include <vector>

#include "vm/platform/libraries.h"
#include "vm/platform/memory_files.h"
#include "vm/platform/paths.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/c_functions.h"
#include "vm/stdlib/carried_code.h"
#include "vm/stdlib/carried_files.h"
#include "vm/stdlib/descriptors.h"
#include "vm/stdlib/library.h"
#include "vm/stdlib/package/search_paths.h"
#include "vm/stdlib/rules/package.h"

namespace perigee {
namespace {

std::optional<std::string_view> find_carried_image(State& state, std::string_view path) {
  for (const CarriedCode::Library& library : state.attachment<CarriedCode>().c_libraries) {
    if (library.origin == path) return library.bytes;
  }
  // The dynamic linker looks for a bare name in the system's folders, and not in the working folder.
  if (path.find_first_of(platform::separators) == std::string_view::npos) return std::nullopt;
  const CarriedFile* file = state.attachment<CarriedFiles>().find(path);
  return file != nullptr ? std::optional(file->bytes) : std::nullopt;
}

// Null, with the reason in `failure`, if it cannot be loaded.
void* load_library(State& state, const std::string& path, bool shares_symbols, std::string& failure) {
  if (const auto prepare = std::exchange(state.attachment<CFunctionBridge>().before_first_library, nullptr))
    prepare(state);
  const auto image = find_carried_image(state, path);
  void* library = image ? platform::load_library_image(*image, shares_symbols, failure)
                        : platform::open_library(path.c_str(), platform::Binding::at_once, shares_symbols, failure);
  const auto objection_to = state.attachment<CFunctionBridge>().objection_to_library;
  if (library == nullptr || objection_to == nullptr || (failure = objection_to(library)).empty()) return library;
  platform::close_library(library);
  return nullptr;
}

// Closes the libraries when the state ends, which is after its last finalizer.
class OpenLibraries : public Attachment {
 public:
  OpenLibraries() = default;
  OpenLibraries(const OpenLibraries&) = delete;
  OpenLibraries& operator=(const OpenLibraries&) = delete;
  ~OpenLibraries() override {
    for (; !entries_.empty(); entries_.pop_back()) platform::close_library(entries_.back().handle);
  }

  [[nodiscard]] void* find(const std::string& path) const {
    for (const Entry& entry : entries_) {
      if (entry.path == path) return entry.handle;
    }
    return nullptr;
  }

  void* open(State& state, const std::string& path, bool shares_symbols, std::string& failure) {
    // The entry is ready first, so that lack of memory cannot leak the library.
    entries_.reserve(entries_.size() + 1);
    Entry entry{path, nullptr};
    entry.handle = load_library(state, path, shares_symbols, failure);
    return entry.handle != nullptr ? entries_.emplace_back(std::move(entry)).handle : nullptr;
  }

 private:
  struct Entry {
    std::string path;
    void* handle;
  };

  std::vector<Entry> entries_;
};

// C modules look themselves up in this table, by path and by position.
void list_in_registry(Call call, const std::string& path, void* library) {
  State& state = call.state();
  Table* libraries = push_subtable(call.thread(), state.registry, rule::c_libraries_key(state.dialect));
  set_named(state, libraries, path, Value::light_userdata(library));
  libraries->set_integer(state, libraries->length(state) + 1, Value::light_userdata(library));
  call.thread().pop();
}

LinkStatus push_linker_error(Call call, LinkStatus status, const char* reason) {
  call.push(call.new_string(reason));
  return status;
}

}  // namespace

LinkStatus push_c_function(Call call, const char* path, const char* symbol) {
  State& state = call.state();
  const Unwinding unwinding(state);
  const bool only_links = symbol[0] == '*' && rule::loadlib_links_only(state.dialect);
  auto& libraries = state.attachment<OpenLibraries>();
  void* library = libraries.find(path);
  if (library == nullptr) {
    std::string failure;
    open_descriptor(call.thread(), [&] {
      library = libraries.open(state, path, only_links, failure);
      // The dynamic linker does not set errno.
      if (library == nullptr) errno = platform::has_free_descriptor() ? 0 : EMFILE;
      return library != nullptr;
    });
    if (library == nullptr) return push_linker_error(call, LinkStatus::no_library, failure.c_str());
    list_in_registry(call, path, library);
  }
  if (only_links) {
    call.push(Value::boolean(true));
    return LinkStatus::ok;
  }

  std::string failure = "the symbol is null";
  const auto function = reinterpret_cast<CFunction>(platform::find_symbol(library, symbol, failure));
  if (function == nullptr) return push_linker_error(call, LinkStatus::no_function, failure.c_str());
  const auto to_lua_function = state.attachment<CFunctionBridge>().to_lua_function;
  if (to_lua_function == nullptr) {
    call.push(call.new_string("dynamic libraries not enabled; check your Lua installation"));
    return LinkStatus::no_c_api;
  }
  call.push(to_lua_function(state, function));
  return LinkStatus::ok;
}

LinkStatus push_module_opener(Call call, const char* path, std::string_view module) {
  const Unwinding unwinding(call.state());
  const std::string name = replace_all(module, ".", "_");
  // A hyphen sets off a version: after the name as in "lib-v2", or before it as in Lua 5.1's "v2-lib".
  const std::size_t hyphen = name.find('-');
  if (hyphen == std::string::npos || rule::version_may_follow_name(call.state().dialect)) {
    const LinkStatus status = push_c_function(call, path, ("luaopen_" + name.substr(0, hyphen)).c_str());
    if (status != LinkStatus::no_function || hyphen == std::string::npos) return status;
    call.thread().pop();
  }
  return push_c_function(call, path, ("luaopen_" + name.substr(hyphen + 1)).c_str());
}

}  // namespace perigee
