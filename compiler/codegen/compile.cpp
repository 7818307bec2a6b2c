#include "compiler/codegen/compile.h"

#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "compiler/bytecode/names.h"
#include "compiler/codegen/generator.h"
#include "compiler/codegen/lua51_emitter.h"
#include "compiler/codegen/lua52_emitter.h"
#include "compiler/codegen/lua53_emitter.h"
#include "compiler/codegen/lua54_emitter.h"
#include "compiler/codegen/lua55_emitter.h"
#include "compiler/dialect/luajit.h"
#include "compiler/support/scratch_memory.h"
#include "compiler/syntax/luajit_advice.h"
#include "compiler/syntax/parser.h"
#include "compiler/syntax/syntax_error.h"

namespace perigee {
namespace {

using namespace front_end;

std::unique_ptr<Emitter> make_emitter(ChunkFormat format, Memory& memory) {
  switch (format) {
    case ChunkFormat::lua51: return front_end::lua51::make_emitter(memory);
    case ChunkFormat::lua52: return std::make_unique<front_end::lua52::Lua52Emitter>(memory);
    case ChunkFormat::lua53: return std::make_unique<front_end::lua53::Lua53Emitter>(memory);
    case ChunkFormat::lua54: return front_end::lua54::make_emitter(memory);
    case ChunkFormat::lua55: return front_end::lua55::make_emitter(memory);
  }
  __builtin_unreachable();
}

// A main function that comes in parts is open while others are generated, and so gets a generator of its own.
class ChunkGenerator final : public FunctionConsumer {
 public:
  ChunkGenerator(const Dialect& dialect, Arena& arena, Memory& memory, std::string_view chunk_name)
      : dialect_(dialect), arena_(arena), memory_(memory), chunk_name_(arena.copy(chunk_name)), usual_(*this) {}

  const Proto* consume(const Function& function) override {
    const bool is_open = function.line_defined == 0 && for_main_;
    Generator& generator = is_open ? for_main_->generator : usual_.generator;
    if (!is_open) generator.begin_function(function);
    generator.add_body(function, function.must_close);
    return generator.end_function(function);
  }

  [[nodiscard]] bool takes_parts() const override { return true; }

  // Whether it captures a variable is not known yet.
  void consume_part(const Function& main) override {
    if (!for_main_) for_main_.emplace(*this).generator.begin_function(main);
    for_main_->generator.add_body(main, true);
  }

 private:
  struct Pipeline {
    explicit Pipeline(const ChunkGenerator& chunk)
        : emitter(make_emitter(chunk.dialect_.format, chunk.memory_)),
          generator(*emitter, chunk.dialect_, chunk.arena_, chunk.chunk_name_) {}

    std::unique_ptr<Emitter> emitter;
    Generator generator;
  };

  const Dialect& dialect_;
  Arena& arena_;
  Memory& memory_;
  std::string_view chunk_name_;
  Pipeline usual_;
  std::optional<Pipeline> for_main_;
};

// The parser is past the token that the message must show, so the source is read again up to it.
void describe_at_token(const CodeLimitError& error, std::string_view source, const Dialect& dialect, Memory& memory,
                       ErrorExit& exit) {
  Arena texts(memory);
  SymbolTable symbols(texts, memory, source.size());
  Lexer lexer(source, dialect, symbols, exit);
  exit.attempt([&] {
    do {
      lexer.advance();
    } while (lexer.position().offset < error.offset && lexer.token().kind != TokenKind::end_of_source);
    lexer.fail_near_token({std::string_view(error.message)});
  });
}

// Null after an error, which is then in `exit`. The generator throws its own, which only huge programs meet.
std::unique_ptr<Chunk> try_to_compile(std::string_view source, std::string_view chunk_name, const Dialect& dialect,
                                      Memory& memory, ErrorExit& exit) {
  try {
    auto chunk = std::make_unique<Chunk>(memory);
    ScratchMemory scratch(memory);
    SymbolTable symbols(chunk->arena, scratch, source.size());
    ChunkGenerator generator(dialect, chunk->arena, scratch, chunk_name);
    Parser parser(source, dialect, symbols, generator, exit);
    if (exit.attempt([&] { chunk->main = parser.parse(); })) return chunk;
  } catch (const CodeLimitError& error) {
    describe_at_token(error, source, dialect, memory, exit);
  } catch (SyntaxError& error) {
    exit.error = std::move(error);
  }
  return nullptr;
}

}  // namespace

LoadResult compile(std::string_view source, std::string_view chunk_name, const Dialect& dialect, Memory& memory) {
  LoadResult result;
  ErrorExit exit;
  result.chunk = try_to_compile(source, chunk_name, dialect, memory, exit);
  if (result.chunk != nullptr) return result;

  SyntaxError& error = exit.error;
  std::string position;
  if (error.line != 0) append_message(position, {source_in_syntax_error(chunk_name, dialect), ":", error.line, ": "});
  result.message = std::move(error.message.insert(0, position));
  result.advice = std::move(error.advice);
  if (rule::recognizes_luajit3_syntax(dialect) && result.advice.empty())
    result.advice = advise_on_luajit3_syntax(source, error.token_offset, error.token_size);
  result.line = error.line;
  result.token_offset = error.token_offset;
  result.token_size = error.token_size;
  return result;
}

}  // namespace perigee
