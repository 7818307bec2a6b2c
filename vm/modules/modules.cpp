#include "vm/modules/modules.h"

namespace perigee::modules {

Builtin find_opener(std::string_view name) {
  if (name == "perigee.fs") return open_fs;
  if (name == "perigee.json") return open_json;
  if (name == "perigee.process") return open_process;
  if (name == "perigee.time") return open_time;
  return nullptr;
}

}  // namespace perigee::modules
