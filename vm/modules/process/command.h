// The table that `run` and `start` take, turned into what the system needs.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "compiler/support/buffer.h"
#include "vm/modules/arguments.h"
#include "vm/modules/process/child.h"

namespace perigee::modules {

// Texts as the system takes them: each ends in a zero byte, and their list in a null.
class TextList {
 public:
  explicit TextList(Memory& memory) : bytes_(memory), pointers_(memory) {}

  // One text, of pieces that have no zero byte.
  void add(Message pieces);
  char* const* finish();

 private:
  Buffer<char> bytes_;
  Buffer<char*> pointers_;
};

class Command {
 public:
  enum class Use : std::uint8_t { run, start };

  // Reads the first argument, and opens the pipes. Throws SystemError.
  Command(Call call, Use use);

  // To be called once the child has started. It closes our copies of the child's files.
  void hand_over(Child& child);

  platform::Launch launch;
  std::array<platform::OpenFile, 3> our_ends;
  double timeout = never;
  std::string_view input;  // for `run` to write
  Value source_pipe;       // of another child, if the new one reads from that

 private:
  void read_arguments(std::int64_t count);
  void read_variables(const Options& options);
  void read_folder(const Options& options);
  void open_input(const Options& options, Use use);
  void open_output(const Options& options, std::size_t stream, std::string_view name);
  // For a Lua file or a boolean. False for anything else.
  bool open_stream(std::size_t stream, Value choice);

  Call call_;
  TextList arguments_;
  TextList variables_;
  std::string program_;
  std::string folder_;
};

}  // namespace perigee::modules
