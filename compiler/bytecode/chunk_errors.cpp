#include "compiler/bytecode/chunk_errors.h"

#include "compiler/bytecode/chunk_format.h"
#include "compiler/bytecode/chunk_io.h"
#include "compiler/support/zero_bytes.h"

namespace perigee {
namespace {

using Kind = ChunkError::Kind;

constexpr std::string_view luajit_signature = "\x1bLJ";

struct Reason {
  std::string before_noun;     // "truncated precompiled chunk"
  std::string in_parentheses;  // "bad binary format (truncated chunk)"
};

Reason stock_reason(const ChunkError& error) {
  switch (error.kind) {
    case Kind::truncated: return {"truncated", "truncated chunk"};
    case Kind::signature: return {"not a", "not a binary chunk"};
    case Kind::version: return {"version mismatch in", "version mismatch"};
    case Kind::format: return {"format mismatch in", "format mismatch"};
    case Kind::type_size: return {error.detail + " size mismatch in", error.detail + " size mismatch"};
    case Kind::integer_format: return {"endianness mismatch in", error.detail + " format mismatch"};
    case Kind::float_format: return {"float format mismatch in", error.detail + " format mismatch"};
    case Kind::integer_overflow: return {"corrupted", "integer overflow"};
    case Kind::missing_string: return {"bad format for constant string", "bad format for constant string"};
    case Kind::string_number: return {"corrupted", "invalid string index"};
    case Kind::transfer:
    case Kind::damaged: break;
  }
  return {"corrupted", "corrupted chunk"};
}

// 5.2 tells fewer faults of a header apart.
std::string reason_of_52(const ChunkError& error) {
  switch (error.kind) {
    case Kind::format: return "version mismatch in";
    case Kind::type_size:
    case Kind::integer_format:
    case Kind::float_format: return "incompatible";
    case Kind::missing_string: return "corrupted";
    default: return stock_reason(error).before_noun;
  }
}

std::string reason_of_51(const ChunkError& error) {
  switch (error.kind) {
    case Kind::truncated: return "unexpected end";
    case Kind::missing_string: return "bad constant";
    case Kind::damaged: return "bad code";
    default: return "bad header";
  }
}

std::string stock_message(const ChunkError& error, std::string_view bytes, std::string_view chunk_name,
                          const Dialect& dialect) {
  if (chunk_name.starts_with('@') || chunk_name.starts_with('=')) {
    chunk_name.remove_prefix(1);
  } else if (is_binary_chunk(chunk_name)) {
    chunk_name = "binary string";
  }
  const std::string name(before_zero(chunk_name));
  if (rule::has_cdata(dialect)) {
    if (bytes.starts_with(luajit_signature))
      return name + ": cannot load incompatible bytecode (Perigee does not read LuaJIT's own; load the source)";
    const bool is_foreign = error.kind == Kind::version || error.kind == Kind::format || error.kind == Kind::signature;
    return name + ": cannot load " + (is_foreign ? "incompatible" : "malformed") + " bytecode";
  }
  switch (dialect.format) {
    case ChunkFormat::lua51: return name + ": " + reason_of_51(error) + " in precompiled chunk";
    case ChunkFormat::lua52: return name + ": " + reason_of_52(error) + " precompiled chunk";
    case ChunkFormat::lua53: return name + ": " + stock_reason(error).before_noun + " precompiled chunk";
    case ChunkFormat::lua54:
    case ChunkFormat::lua55: break;
  }
  return name + ": bad binary format (" + stock_reason(error).in_parentheses + ")";
}

constexpr std::string_view recompile = "; compile its source again";

std::string dialect_advice(const Dialect& of_chunk, const Dialect& in_use) {
  const std::string name(of_chunk.name);
  const std::string what =
      of_chunk.name == of_chunk.version ? "a Lua " + name + " chunk" : "a chunk of the dialect " + name;
  return "this is " + what + ", and the dialect in use is " + std::string(in_use.name) + "; pass --std " + name +
         ", or compile its source again with 'luac --std " + std::string(in_use.name) + "'";
}

std::string format_advice(std::string_view bytes, const Dialect& dialect) {
  const Dialect& of_chunk = *dialect_of_chunk(bytes);
  if (bytes[chunk_format::signature.size() + 1] == static_cast<char>(of_chunk.format_variant))
    return dialect_advice(of_chunk, dialect);
  return "this chunk is from a modified Lua with a format of its own" + std::string(recompile);
}

std::string version_advice(std::string_view bytes, const Dialect& dialect) {
  const auto version = static_cast<unsigned char>(bytes[chunk_format::signature.size()]);
  if (version >> 4 != 5 || (version & 15) > 9)
    return "this chunk is from an unknown version of Lua" + std::string(recompile);

  if (const Dialect* of_chunk = dialect_of_chunk(bytes)) return dialect_advice(*of_chunk, dialect);
  const std::string name = "5." + std::to_string(version & 15);
  return "this is a Lua " + name + " chunk, and Perigee reads those of 5.1 to 5.5; run it with Lua " + name +
         ", or compile its source again";
}

std::string advice(const ChunkError& error, std::string_view bytes, const Dialect& dialect) {
  if (bytes.starts_with(luajit_signature))
    return "this is LuaJIT bytecode, which Perigee does not read; run its source with --std luajit, or compile that "
           "again";
  switch (error.kind) {
    case Kind::truncated: return "this chunk ends too early; copy it again, or compile its source again";
    case Kind::signature:
      return "this file starts with an escape character but is not a Lua chunk; check that it is the right file";
    case Kind::version: return version_advice(bytes, dialect);
    case Kind::format: return format_advice(bytes, dialect);
    case Kind::transfer:
      return "this chunk was changed as if it were text (line ends or encoding); copy it again in binary mode";
    case Kind::type_size:
      return "this chunk is from a Lua built with another size of " + error.detail + std::string(recompile);
    case Kind::integer_format: return "this chunk is from a machine with another byte order" + std::string(recompile);
    case Kind::float_format: return "this chunk is from a machine with other floats" + std::string(recompile);
    case Kind::integer_overflow:
    case Kind::string_number:
    case Kind::missing_string: return "this chunk is damaged" + std::string(recompile);
    case Kind::damaged: break;
  }
  return "this chunk is damaged (" + error.detail + ")" + std::string(recompile);
}

}  // namespace

LoadResult refuse_chunk(const ChunkError& error, std::string_view bytes, std::string_view chunk_name,
                        const Dialect& dialect) {
  LoadResult result;
  result.message = stock_message(error, bytes, chunk_name, dialect);
  result.advice = advice(error, bytes, dialect);
  return result;
}

}  // namespace perigee
