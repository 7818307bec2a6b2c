// luac: compiles Lua source into a binary chunk, and lists or checks chunks.
#include <cstdio>
#include <cstdlib>
#include <new>
#include <string>
#include <vector>

#include "cmd/luac/compilation.h"
#include "cmd/luac/options.h"
#include "cmd/shell/diagnostics/advice.h"
#include "cmd/shell/files/failure.h"
#include "cmd/shell/files/files.h"
#include "cmd/shell/identity.h"
#include "compiler/bytecode/listing.h"
#include "vm/platform/c_runtime.h"

namespace perigee::shell::luac {
namespace {

void print(std::string_view text) { write_file(std::string(standard_stream), text); }

void run(const std::string& program, std::span<const std::string> arguments) {
  const Options options = parse_options(program, arguments);
  if (!options.help.empty()) return print(options.help);
  if (options.shows_version) print(version_banner(choose_dialect(options, program)) + "\n");
  if (options.inputs.empty()) return;

  Compilation compilation(options, program);
  if (options.listing_detail > 0) print(list_functions(compilation.main(), options.listing_detail > 1));
  if (options.output) std::move(compilation).write(*options.output);
}

void report(const std::string& program, const Failure& failure) {
  std::fprintf(stderr, "%s: %s\n", program.c_str(), failure.message.c_str());
  print_advice(program, failure.advice);
  if (failure.shows_usage) std::fputs(usage(program).c_str(), stderr);
}

}  // namespace
}  // namespace perigee::shell::luac

int main(int argc, char** argv) {
  perigee::platform::prepare_console();
  const std::string program = argc > 0 && *argv[0] != '\0' ? argv[0] : "luac";
  try {
    perigee::shell::luac::run(program, std::vector<std::string>(argv + (argc > 0 ? 1 : 0), argv + argc));
    return EXIT_SUCCESS;
  } catch (const perigee::shell::Failure& failure) {
    perigee::shell::luac::report(program, failure);
  } catch (const std::bad_alloc&) {
    perigee::shell::luac::report(program, {"not enough memory"});
  }
  return EXIT_FAILURE;
}
