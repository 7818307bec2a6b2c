// Loading a chunk from text or from a file, with the result on the stack.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "vm/runtime/state.h"

namespace perigee {

enum class LoadStatus : std::uint8_t { ok, syntax_error, memory_error, file_error };

struct SourceFile {
  explicit SourceFile(Memory& memory = system_memory()) : storage(memory) {}

  std::string chunk_name;
  Buffer<char> storage;
  std::string_view bytes;  // in `storage`, as decode_source_file gives them
  std::string failure;     // "cannot open ...", or empty
  int error_number = 0;
};

// Reads standard input if `path` is null. Throws std::bad_alloc for a file of more than `largest_size` bytes.
SourceFile read_source_file(const char* path, std::size_t largest_size, Memory& memory = system_memory());

// A reader need not end after a whole binary chunk, nor after source with an error that no further text could mend.
// This looks for either while its pieces are gathered: after each of the first few bytes, and then now and then.
class EndlessInputCheck {
 public:
  bool has_seen_enough(State& state, std::string_view bytes);

 private:
  bool has_first_piece_ = false;
  std::size_t next_size_ = std::size_t{4} << 20;
};

// Each pushes the chunk's function or the error's message. The details of a syntax error are in Host::load_failure.
LoadStatus load_text(Thread& thread, std::string_view bytes, std::string_view chunk_name, std::string_view mode = "bt");
LoadStatus load_source_file(Thread& thread, const SourceFile& file, std::string_view mode = "bt");
// What the executable carries goes before the file system.
LoadStatus load_file(Thread& thread, const char* path, std::string_view mode = "bt");

}  // namespace perigee
