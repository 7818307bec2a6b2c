#include "compiler/codegen/compile.h"

#include <memory>
#include <string>
#include <utility>

#include "compiler/bytecode/names.h"
#include "compiler/codegen/generator.h"
#include "compiler/codegen/lua53_emitter.h"
#include "compiler/codegen/lua54_emitter.h"
#include "compiler/codegen/lua55_emitter.h"
#include "compiler/syntax/parser.h"
#include "compiler/syntax/syntax_error.h"

namespace perigee {
namespace {

using namespace front_end;

std::unique_ptr<Emitter> make_emitter(ChunkFormat format, Memory& memory) {
  switch (format) {
    case ChunkFormat::lua53: return front_end::lua53::make_emitter(memory);
    case ChunkFormat::lua54: return front_end::lua54::make_emitter(memory);
    case ChunkFormat::lua55: return front_end::lua55::make_emitter(memory);
  }
  __builtin_unreachable();
}

// The parser is past the token that the message must show, so the source is read again up to it.
void describe_at_token(const CodeLimitError& error, std::string_view source, const Dialect& dialect, Memory& memory,
                       ErrorExit& exit) {
  Arena texts(memory);
  SymbolTable symbols(texts, source.size());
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
    SymbolTable symbols(chunk->arena, source.size());
    const std::unique_ptr<Emitter> emitter = make_emitter(dialect.format, memory);
    Generator generator(*emitter, dialect, chunk->arena, chunk->arena.copy(chunk_name));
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
  if (error.line != 0) append_message(position, {short_source(chunk_name), ":", error.line, ": "});
  result.message = std::move(error.message.insert(0, position));
  result.advice = std::move(error.advice);
  result.line = error.line;
  result.token_offset = error.token_offset;
  result.token_size = error.token_size;
  return result;
}

}  // namespace perigee
