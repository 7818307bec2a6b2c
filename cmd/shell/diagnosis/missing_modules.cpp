#include "cmd/shell/diagnosis/missing_modules.h"

#include <algorithm>

#include "cmd/shell/diagnosis/members.h"
#include "vm/platform/paths.h"
#include "vm/platform/system/raw_files.h"

namespace perigee::shell {

std::string hint_for_missing_module(State& state, std::string_view message) {
  constexpr std::string_view opening = "module '";
  const std::size_t end = message.find("' not found:");
  const std::size_t start = message.rfind(opening, end);
  if (end == std::string_view::npos || start == std::string_view::npos) return {};
  std::string stem(message.substr(start + opening.size(), end - start - opening.size()));
  std::ranges::replace(stem, '.', '/');

  const Value arguments = find_member(state, state.globals(), new_string(state, "arg"));
  const Value script = find_member(state, arguments, Value::integer(0));
  if (!script.is_string()) return {};
  const std::string_view path = script.as_string()->view();
  for (const char* ending : {".lua", "/init.lua"}) {
    const std::string file = std::string(path.substr(0, platform::name_start(path))) + stem + ending;
    if (!platform::may_read_file(file)) continue;
    return file + " lies beside the script, where 'require' does not look; first add\n" +
           "      package.path = arg[0]:gsub('" + (platform::is_windows ? R"([^/\\])" : "[^/]") + "*$', '?" + ending +
           ";', 1) .. package.path";
  }
  return {};
}

}  // namespace perigee::shell
