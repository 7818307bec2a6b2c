#include "compiler/codegen/compile.h"

#include <memory>
#include <string>
#include <utility>

#include "compiler/bytecode/names.h"
#include "compiler/codegen/generator.h"
#include "compiler/codegen/lua53_emitter.h"
#include "compiler/codegen/lua54_emitter.h"
#include "compiler/syntax/parser.h"
#include "compiler/syntax/syntax_error.h"

namespace perigee {
namespace {

using namespace front_end;

std::unique_ptr<Emitter> make_emitter(ChunkFormat format) {
  return format == ChunkFormat::lua53 ? front_end::lua53::make_emitter() : front_end::lua54::make_emitter();
}

// The parser is past the token that the message must show, so the source is read again up to it.
[[noreturn]] void fail_at_token(const CodeLimitError& error, std::string_view source, const Dialect& dialect,
                                SymbolTable& symbols) {
  Lexer lexer(source, dialect, symbols);
  do {
    lexer.advance();
  } while (lexer.position().offset < error.offset && lexer.token().kind != TokenKind::end_of_source);
  lexer.fail_near_token(error.message);
}

std::unique_ptr<Chunk> compile_or_throw(std::string_view source, std::string_view chunk_name, const Dialect& dialect) {
  auto chunk = std::make_unique<Chunk>();
  SymbolTable symbols(chunk->arena, source.size());
  const std::unique_ptr<Emitter> emitter = make_emitter(dialect.format);
  Generator generator(*emitter, dialect, chunk->arena, chunk->arena.copy(chunk_name));
  try {
    chunk->main = Parser(source, dialect, symbols, generator).parse();
  } catch (const CodeLimitError& error) {
    fail_at_token(error, source, dialect, symbols);
  }
  return chunk;
}

}  // namespace

LoadResult compile(std::string_view source, std::string_view chunk_name, const Dialect& dialect) {
  LoadResult result;
  try {
    result.chunk = compile_or_throw(source, chunk_name, dialect);
  } catch (SyntaxError& error) {
    if (error.line != 0) result.message = short_source(chunk_name) + ":" + std::to_string(error.line) + ": ";
    result.message += error.message;
    result.advice = std::move(error.advice);
    result.line = error.line;
    result.token_offset = error.token_offset;
    result.token_size = error.token_size;
  }
  return result;
}

}  // namespace perigee
