#include "vm/jit/tiering/log.h"

#include <cstdio>

#include "compiler/bytecode/names.h"

namespace perigee::jit {
namespace {

std::string source_line(const Proto& proto, int line) {
  return short_source(proto.source.value_or("=?")).str().append(":").append(std::to_string(line));
}

std::string describe_entry(const Profile& profile, int loop) {
  const Function& function = profile.function;
  if (loop != no_loop) return "loop at " + source_line_of(function, profile.instruction(loop));
  return describe(function);
}

template <typename Compose>
void try_to_print(Compose line) noexcept {
  try {
    std::fprintf(stderr, "jit: %s\n", line().c_str());
  } catch (const std::bad_alloc&) {  // NOLINT(bugprone-empty-catch): the line is lost, and nothing else
  }
}

}  // namespace

std::string source_line_of(const Function& function, Instruction* pc) {
  const Proto& proto = *function.proto;
  return source_line(proto, proto.lines.empty() ? proto.line_defined : proto.lines[function.proto_pc(pc)]);
}

std::string describe(const Function& function) {
  return "function at " + source_line(*function.proto, function.proto->line_defined);
}

void log(std::string_view event, const Function& function, std::string_view detail) noexcept {
  try_to_print([&] { return std::string(event).append(" ").append(describe(function)).append(": ").append(detail); });
}

void log_baseline(const Function& function, std::size_t size) noexcept {
  try_to_print(
      [&] { return "compiled " + describe(function) + ": " + std::to_string(size) + " bytes of baseline code"; });
}

std::string describe(const Code& code) {
  return describe_entry(*code.profile, code.is_osr ? code.entry_index : no_loop);
}

void log(std::string_view event, const Profile& profile, int loop, std::string_view detail) noexcept {
  try_to_print(
      [&] { return std::string(event).append(" ").append(describe_entry(profile, loop)).append(": ").append(detail); });
}

void log(std::string_view event, const Code& code, std::string_view detail) noexcept {
  log(event, *code.profile, code.is_osr ? code.entry_index : no_loop, detail);
}

}  // namespace perigee::jit
