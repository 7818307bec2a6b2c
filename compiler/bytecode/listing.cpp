#include "compiler/bytecode/listing.h"

#include <bit>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "compiler/bytecode/chunk_format.h"
#include "compiler/bytecode/chunk_io.h"
#include "compiler/bytecode/format_traits.h"
#include "compiler/bytecode/listing_parts.h"
#include "compiler/bytecode/numerals.h"
#include "compiler/bytecode/proto_walk.h"
#include "compiler/dialect/numbers.h"

namespace perigee {
namespace {

std::string quote(std::string_view text) {
  constexpr std::string_view escaped = "\"\\\a\b\f\n\r\t\v";
  constexpr std::string_view escapes = "\"\\abfnrtv";
  std::string quoted = "\"";
  for (const char c : text) {
    if (const std::size_t found = escaped.find(c); found != std::string_view::npos) {
      quoted += {'\\', escapes[found]};
    } else if (c >= ' ' && c <= '~') {
      quoted += c;
    } else {
      quoted += fmt::format("\\{:03}", static_cast<unsigned char>(c));
    }
  }
  return quoted += '"';
}

std::string_view plural(std::size_t count) { return count == 1 ? "" : "s"; }
std::string counted(std::size_t count, std::string_view noun) {
  return fmt::format("{} {}{}", count, noun, plural(count));
}

std::string_view listed_source(const Proto& proto) {
  const std::string_view source = proto.source.value_or("=?");
  if (source.starts_with('@') || source.starts_with('=')) return source.substr(1);
  return is_binary_chunk(source) ? "(bstring)" : "(string)";
}

// Those that a chunk has.
std::span<const Capture> listed_upvalues(const Proto& proto) {
  return proto.captures.subspan(chunk_format::layout_of(proto.dialect->format).hidden_captures());
}

void list_heading(std::string& out, const Proto& proto) {
  std::string size = counted(proto.code.size(), "instruction");
  if (proto.dialect->format == ChunkFormat::lua51) size += fmt::format(", {} bytes", proto.code.size_bytes());
  out += fmt::format("\n{} <{}:{},{}> ({} at {})\n", proto.line_defined == 0 ? "main" : "function",
                     listed_source(proto), proto.line_defined, proto.last_line_defined, size, list_address(proto));
  out += fmt::format("{}{} param{}, {}, {}, {}, {}, {}\n", proto.parameter_count, proto.is_vararg ? "+" : "",
                     plural(proto.parameter_count), counted(proto.register_count, "slot"),
                     counted(listed_upvalues(proto).size(), "upvalue"), counted(proto.locals.size(), "local"),
                     counted(proto.constants.size(), "constant"), counted(proto.children.size(), "function"));
}

void list_code(std::string& out, const Proto& proto) {
  const auto list = by_format(proto.dialect->format, &lua51::list_instruction, &lua52::list_instruction,
                              &lua53::list_instruction, &lua54::list_instruction, &lua55::list_instruction);
  for (int pc = 0; pc < std::ssize(proto.code);) {
    const ListedInstruction instruction = list(proto, pc);
    const int line = proto.lines.empty() ? 0 : proto.lines[pc];
    out += fmt::format("\t{}\t[{}]\t{:<9}\t{}", pc + 1, line > 0 ? std::to_string(line) : "-", instruction.name,
                       fmt::join(instruction.fields, " "));
    if (!instruction.remarks.empty()) out += fmt::format("\t; {}", fmt::join(instruction.remarks, " "));
    out += '\n';
    pc += instruction.words;
  }
}

char type_letter(Constant::Kind kind) {
  switch (kind) {
    case Constant::Kind::nil: return 'N';
    case Constant::Kind::boolean: return 'B';
    case Constant::Kind::integer: return 'I';
    case Constant::Kind::floating: return 'F';
    case Constant::Kind::c_number: return 'C';
    case Constant::Kind::string: break;
  }
  return 'S';
}

std::string list_c_number(const Constant& constant) {
  switch (constant.c_number_type()) {
    case CNumberType::int64: return fmt::format("{}LL", constant.integer);
    case CNumberType::uint64: return fmt::format("{}ULL", static_cast<std::uint64_t>(constant.integer));
    case CNumberType::imaginary: break;
  }
  return fmt::format("{:.14g}i", std::bit_cast<double>(constant.integer));
}

void list_tables(std::string& out, const Proto& proto) {
  const auto heading = [&](std::string_view table, std::size_t size) {
    out += fmt::format("{} ({}) for {}:\n", table, size, list_address(proto));
  };

  heading("constants", proto.constants.size());
  for (int i = 0; i < std::ssize(proto.constants); ++i) {
    if (traits_of(proto).has_typed_constants) {
      out += fmt::format("\t{}\t{}\t{}\n", i, type_letter(proto.constants[i].kind), list_constant(proto, i));
    } else {
      out += fmt::format("\t{}\t{}\n", i + 1, list_constant(proto, i));
    }
  }
  heading("locals", proto.locals.size());
  for (int i = 0; const LocalVariable& local : proto.locals) {
    out += fmt::format("\t{}\t{}\t{}\t{}\n", i++, local.name, local.start_pc + 1, local.end_pc + 1);
  }
  // Where the code says what is captured, this is a table of names, and stripping empties it.
  const bool has_only_names = traits_of(proto).has_captures_in_code;
  std::span<const Capture> upvalues = listed_upvalues(proto);
  if (has_only_names && !upvalues.empty() && !upvalues.front().name) upvalues = {};
  heading("upvalues", upvalues.size());
  for (int i = 0; const Capture& capture : upvalues) {
    out += fmt::format("\t{}\t{}", i++, list_upvalue(capture));
    out += has_only_names ? "\n" : fmt::format("\t{:d}\t{}\n", capture.in_stack, capture.index);
  }
}

}  // namespace

std::string list_constant(const Proto& proto, int index) {
  const Constant& constant = proto.constants[index];
  NumeralBuffer buffer;
  switch (constant.kind) {
    case Constant::Kind::nil: return "nil";
    case Constant::Kind::boolean: return constant.boolean ? "true" : "false";
    case Constant::Kind::integer: return std::to_string(constant.integer);
    case Constant::Kind::floating:
      if (rule::numbers_are_doubles(*proto.dialect)) return fmt::format("{:.14g}", constant.floating);
      return std::string(format_float(constant.floating, buffer, rule::float_digits(*proto.dialect)));
    case Constant::Kind::c_number: return list_c_number(constant);
    case Constant::Kind::string: break;
  }
  return quote(constant.string());
}

std::string list_upvalue(const Capture& capture) { return std::string(capture.name.value_or("-")); }

std::string list_address(const Proto& proto) { return fmt::format("{}", fmt::ptr(&proto)); }

std::string list_functions(const Proto& main, bool with_tables) {
  std::string out;
  for_each_function(main, [&](const Proto& proto) {
    list_heading(out, proto);
    list_code(out, proto);
    if (with_tables) list_tables(out, proto);
  });
  return out;
}

}  // namespace perigee
