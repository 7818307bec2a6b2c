#include "vm/jit/log.h"

#include <fcntl.h>
#include <unistd.h>

#include <cstdio>

#include "compiler/bytecode/names.h"

namespace perigee::jit {
namespace {

std::string place_at(const Proto& proto, int line) {
  return short_source(proto.source.value_or("=?")).str().append(":").append(std::to_string(line));
}

std::string describe(const Profile& profile, int loop) {
  const Function& function = profile.function;
  if (loop != no_loop) return "loop at " + place_of(function, profile.instruction(loop));
  return "function at " + place_at(*function.proto, function.proto->line_defined);
}

}  // namespace

std::string place_of(const Function& function, Instruction* pc) {
  const Proto& proto = *function.proto;
  return place_at(proto, proto.lines.empty() ? proto.line_defined : proto.lines[function.proto_pc(pc)]);
}

std::string describe(const Code& code) {
  return describe(*code.profile, code.is_for_loop ? code.entry_index : no_loop);
}

void log(std::string_view event, const Profile& profile, int loop, std::string_view detail) noexcept {
  try {
    const std::string line =
        std::string("jit: ").append(event).append(" ").append(describe(profile, loop)).append(": ").append(detail);
    std::fprintf(stderr, "%s\n", line.c_str());
  } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): the line is lost, and nothing else
  }
}

void log(std::string_view event, const Code& code, std::string_view detail) noexcept {
  log(event, *code.profile, code.is_for_loop ? code.entry_index : no_loop, detail);
}

void add_to_perf_map(const Code& code) {
  const std::string path = "/tmp/perf-" + std::to_string(getpid()) + ".map";
  const int file = open(path.c_str(), O_WRONLY | O_CREAT | O_APPEND | O_NOFOLLOW | O_CLOEXEC, 0644);
  if (file < 0) return;
  dprintf(file, "%zx %zx %s\n", reinterpret_cast<std::size_t>(code.memory.bytes.data()), code.memory.bytes.size(),
          describe(code).c_str());
  close(file);
}

}  // namespace perigee::jit
