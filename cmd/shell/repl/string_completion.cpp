#include "cmd/shell/repl/string_completion.h"

#include <algorithm>
#include <set>

#include "cmd/shell/diagnosis/members.h"
#include "cmd/shell/repl/manual.h"
#include "vm/modules/manual.h"
#include "vm/platform/paths.h"
#include "vm/platform/system/folders.h"
#include "vm/stdlib/auxiliary.h"
#include "vm/stdlib/package/search_paths.h"

namespace perigee::shell {
namespace {

using platform::FileType;
using NameSet = std::set<std::string>;

// `folder` is empty or ends in a slash. Hidden entries need their dot to have been typed.
std::vector<std::string> entries_of(const std::string& folder, std::string_view start) {
  std::vector<std::string> entries = platform::readable_names_in(folder.empty() ? "." : folder);
  if (platform::has_type(folder + "..", FileType::folder)) entries.emplace_back("..");
  std::erase_if(entries, [&](const std::string& name) {
    return !name.starts_with(start) || (name.starts_with('.') && !start.starts_with('.'));
  });
  return entries;
}

// As it is written in a string.
std::string escape_name(std::string_view name, char quote) {
  std::string escaped;
  for (const char byte : name) {
    if (byte == quote || byte == '\\' || byte == '\n' || byte == '\r') escaped += '\\';
    escaped += byte == '\n' ? 'n' : byte == '\r' ? 'r' : byte;
  }
  return escaped;
}

std::string unescape_name(std::string_view typed) {
  std::string name;
  for (std::size_t at = 0; at < typed.size(); ++at) {
    const bool is_escape = typed[at] == '\\';
    if (is_escape && ++at == typed.size()) break;
    name += is_escape && typed[at] == 'n' ? '\n' : is_escape && typed[at] == 'r' ? '\r' : typed[at];
  }
  return name;
}

// Whether an entry of the folder is a module, whose path has that ending.
bool holds_modules(const std::string& folder, std::string_view ending) {
  return std::ranges::any_of(entries_of(folder, ""), [&](const std::string& entry) {
    return entry.ends_with(ending) || has_type(folder + entry + std::string(ending), FileType::file);
  });
}

// For one template of a search path. A folder of modules is offered with its dot.
void add_module_files(NameSet& names, std::string_view pattern, std::string_view parents, std::string_view start) {
  const std::size_t mark = pattern.find('?');
  if (mark == std::string_view::npos) return;
  const std::string before = std::string(pattern.substr(0, mark)) + replace_all(parents, ".", "/");
  const std::string folder = before.substr(0, platform::name_start(before));
  const std::string_view after = pattern.substr(mark + 1);
  for (const std::string& entry : entries_of(folder, before.substr(folder.size()).append(start))) {
    const std::string rest = entry.substr(before.size() - folder.size());
    const std::string stem = rest.substr(0, rest.find('.'));
    if (stem.find_first_of("\"'\\\r\n") != std::string::npos) continue;
    if (has_type(before + stem + replace_all(after, "?", stem), FileType::file)) names.insert(stem);
    if (stem == rest && holds_modules(folder + entry + "/", after)) names.insert(stem + ".");
  }
}

Completions completions_from(const NameSet& names, std::string_view start) {
  Completions found{.is_at_name = true, .typed_size = start.size()};
  for (const std::string& name : names) {
    if (name.starts_with(start)) found.names.push_back(name);
  }
  return found;
}

}  // namespace

Completions complete_module_name(State& state, std::string_view typed) {
  const std::string_view parents = typed.substr(0, typed.rfind('.') + 1);
  const std::string_view start = typed.substr(parents.size());
  NameSet names;
  const auto add_known = [&](std::string_view name) {
    if (!name.starts_with(typed)) return;
    name.remove_prefix(parents.size());
    names.emplace(name.substr(0, std::min(name.find('.'), name.size()) + 1));
  };
  for (const std::string_view name : modules::module_names) add_known(name);
  for (const std::string_view key : {loaded_key, preload_key}) {
    const Value table = find_member(state, state.registry, new_string(state, key));
    KeyValue entry;
    for (std::size_t position = 0; table.is_table() && table.as_table()->next(position, entry);) {
      if (entry.key.is_string()) add_known(entry.key.as_string()->view());
    }
  }
  for (const std::string_view field : {"path", "cpath"}) {
    const Value path = find_member(state, loaded_module(state, "package"), new_string(state, field));
    for (std::string_view rest = path.is_string() ? path.as_string()->view() : ""; !rest.empty();) {
      const std::string_view pattern = rest.substr(0, rest.find(';'));
      add_module_files(names, pattern, parents, start);
      rest.remove_prefix(std::min(pattern.size() + 1, rest.size()));
    }
  }
  return completions_from(names, start);
}

Completions complete_file_name(std::string_view typed, char quote) {
  const std::string_view start = typed.substr(platform::name_start(typed));
  const std::string folder = unescape_name(typed.substr(0, typed.size() - start.size()));
  NameSet names;
  for (const std::string& entry : entries_of(folder, unescape_name(start))) {
    names.insert(escape_name(entry, quote) + (has_type(folder + entry, FileType::folder) ? "/" : ""));
  }
  Completions found = completions_from(names, start);
  found.is_at_name = !found.names.empty();
  return found;
}

}  // namespace perigee::shell
