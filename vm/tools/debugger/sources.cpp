#include "vm/tools/debugger/sources.h"

#include <algorithm>

#include "compiler/bytecode/proto_walk.h"
#include "vm/platform/paths.h"
#include "vm/platform/system/files.h"
#include "vm/stdlib/chunk_loading.h"
#include "vm/tools/debugger/control_flow.h"
#include "vm/tools/source_path.h"

namespace perigee::tools {
namespace {

bool is_same_constant(const Constant& a, const Constant& b) {
  if (a.kind != b.kind || a.kind == Constant::Kind::nil) return a.kind == b.kind;
  if (a.kind == Constant::Kind::string) return a.string() == b.string();
  if (a.kind == Constant::Kind::floating) return a.floating == b.floating;
  return a.kind == Constant::Kind::boolean ? a.boolean == b.boolean : a.integer == b.integer;
}

// The source nests no deeper than the parser allows.
bool is_same_function(const Proto* a, const Proto* b) {
  return std::ranges::equal(a->code, b->code) && std::ranges::equal(a->lines, b->lines) &&
         std::ranges::equal(a->constants, b->constants, is_same_constant) &&
         std::ranges::equal(a->children, b->children, is_same_function);
}

// For a binary chunk, whose file may have been edited since it was compiled.
std::optional<std::string> text_that_compiles_to(const State& state, const Proto& main, const std::string& path) {
  const SourceFile file = read_source_file(path.c_str(), Heap::unlimited);
  const LoadResult result = state.compile(file.bytes, file.chunk_name, state.dialect, system_memory());
  const bool is_same = result.chunk != nullptr && is_same_function(result.chunk->main, &main);
  return is_same ? std::optional(std::string(file.bytes)) : std::nullopt;
}

}  // namespace

bool is_regular_file(const std::string& path) { return platform::has_type(path, platform::FileType::file); }

std::string absolute_path(const std::string& path) {
  const std::string whole = (platform::has_root(path) ? "" : real_path(".") + "/") + platform::with_slashes(path) + "/";
  const std::size_t drive_size = std::max<std::size_t>(platform::root_length(whole), 1) - 1;
  std::string plain = whole.substr(0, drive_size);
  for (std::size_t start = drive_size, end = 0; (end = whole.find('/', start)) != std::string::npos; start = end + 1) {
    const std::string_view part = std::string_view(whole).substr(start, end - start);
    if (part == "..") {
      if (plain.size() > drive_size) plain.resize(plain.rfind('/'));
    } else if (!part.empty() && part != ".") {
      plain.append("/").append(part);
    }
  }
  const std::string real = real_path(path);
  return real.empty() || real_path(plain) == real ? plain : real;
}

// A loader of the program's own may name a chunk after its file without the '@'.
Source::Source(int number, const Proto& main_function, std::optional<std::string> source_text,
               OpenDeclarationReader open)
    : id(number), main(main_function), text(std::move(source_text)), open_reader_(open) {
  const std::string_view chunk_name = main.source.value_or("");
  const bool has_mark = chunk_name.starts_with('@') || chunk_name.starts_with('=');
  if (chunk_name == text || chunk_name == "=stdin") return;
  name = chunk_name.substr(has_mark ? 1 : 0);
  if (!is_regular_file(name)) return;
  path = real_path(name);
  spelled_path = absolute_path(name);
}

std::vector<Definition> Source::definitions_around(const Proto& proto) {
  if (definitions_.empty() && &proto != &main) {
    for_each_function(main, [this](const Proto& parent) {
      if (parent.children.empty()) return;
      for_each_step(parent, [&](int pc, const Step& step) {
        if (step.operation == Operation::closure) definitions_[parent.children[step.count]] = {&parent, step.count, pc};
      });
    });
  }
  std::vector<Definition> around;
  for (const Proto* inner = &proto; inner != &main; inner = around.back().parent)
    around.push_back(definitions_.at(inner));
  return around;
}

const Declarations* Source::declarations_at(const Proto& proto, int pc) {
  constexpr std::size_t most_remembered = 64;
  if (!text) return nullptr;
  auto found = declarations_.find({&proto, pc});
  if (found == declarations_.end()) {
    if (!reader_) reader_ = open_reader_(*text, *main.dialect);
    if (declarations_.size() == most_remembered) declarations_.clear();
    std::vector<int> indexes;
    for (const Definition& definition : definitions_around(proto))
      indexes.insert(indexes.begin(), definition.child_index);
    found = declarations_.emplace(std::pair(&proto, pc), reader_(proto, indexes, pc)).first;
  }
  return found->second ? &*found->second : nullptr;
}

Source* Sources::add_chunk(const Proto& main) {
  LoadedChunk* chunk = state_.chunks.items.back();
  std::optional<std::string> text;
  if (chunk->is_from_source && !last_text_.empty()) text = std::exchange(last_text_, {});
  if (main.lines.empty() || main.source == expression_chunk_name) return nullptr;
  chunks_.items.push_back(chunk);
  Source& source = sources_.try_emplace(chunk, ++last_id_, main, std::move(text), open_reader_).first->second;
  if (!source.text && !source.path.empty()) source.text = text_that_compiles_to(state_, main, source.path);
  return &source;
}

Source* Sources::add_function(Function& function) {
  Source* source = of(function);
  if (source == nullptr) return nullptr;
  functions_.items.push_back(&function);
  const std::span<const Capture> captures = function.proto->captures;
  if (function.proto == &source->main && source->environment == nullptr && !captures.empty() &&
      captures[0].name == "_ENV") {
    with_environment_.items.push_back(function.chunk);
    source->environment = Frame::newest(*state_.thread)->function().as_closure()->upvalues()[0];
  }
  return source;
}

void Sources::drop_unmarked(bool young_only, const std::function<void(const Source&)>& forget) {
  functions_.sweep(young_only, [this](const Function* function) { return !state_.is_marked(function); });
  with_environment_.sweep(young_only, [this](const LoadedChunk* chunk) {
    Source* source = &sources_.at(chunk);
    if (state_.is_marked(chunk) && state_.is_marked(source->environment)) return false;
    source->had_other_environment = !source->environment->location->is_identical(state_.globals());
    source->environment = nullptr;
    return true;
  });
  chunks_.sweep(young_only, [&](const LoadedChunk* chunk) {
    if (state_.is_marked(chunk)) return false;
    const auto found = sources_.find(chunk);
    if (found == sources_.end()) return true;
    forget(found->second);
    sources_.erase(found);
    return true;
  });
}

Source* Sources::of(const Function& function) {
  const auto found = sources_.find(function.chunk);
  return found != sources_.end() ? &found->second : nullptr;
}

Source* Sources::of(const Frame& frame) {
  return frame.proto() != nullptr ? of(*frame.function().as_closure()->function) : nullptr;
}

Source* Sources::with_id(int id) {
  const auto found = std::ranges::find_if(sources_, [id](const auto& each) { return each.second.id == id; });
  return found != sources_.end() ? &found->second : nullptr;
}

std::vector<Source*> Sources::all() {
  std::vector<Source*> every;
  for (const LoadedChunk* chunk : chunks_.items) {
    if (const auto found = sources_.find(chunk); found != sources_.end()) every.push_back(&found->second);
  }
  return every;
}

}  // namespace perigee::tools
