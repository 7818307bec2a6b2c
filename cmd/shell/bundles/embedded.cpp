#include "cmd/shell/bundles/embedded.h"

#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <string>

#include "cmd/shell/bundles/bundle_slot.h"
#include "vm/platform/own_file.h"

namespace perigee::shell {
namespace {

// Volatile, as the file may have changed since it was compiled.
[[gnu::used]] constinit volatile BundleSlot slot;

// Returns why it failed, or null.
const char* read_bundle(int descriptor, Buffer<char>& bytes) {
  struct stat file{};
  if (descriptor < 0 || fstat(descriptor, &file) != 0) return std::strerror(errno);
  constexpr const char* cut_short = "the executable was cut short, as by 'strip'";
  const auto file_size = static_cast<std::uint64_t>(file.st_size);
  if (slot.offset > file_size || slot.size > file_size - slot.offset) return cut_short;

  bytes.resize(slot.size);
  for (std::size_t done = 0; done < bytes.size();) {
    const ssize_t size = pread(descriptor, &bytes[done], bytes.size() - done, static_cast<off_t>(slot.offset + done));
    if (size <= 0) return size < 0 ? std::strerror(errno) : cut_short;
    done += size;
  }
  return nullptr;
}

}  // namespace

bool has_embedded_bundle() { return slot.offset != 0; }

SourceFile read_embedded_bundle() {
  SourceFile file;
  file.chunk_name = "=(bundle)";
  const int descriptor = platform::open_own_file();
  if (const char* reason = read_bundle(descriptor, file.storage)) {
    file.failure = std::string("cannot read the bundled program: ") + reason;
  }
  if (descriptor >= 0) close(descriptor);
  file.bytes = {file.storage.data(), file.storage.size()};
  return file;
}

}  // namespace perigee::shell
