#include "vm/modules/manual.h"

#include <algorithm>

namespace perigee::modules {
namespace {

// One text, since an array of entries would need relocations at every start.
constexpr std::string_view manual_text =
    R"(perigee.fs.read(path)|Returns all the bytes of a file.
perigee.fs.write(path, text)|Makes a file, or replaces it atomically and keeps its mode.
perigee.fs.walk(folder [, options])|Iterates over the paths below a folder, and their types.
perigee.fs.script_folder()|Returns the folder of the running script's real file.
perigee.json.decode(text)|Returns the value of a JSON text, or raises an error with the line and column.
perigee.json.encode(value [, options])|Returns a value as JSON. The options are sort_keys and indent.
perigee.json.null|Stands for JSON's null.
perigee.process.run(command)|Runs a program without a shell, and returns a table with code, stdout and stderr.
child:wait([seconds])|Closes the child's input, waits for its end, and returns a table with its code.
perigee.time.monotonic()|Returns the seconds on a clock that is never set.
perigee.time.now()|Returns the seconds since 1970, with a fraction.
perigee.time.sleep(seconds)|Waits for that long.
)";

}  // namespace

std::vector<ManualEntry> manual_entries() {
  std::vector<ManualEntry> entries;
  for (std::string_view rest = manual_text; !rest.empty();) {
    const std::string_view line = rest.substr(0, rest.find('\n'));
    rest.remove_prefix(line.size() + 1);
    const std::size_t bar = line.find('|');
    const std::size_t name_end = std::min(line.find('('), bar);
    entries.push_back({line.substr(0, name_end), line.substr(name_end, bar - name_end), line.substr(bar + 1)});
  }
  return entries;
}

}  // namespace perigee::modules
