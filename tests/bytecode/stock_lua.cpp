#include "tests/bytecode/stock_lua.h"

#include <cstdio>
#include <stdexcept>

namespace perigee::test {
namespace {

// An unnamed file, which a child process inherits.
class InheritedFile {
 public:
  explicit InheritedFile(std::string_view bytes) : file_(std::tmpfile()) {
    if (file_ == nullptr) throw std::runtime_error("cannot create a temporary file");
    if (!bytes.empty()) std::fwrite(bytes.data(), 1, bytes.size(), file_);
    if (std::fflush(file_) != 0) throw std::runtime_error("cannot write a temporary file");
    std::fseek(file_, 0, SEEK_SET);
  }
  InheritedFile(const InheritedFile&) = delete;
  InheritedFile& operator=(const InheritedFile&) = delete;
  ~InheritedFile() { std::fclose(file_); }

  [[nodiscard]] std::string path() const { return "/dev/fd/" + std::to_string(fileno(file_)); }

 private:
  std::FILE* file_;
};

std::string output_of(const std::string& command, std::string_view input) {
  const InheritedFile input_file(input);
  std::FILE* pipe = popen((command + " < " + input_file.path()).c_str(), "r");
  if (pipe == nullptr) throw std::runtime_error("cannot start " + command);
  std::string output;
  for (int c = std::getc(pipe); c != EOF; c = std::getc(pipe)) output += static_cast<char>(c);
  if (pclose(pipe) != 0) throw std::runtime_error(command + " failed");
  return output;
}

}  // namespace

std::string run_stock(const Dialect& dialect, std::string_view script, std::string_view input) {
  // 5.1 has no -E, and its `load` takes no string.
  const bool is_51 = &dialect == &lua51_dialect;
  const InheritedFile script_file((is_51 ? "local load = loadstring " : "") + std::string(script));
  return output_of("LUA_INIT= lua" + std::string(dialect.name) + (is_51 ? " " : " -E ") + script_file.path(), input);
}

std::string stock_chunk(const Dialect& dialect, std::string_view source, bool strip) {
  if (strip) return output_of("luac" + std::string(dialect.name) + " -s -o - -", source);
  return run_stock(dialect, "io.write(string.dump(assert(load(io.read('*a'), '=test'))))", source);
}

}  // namespace perigee::test
