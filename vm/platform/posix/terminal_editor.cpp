#include "vm/platform/terminal_editor.h"

#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>

namespace perigee::platform {
namespace {

const char* editor_setting(const char* variable, const char* fallback) {
  const char* value = std::getenv(variable);
  return value != nullptr && value[0] != '\0' ? value : fallback;
}

std::string quote_for_editor_command(std::string_view word) {
  std::string quoted = "'";
  for (const char c : word) quoted += c == '\'' ? std::string_view("'\\''") : std::string_view(&c, 1);
  return quoted + "'";
}

bool write_for_editor(int descriptor, std::string_view text) {
  std::FILE* file = fdopen(descriptor, "w");
  if (file == nullptr) close(descriptor);
  if (file == nullptr) return false;
  const bool is_written = std::fwrite(text.data(), 1, text.size(), file) == text.size();
  return std::fclose(file) == 0 && is_written;
}

// By its path, as many editors save by renaming a new file.
bool read_from_editor(const std::string& path, std::string& text) {
  std::FILE* file = std::fopen(path.c_str(), "r");
  if (file == nullptr) return false;
  std::array<char, 4096> block{};
  while (const std::size_t count = std::fread(block.data(), 1, block.size(), file)) text.append(block.data(), count);
  const bool is_read = std::ferror(file) == 0;
  return std::fclose(file) == 0 && is_read;
}

bool run_editor_on(const std::string& path) {
  // As for Git, the variable is a shell command, which may have options and quotes.
  const std::string editor = editor_setting("VISUAL", editor_setting("EDITOR", "vi"));
  const std::string command = editor + " " + quote_for_editor_command(path);
  // The editor would inherit an ignored signal. `system` itself ignores this one while it waits.
  const auto previous = std::signal(SIGINT, [](int /*signal*/) {});
  const int status = std::system(command.c_str());
  std::signal(SIGINT, previous);
  return status == 0;
}

}  // namespace

std::optional<std::string> run_text_editor(std::string& text, std::string_view suffix) {
  const std::string folder = editor_setting("TMPDIR", "/tmp");
  std::string path = folder + "/perigee-XXXXXX" + std::string(suffix);
  const int descriptor = mkstemps(path.data(), static_cast<int>(suffix.size()));
  if (descriptor < 0) return "cannot make a file in " + folder + ": " + std::strerror(errno);

  std::optional<std::string> failure;
  std::string saved;
  if (!write_for_editor(descriptor, text)) {
    failure = "cannot write " + path + ": " + std::strerror(errno);
  } else if (!run_editor_on(path)) {
    failure = "the editor has failed";
  } else if (!read_from_editor(path, saved)) {
    failure = "cannot read " + path + ": " + std::strerror(errno);
  } else {
    text = std::move(saved);
  }
  unlink(path.c_str());
  return failure;
}

}  // namespace perigee::platform
