#include "vm/stdlib/chunk_loading.h"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>
#include <new>
#include <optional>
#include <utility>

#include "compiler/bytecode/chunk_io.h"
#include "compiler/bytecode/source_file.h"
#include "vm/platform/c_runtime.h"
#include "vm/platform/conventions.h"
#include "vm/runtime/hooks.h"
#include "vm/runtime/loading.h"
#include "vm/stdlib/carried_code.h"
#include "vm/stdlib/carried_files.h"
#include "vm/stdlib/descriptors.h"
#include "vm/stdlib/host.h"

namespace perigee {
namespace {

// A chunk may be binary, or UTF-16, so Windows must not translate line ends. The lexer takes any kind.
class ChunkStream {
 public:
  explicit ChunkStream(const char* path) : file_(path != nullptr ? std::fopen(path, "rb") : stdin) {
    // A console ends its input with Ctrl-Z only in text mode.
    if (platform::is_windows && file_ == stdin && !platform::is_terminal(stdin))
      was_binary_ = platform::set_binary(stdin, true);
  }
  ChunkStream(const ChunkStream&) = delete;
  ChunkStream& operator=(const ChunkStream&) = delete;
  ~ChunkStream() {
    if (!was_binary_) platform::set_binary(file_, false);
    if (file_ != nullptr && file_ != stdin) std::fclose(file_);
  }

  [[nodiscard]] std::FILE* get() const { return file_; }

 private:
  std::FILE* file_;
  bool was_binary_ = true;
};

// One byte more than a regular file has, so that the first read meets its end.
std::size_t first_read_size(std::FILE* file) {
  const std::optional<std::uint64_t> size = platform::size_of_regular_file(file);
  return size ? *size + 1 : BUFSIZ;
}

LoadStatus out_of_memory(Thread& thread) {
  thread.push(thread.state.out_of_memory_message);
  return LoadStatus::memory_error;
}

std::optional<CarriedFile> find_carried_source(State& state, std::string_view path) {
  for (const CarriedCode::Script& script : state.attachment<CarriedCode>().scripts) {
    if (script.name == path) return CarriedFile{.bytes = script.bytes};
  }
  const CarriedFile* file = state.attachment<CarriedFiles>().find(path);
  return file != nullptr ? std::optional(*file) : std::nullopt;
}

SourceFile read_carried_source(const std::string& path, const CarriedFile& file, Memory& memory) {
  SourceFile source(memory);
  source.chunk_name = "@" + path;
  if (file.is_folder) source.failure = "cannot read " + path + ": " + std::strerror(EISDIR);
  source.storage.append(file.bytes);
  source.bytes = decode_source_file(source.storage);
  return source;
}

}  // namespace

SourceFile read_source_file(const char* path, std::size_t largest_size, Memory& memory) {
  SourceFile source(memory);
  source.chunk_name = path != nullptr ? std::string("@") + path : "=stdin";
  const auto fail = [&](const char* action) {
    source.error_number = errno;
    const char* reason = std::strerror(errno);
    source.failure = action + source.chunk_name.substr(1) + ": " + reason;
    return std::move(source);
  };

  const ChunkStream file(path);
  if (file.get() == nullptr) return fail("cannot open ");
  std::clearerr(file.get());

  Buffer<char>& bytes = source.storage;
  std::size_t size = 0;
  for (std::size_t room = first_read_size(file.get()); size == bytes.size(); room *= 2) {
    if (room > std::min(largest_size, Heap::unlimited / 4)) throw std::bad_alloc();
    bytes.extend(room - size);
    size += std::fread(bytes.data() + size, 1, room - size, file.get());
  }
  if (std::ferror(file.get()) != 0) return fail("cannot read ");
  bytes.truncate(size);
  source.bytes = decode_source_file(bytes);
  return source;
}

bool EndlessInputCheck::has_seen_enough(State& state, std::string_view bytes) {
  // One piece is mostly the whole chunk, and is not worth compiling twice.
  constexpr std::size_t few_bytes = 16;
  const bool is_early = std::exchange(has_first_piece_, true) && bytes.size() <= few_bytes;
  if (!is_early && bytes.size() < next_size_) return false;
  if (!is_early) next_size_ = bytes.size() * 8;
  const LoadResult result = load_chunk(state, bytes, "=?", "bt");
  if (is_binary_chunk(bytes)) return result.chunk != nullptr;
  // A token at the very end may be the start of a longer one.
  return result.chunk == nullptr && result.token_size > 0 && result.token_offset + result.token_size < bytes.size();
}

LoadStatus load_text(Thread& thread, std::string_view bytes, std::string_view chunk_name, std::string_view mode) {
  State& state = thread.state;
  const Unwinding unwinding(state);
  try {
    LoadResult result = load_chunk(state, bytes, chunk_name, mode);
    if (result.chunk != nullptr) {
      thread.push(instantiate(state, std::move(result.chunk), !is_binary_chunk(bytes)));
      return LoadStatus::ok;
    }
    Host& host = state.attachment<Host>();
    thread.push(new_string(state, result.message));
    host.load_failure = std::move(result);
    return LoadStatus::syntax_error;
  } catch (const std::bad_alloc&) {
    return out_of_memory(thread);
  }
}

LoadStatus load_source_file(Thread& thread, const SourceFile& file, std::string_view mode) {
  if (file.failure.empty()) return load_text(thread, file.bytes, file.chunk_name, mode);
  poll_interrupt(thread);  // a signal may be why the read failed
  thread.push(new_string(thread.state, file.failure));
  return LoadStatus::file_error;
}

LoadStatus load_file(Thread& thread, const char* path, std::string_view mode) {
  const Unwinding unwinding(thread.state);
  try {
    if (const auto carried = path != nullptr ? find_carried_source(thread.state, path) : std::nullopt)
      return load_source_file(thread, read_carried_source(path, *carried, thread.state.outside), mode);
    SourceFile file;
    open_descriptor(thread, [&] {
      file = read_source_file(path, thread.state.byte_limit, thread.state.outside);
      return (errno = file.error_number) == 0;
    });
    return load_source_file(thread, file, mode);
  } catch (const std::bad_alloc&) {
    return out_of_memory(thread);
  }
}

}  // namespace perigee
