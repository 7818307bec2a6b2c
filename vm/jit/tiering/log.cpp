#include "vm/jit/tiering/log.h"

#include <cstdio>

#include "compiler/bytecode/names.h"

namespace perigee::jit {
namespace {

std::string source_line(const Proto& proto, int line) {
  return short_source(proto.source.value_or("=?")).str().append(":").append(std::to_string(line));
}

std::string describe(const Profile& profile, int loop) {
  const Function& function = profile.function;
  if (loop != no_loop) return "loop at " + source_line_of(function, profile.instruction(loop));
  return "function at " + source_line(*function.proto, function.proto->line_defined);
}

}  // namespace

std::string source_line_of(const Function& function, Instruction* pc) {
  const Proto& proto = *function.proto;
  return source_line(proto, proto.lines.empty() ? proto.line_defined : proto.lines[function.proto_pc(pc)]);
}

std::string describe(const Code& code) { return describe(*code.profile, code.is_osr ? code.entry_index : no_loop); }

void log(std::string_view event, const Profile& profile, int loop, std::string_view detail) noexcept {
  try {
    const std::string line =
        std::string("jit: ").append(event).append(" ").append(describe(profile, loop)).append(": ").append(detail);
    std::fprintf(stderr, "%s\n", line.c_str());
  } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): the line is lost, and nothing else
  }
}

void log(std::string_view event, const Code& code, std::string_view detail) noexcept {
  log(event, *code.profile, code.is_osr ? code.entry_index : no_loop, detail);
}

}  // namespace perigee::jit
