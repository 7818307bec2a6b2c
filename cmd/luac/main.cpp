// luac: compiles Lua source into a binary chunk, and lists or checks chunks.
#include <cstdio>
#include <cstdlib>
#include <new>
#include <string>
#include <vector>

#include "cmd/luac/options.h"
#include "cmd/shell/bundles/bundle.h"
#include "cmd/shell/bundles/combine.h"
#include "cmd/shell/bundles/executable.h"
#include "cmd/shell/diagnostics/advice.h"
#include "cmd/shell/files/failure.h"
#include "cmd/shell/files/files.h"
#include "cmd/shell/identity.h"
#include "compiler/bytecode/chunk_io.h"
#include "compiler/bytecode/listing.h"
#include "compiler/bytecode/source_file.h"

namespace perigee::shell::luac {
namespace {

using Chunks = std::vector<std::unique_ptr<Chunk>>;

void print(std::string_view text) { write_file(std::string(standard_stream), text); }

// --std decides, then the program's name, then a chunk that is the first input. For a listing, the chunk goes before
// the name.
const Dialect& choose_dialect(const Options& options, std::string_view program, std::string_view first_input) {
  const Dialect* of_chunk = dialect_of_chunk(first_input);
  const Dialect* of_listed_chunk = options.listing_detail > 0 ? of_chunk : nullptr;
  for (const Dialect* dialect : {options.dialect, of_listed_chunk, dialect_of_program(program), of_chunk}) {
    if (dialect != nullptr) return *dialect;
  }
  return default_dialect;
}

// Adds a file to `chunks`, in the dialect of the first.
const Proto& load_input(const Options& options, std::string_view program, const std::string& path, Chunks& chunks) {
  const std::string bytes = decode_source_file(read_file(path));
  const std::string name = path == standard_stream ? "=stdin" : "@" + path;
  const Dialect& dialect = chunks.empty() ? choose_dialect(options, program, bytes) : *chunks.front()->main->dialect;
  LoadResult result =
      is_binary_chunk(bytes) ? read_chunk(bytes, name, dialect) : compile_and_advise(bytes, name, dialect);
  if (result.chunk == nullptr) throw Failure{result.message, result.advice};
  return *chunks.emplace_back(std::move(result.chunk))->main;
}

// The last chunk is the whole program, and refers to the others.
Chunks load_program(const Options& options, const std::string& program) {
  Chunks chunks;
  const auto load = [&](const std::string& path) -> const Proto& { return load_input(options, program, path, chunks); };
  const auto note = [&](const std::string& text) { std::fprintf(stderr, "%s: %s\n", program.c_str(), text.c_str()); };
  for (const std::string& path : options.inputs) load(path);
  if (options.bundles) {
    chunks.push_back(bundle({*chunks.front()->main, options.inputs.front(), options.included_modules, load, note}));
  } else if (chunks.size() > 1) {
    chunks.push_back(combine(chunks));
  }
  return chunks;
}

void run(const std::string& program, std::span<const std::string> arguments) {
  const Options options = parse_options(program, arguments);
  if (!options.help.empty()) return print(options.help);
  if (options.shows_version) print(version_banner(choose_dialect(options, program, {})) + "\n");
  if (options.inputs.empty()) return;

  const Chunks chunks = load_program(options, program);
  const Proto& main = *chunks.back()->main;
  if (options.listing_detail > 0) print(list_functions(main, options.listing_detail > 1));
  if (!options.output) return;
  const std::string chunk = write_chunk(main, options.strips);
  write_file(*options.output, options.makes_executable ? make_executable(chunk) : chunk, options.makes_executable);
}

void report(const std::string& program, const Failure& failure) {
  std::fprintf(stderr, "%s: %s\n", program.c_str(), failure.message.c_str());
  print_advice(program, failure.advice);
  if (failure.shows_usage) std::fputs(usage(program).c_str(), stderr);
}

}  // namespace
}  // namespace perigee::shell::luac

int main(int argc, char** argv) {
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
