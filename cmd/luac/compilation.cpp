#include "cmd/luac/compilation.h"

#include <algorithm>
#include <cstdio>
#include <iterator>
#include <utility>

#include "cmd/shell/bundles/bundle.h"
#include "cmd/shell/bundles/combine.h"
#include "cmd/shell/bundles/data_files.h"
#include "cmd/shell/bundles/dependencies.h"
#include "cmd/shell/diagnostics/advice.h"
#include "cmd/shell/files/failure.h"
#include "cmd/shell/files/files.h"
#include "cmd/shell/identity.h"
#include "compiler/bytecode/chunk_io.h"
#include "compiler/bytecode/source_file.h"

namespace perigee::shell::luac {

const Dialect& choose_dialect(const Options& options, std::string_view program, std::string_view first_input,
                              const Shebang& shebang) {
  const Dialect* of_chunk = dialect_of_chunk(first_input);
  const Dialect* of_listed_chunk = options.listing_detail > 0 ? of_chunk : nullptr;
  for (const Dialect* dialect :
       {options.dialect, of_listed_chunk, dialect_of_program(program), of_chunk, find_dialect(shebang.version)}) {
    if (dialect != nullptr) return *dialect;
  }
  return default_dialect;
}

Compilation::Compilation(const Options& options, std::string program)
    : options_(options), program_(std::move(program)), report_([name = program_](const std::string& message) {
        std::fprintf(stderr, "%s: %s\n", name.c_str(), message.c_str());
      }) {
  for (const std::string& path : options.inputs) load(path);
  if (options.bundles) {
    make_bundle();
  } else if (chunks_.size() > 1) {
    chunks_.push_back(combine(chunks_));
  }
}

const Proto& Compilation::load(const std::string& path) {
  const std::string saved = inputs_.read(path);
  const std::string bytes = decode_source_file(saved);
  const std::string name = path == standard_stream ? "=stdin" : "@" + path;
  if (dialect_ == nullptr) {
    if (options_.bundles) shebang_ = read_shebang(saved);
    dialect_ = &choose_dialect(options_, program_, bytes, shebang_);
    report_ignored_shebang(name.substr(1));
  }
  LoadResult result =
      is_binary_chunk(bytes) ? read_chunk(bytes, name, *dialect_) : compile_and_advise(bytes, name, *dialect_);
  if (result.chunk == nullptr) throw Failure{result.message, result.advice};
  return *chunks_.emplace_back(std::move(result.chunk))->main;
}

void Compilation::report_ignored_shebang(const std::string& path) const {
  if (options_.dialect == nullptr && !shebang_.version.empty() && shebang_.version != dialect_->name) {
    report_(path + ":1: the '#!' line asks for Lua " + shebang_.version + ", but the program is built for " +
            std::string(dialect_->name) + "; '--std' chooses the dialect");
  }
  std::string words;
  for (const std::string& word : shebang_.options) words += (words.empty() ? "" : " ") + word;
  if (!words.empty()) report_(path + ":1: the program will run without the '" + words + "' of the '#!' line");
}

void Compilation::make_bundle() {
  const std::string& main_file = options_.inputs.front();
  if (options_.makes_executable && options_.output)
    runtime_.emplace(options_.runtime.empty() ? find_runtime() : options_.runtime, inputs_);
  Dependencies found =
      find_dependencies({.main = main(),
                         .main_file = main_file,
                         .included_modules = options_.included_modules,
                         .searches_script_folder = shebang_.searches_script_folder,
                         .is_for_executable = options_.makes_executable,
                         .has_data = !options_.data_paths.empty(),
                         .library_suffix = runtime_ ? runtime_->system().library_suffix : "",
                         .inputs = inputs_,
                         .load = [this](const std::string& file) -> const Proto& { return load(file); },
                         .report = report_});
  carried_ = std::move(found.carried);
  std::vector<Entry> data =
      collect_data(options_.data_paths, main_file, options_.output.value_or(""), inputs_, report_);
  std::ranges::move(data, std::back_inserter(carried_));
  chunks_.push_back(bundle(found.modules));
}

void Compilation::write(const std::string& path) && {
  std::string bytes = write_chunk(main(), options_.strips);
  if (options_.makes_executable) {
    carried_.insert(carried_.begin(), {.kind = EntryKind::bundle, .bytes = std::move(bytes)});
    bytes = runtime_->make_executable(carried_, report_);
  }
  // Build scripts rely on stock luac to compile or strip a single file in place.
  if (options_.bundles) inputs_.check_output(path);
  write_file(path, bytes, options_.makes_executable);
}

}  // namespace perigee::shell::luac
