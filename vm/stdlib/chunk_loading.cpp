#include "vm/stdlib/chunk_loading.h"

#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>
#include <memory>
#include <new>

#include "compiler/bytecode/chunk_io.h"
#include "compiler/bytecode/source_file.h"
#include "vm/runtime/hooks.h"
#include "vm/runtime/loading.h"
#include "vm/stdlib/descriptors.h"
#include "vm/stdlib/host.h"

namespace perigee {
namespace {

struct CloseUnlessStandardInput {
  void operator()(std::FILE* file) const {
    if (file != stdin) std::fclose(file);
  }
};

// One byte more than a regular file has, so that the first read meets its end.
std::size_t first_read_size(std::FILE* file) {
  struct stat status{};
  return fstat(fileno(file), &status) == 0 && S_ISREG(status.st_mode) ? status.st_size + 1 : BUFSIZ;
}

LoadStatus out_of_memory(Thread& thread) {
  thread.push(thread.state.out_of_memory_message);
  return LoadStatus::memory_error;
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

  const std::unique_ptr<std::FILE, CloseUnlessStandardInput> file(path != nullptr ? std::fopen(path, "r") : stdin);
  if (file == nullptr) return fail("cannot open ");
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
  if (bytes.size() < next_size_) return false;
  next_size_ = bytes.size() * 8;
  const LoadResult result = load_chunk(state, bytes, "=?", "bt");
  if (is_binary_chunk(bytes)) return result.chunk != nullptr;
  return result.chunk == nullptr && result.token_size > 0 && result.token_offset + result.token_size < bytes.size() / 2;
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
