#include "vm/stdlib/io/stream.h"

#include "vm/stdlib/host.h"

namespace perigee {

bool Stream::flush() { return std::fflush(file_) == 0 || fail(); }

bool Stream::write_through(std::string_view text) {
  last_written_ = std::fwrite(text.data(), 1, text.size(), file_);
  if (last_written_ == text.size()) return true;
  platform::explain_failed_write(file_);
  return fail();
}

bool Stream::fail() {
  const int error = errno;
  if (file_ == stdout) state_.attachment<Host>().note_lost_output({error, true});
  errno = error;
  return false;
}

}  // namespace perigee
