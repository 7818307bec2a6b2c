// Any bytes as a binary chunk. What passes the verifier is listed, written again and run.
#include <random>

#include "compiler/bytecode/chunk_io.h"
#include "compiler/bytecode/listing.h"
#include "compiler/bytecode/verifier.h"
#include "tests/fuzz/sandbox.h"

extern "C" std::size_t LLVMFuzzerMutate(std::uint8_t* data, std::size_t size, std::size_t largest_size);

namespace perigee::fuzz {
namespace {

LoadResult read_any(std::string_view bytes) {
  const Dialect* dialect = dialect_of_chunk(bytes);
  return read_chunk(bytes, "=fuzz", dialect != nullptr ? *dialect : default_dialect);
}

// Changes an instruction of one of the functions, or puts another one in its place.
void mutate_code(const Proto& main, std::minstd_rand& random) {
  const Proto* proto = &main;
  while (!proto->children.empty() && random() % 3 != 0) proto = proto->children[random() % proto->children.size()];
  const auto any_word = [&]() -> std::uint32_t& {
    return const_cast<std::uint32_t&>(proto->code[random() % proto->code.size()]);
  };
  std::uint32_t& word = any_word();
  // Where the operands of the formats start.
  constexpr auto operand_shifts = std::to_array({6, 7, 14, 15, 16, 23, 24});
  const std::uint32_t small_step = (1 + random() % 3) << operand_shifts[random() % operand_shifts.size()];
  switch (random() % 5) {
    case 0: word = any_word(); break;
    case 1: std::swap(word, any_word()); break;
    case 2: word ^= random() % 128; break;
    case 3: word += small_step; break;
    default: word -= small_step; break;
  }
}

}  // namespace

// Most changes of bytes stop at the reader, so half of the time this looks for a change of code that the verifier
// takes.
extern "C" std::size_t LLVMFuzzerCustomMutator(std::uint8_t* data, std::size_t size, std::size_t largest_size,
                                               unsigned seed) {
  std::minstd_rand random(seed);
  for (int attempts = seed % 2 == 0 ? 8 : 0; attempts > 0; --attempts) {
    const LoadResult original = read_any(as_text(data, size));
    if (original.chunk == nullptr) break;
    mutate_code(*original.chunk->main, random);
    if (find_flaw(*original.chunk->main)) continue;  // only sound code can be written
    const std::string bytes = write_chunk(*original.chunk->main, random() % 8 == 0);
    if (bytes.size() <= largest_size && read_any(bytes).chunk != nullptr) {
      return bytes.copy(reinterpret_cast<char*>(data), largest_size);
    }
  }
  return LLVMFuzzerMutate(data, size, largest_size);
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view bytes = as_text(data, size);
  const LoadResult result = read_any(bytes);
  if (result.chunk == nullptr) {
    if (result.message.empty()) fail("a refusal has no message");
    return 0;
  }
  const Proto& main = *result.chunk->main;
  if (result.chunk->arena.reserved_bytes() > 4096 + 64 * size) fail("a chunk takes far more memory than its size");
  if (list_functions(main, true).empty()) fail("a chunk has no listing");
  if (read_any(write_chunk(main, false)).chunk == nullptr) fail("a chunk is refused once it is written again");
  run_in_sandboxes(*main.dialect, bytes);
  return 0;
}

}  // namespace perigee::fuzz
