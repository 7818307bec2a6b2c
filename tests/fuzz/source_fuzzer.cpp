// Any bytes as a source file, in every dialect. What compiles must pass the chunk verifier, and then runs.
#include "compiler/bytecode/chunk_io.h"
#include "compiler/bytecode/source_file.h"
#include "compiler/codegen/compile.h"
#include "tests/fuzz/sandbox.h"

namespace perigee::fuzz {
namespace {

bool compiles(const Dialect& dialect, std::string_view source) {
  const LoadResult compiled = compile(source, "=fuzz", dialect);
  if (compiled.chunk == nullptr) {
    if (compiled.message.empty()) fail("a syntax error has no message");
    if (compiled.token_offset + compiled.token_size > source.size()) fail("a syntax error lies outside the source");
    return false;
  }
  const std::string bytes = write_chunk(*compiled.chunk->main, false);
  const LoadResult read = read_chunk(bytes, "=fuzz", dialect);
  if (read.chunk == nullptr) fail("the compiler's chunk is refused:", read.message + ' ' + read.advice);
  if (write_chunk(*read.chunk->main, false) != bytes) fail("a chunk changes when it is read and written");
  return true;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string source = decode_source_file(std::string(as_text(data, size)));
  const Dialect& running = *dialects[size / 2 % dialects.size()];
  for (const Dialect* dialect : dialects) {
    if (compiles(*dialect, source) && dialect == &running) run_in_sandboxes(running, source);
  }
  return 0;
}

}  // namespace perigee::fuzz
