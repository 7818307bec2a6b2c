#include "vm/platform/terminal_editor.h"

#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "vm/platform/signals.h"
#include "vm/platform/windows/win32.h"

namespace perigee::platform {
namespace {

bool write_for_editor(const std::string& path, std::string_view text) {
  std::FILE* file = std::fopen(path.c_str(), "w");
  if (file == nullptr) return false;
  const bool is_written = std::fwrite(text.data(), 1, text.size(), file) == text.size();
  return std::fclose(file) == 0 && is_written;
}

bool read_from_editor(const std::string& path, std::string& text) {
  std::FILE* file = std::fopen(path.c_str(), "rb");
  if (file == nullptr) return false;
  std::array<char, 4096> block{};
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), file)) text.append(block.data(), count);
  const bool is_read = std::ferror(file) == 0;
  return std::fclose(file) == 0 && is_read;
}

// The variable is a command for cmd.exe, which strips the outer quotes. The path goes in a variable, whose value that
// does not expand again.
bool run_editor_on(const std::string& path) {
  const char* editor = std::getenv("VISUAL");
  if (editor == nullptr) editor = std::getenv("EDITOR");
  const std::string command = std::string("\"") + (editor != nullptr ? editor : "notepad") + R"( "%PERIGEE_EDITED%"")";
  const IgnoredControlC ignored;
  _putenv(("PERIGEE_EDITED=" + path).c_str());
  const int status = std::system(command.c_str());
  _putenv("PERIGEE_EDITED=");
  return status == 0;
}

}  // namespace

std::optional<std::string> run_text_editor(std::string& text, std::string_view suffix) {
  const std::string path = temporary_folder() + "perigee-" + random_digits() + std::string(suffix);
  std::optional<std::string> failure;
  std::string saved;
  if (!write_for_editor(path, text)) {
    failure = "cannot write " + path + ": " + std::strerror(errno);
  } else if (!run_editor_on(path)) {
    failure = "the editor has failed";
  } else if (!read_from_editor(path, saved)) {
    failure = "cannot read " + path + ": " + std::strerror(errno);
  } else {
    text = std::move(saved);
  }
  std::remove(path.c_str());
  return failure;
}

}  // namespace perigee::platform
