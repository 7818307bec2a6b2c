// The chunks that the program has loaded, and those of their functions that have run. A program may load text without
// end, so nothing here keeps either alive.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "compiler/bytecode/step.h"
#include "vm/runtime/frames.h"
#include "vm/tools/debugger/declarations.h"

namespace perigee::tools {

// The debugger's own expressions have this name, and are no sources.
inline constexpr std::string_view expression_chunk_name = "=(debugger)";

// Where a function's closures are made.
struct Definition {
  // Where the step that makes the closure ends.
  [[nodiscard]] int next_pc() const { return pc + decode(*parent, pc).words; }

  const Proto* parent;
  int child_index;
  int pc;
};

class Source {
 public:
  Source(int number, const Proto& main_function, std::optional<std::string> source_text, OpenDeclarationReader open);

  // From the function's own definition out to the one in the main function.
  std::vector<Definition> definitions_around(const Proto& proto);
  // Null without the text.
  const Declarations* declarations_at(const Proto& proto, int pc);

  int id;
  const Proto& main;
  std::optional<std::string> text;  // a binary chunk has none, unless its file still compiles to it
  std::string name;                 // the chunk's, without '@' or '='; empty if that is its text
  std::string path;                 // of the file with that name, absolute and without links; empty if there is none
  std::string spelled_path;         // the same, with the links that the name goes through

  // The main function's _ENV, from its first call until no closure has it.
  Upvalue* environment = nullptr;
  bool had_other_environment = false;  // than the globals, at that time

 private:
  OpenDeclarationReader open_reader_;
  DeclarationReader reader_;
  std::map<const Proto*, Definition> definitions_;
  std::map<std::pair<const Proto*, int>, std::optional<Declarations>> declarations_;
};

class Sources {
 public:
  Sources(State& state, OpenDeclarationReader open_reader) : state_(state), open_reader_(open_reader) {}

  // These follow the Monitor's calls. The last two give null for code that cannot be debugged.
  void note_text(std::string_view text) { last_text_ = text; }
  Source* add_chunk(const Proto& main);
  Source* add_function(Function& function);

  // For Space::on_marked. `forget` hears of each source before it goes.
  void drop_unmarked(bool young_only, const std::function<void(const Source&)>& forget);

  [[nodiscard]] Source* of(const Function& function);
  [[nodiscard]] Source* of(const Frame& frame);
  [[nodiscard]] Source* with_id(int id);
  // The oldest first.
  [[nodiscard]] std::vector<Source*> all();
  [[nodiscard]] const std::vector<Function*>& lowered_functions() const { return functions_.items; }

 private:
  State& state_;
  OpenDeclarationReader open_reader_;
  std::string last_text_;
  int last_id_ = 0;
  std::unordered_map<const LoadedChunk*, Source> sources_;
  ObjectList<LoadedChunk> chunks_;
  ObjectList<Function> functions_;
  ObjectList<LoadedChunk> with_environment_;
};

bool is_regular_file(const std::string& path);

// Absolute, without "." and "..", and with its links unless that would make it another file's.
std::string absolute_path(const std::string& path);

}  // namespace perigee::tools
