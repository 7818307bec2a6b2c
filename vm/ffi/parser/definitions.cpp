// Tags, and the bodies of structs, unions and enums.
#include <utility>

#include "vm/ffi/parser/grammar.h"
#include "vm/ffi/types/rejection.h"
#include "vm/ffi/types/scalars.h"

namespace perigee::ffi {
namespace {

[[noreturn]] void reject_redefinition(std::string_view name) {
  reject({"attempt to redefine '", shortened(name), "'"});
}

// A body may have defined its own tag again.
void require_incomplete(const CType& type) {
  if (type.definition->is_complete) reject_redefinition(type.definition->tag);
}

struct RecordBody {
  explicit RecordBody(Memory& memory) : fields(memory), constants(memory) {}

  Buffer<FieldDeclaration> fields;
  Buffer<Member> constants;
};

void read_member(Parser& parser, const Specifiers& specifiers, RecordBody& body) {
  Declarator member = parser.tokens.is_at(":") ? Declarator{{}, specifiers.type, specifiers.attributes}
                                               : read_declarator(parser, specifiers, Naming::required);
  const std::string_view name = parser.types.keep(member.name);
  if (specifiers.storage_class == Keyword::static_) {
    const std::int64_t value = read_constant_initializer(parser, *member.type);
    body.constants.push_back({.name = name, .type = member.type, .role = Member::Role::constant, .value = value});
    return;
  }
  std::optional<std::int64_t> bit_count;
  if (parser.tokens.accept(":")) bit_count = read_constant(parser).value;
  read_attributes(parser, member.attributes);
  body.fields.push_back({name, member.type, bit_count, member.attributes.packing});
}

// A struct or union without a name lends its members to the one around it, and an enum its constants.
void add_anonymous_member(const Specifiers& specifiers, RecordBody& body) {
  const CType& type = *specifiers.type;
  if (type.is(Kind::enumeration)) body.constants.append(type.definition->members);
  if (type.is(Kind::record) && type.has_size())
    body.fields.push_back({{}, &type, std::nullopt, specifiers.attributes.packing});
}

void read_record_body(Parser& parser, const CType& type, Attributes attributes) {
  Lexer& tokens = parser.tokens;
  RecordBody body(parser.types.memory());
  while (!tokens.is_at("}")) {
    if (tokens.accept(";") || accept_static_assertion(parser)) continue;
    const Specifiers specifiers = read_specifiers(parser);
    if (specifiers.storage_class != Keyword::none && specifiers.storage_class != Keyword::static_)
      tokens.fail({"a field cannot have a storage class"});
    if (tokens.is_at(";") && specifiers.type->definition != nullptr) {
      add_anonymous_member(specifiers, body);
    } else {
      do read_member(parser, specifiers, body);
      while (tokens.accept(","));
    }
    tokens.expect(";");
  }
  attributes.packing.most_field_alignment = tokens.pack();
  tokens.advance();
  read_attributes(parser, attributes);
  require_incomplete(type);
  define_record(parser.types, type, body.fields, body.constants, attributes.packing);
}

// An enum's constant is an `int`, or else of the first wider type that holds it.
const CType& type_for_enumerator(TypeTable& types, std::int64_t value, bool is_unsigned) {
  if (value < 0 && is_unsigned) return types.integer(8, true);
  if (std::in_range<std::int32_t>(value)) return types.integer(4, false);
  return std::in_range<std::uint32_t>(value) ? types.integer(4, true) : types.integer(8, false);
}

void read_enum_body(Parser& parser, const CType& type, Attributes attributes) {
  Lexer& tokens = parser.tokens;
  Buffer<Member> constants(parser.types.memory());
  Constant next{0, &parser.types.integer(4, false)};
  do {
    if (!constants.empty() && tokens.is_at("}")) break;
    const std::string_view name = tokens.expect_identifier();
    Attributes ignored;
    read_attributes(parser, ignored);
    if (tokens.accept("=")) next = read_constant(parser);
    next.type = &type_for_enumerator(parser.types, next.value, next.type->is_unsigned);
    if (parser.scope.find(name) != nullptr) reject_redefinition(name);
    parser.scope.declare(name, {Symbol::Role::constant, next.type, next.value});
    constants.push_back(
        {.name = parser.types.keep(name), .type = next.type, .role = Member::Role::constant, .value = next.value});
    next.value = static_cast<std::int64_t>(static_cast<std::uint64_t>(next.value) + 1);
  } while (tokens.accept(","));
  tokens.expect("}");
  read_attributes(parser, attributes);
  require_incomplete(type);
  const std::uint32_t usual_size = attributes.packing.is_packed ? 1 : 4;
  const bool has_mode = attributes.mode_size != 0 && attributes.mode_size <= 8;
  define_enum(parser.types, type, constants, has_mode ? attributes.mode_size : usual_size);
}

const CType& find_or_declare_tag(Parser& parser, Kind kind, bool is_union, std::string_view tag) {
  if (const CType* known = parser.scope.find_tag(tag)) {
    if (!known->is(kind) || known->definition->is_union != is_union) reject_redefinition(tag);
    return *known;
  }
  if (!parser.may_introduce_tags && !parser.tokens.is_at("{"))
    reject({"undeclared or implicit tag '", shortened(tag), "'"});
  const CType& type = parser.types.declare(kind, is_union, tag);
  parser.scope.declare_tag(type);
  return type;
}

}  // namespace

const CType& read_tagged_type(Parser& parser) {
  Lexer& tokens = parser.tokens;
  const Kind kind = tokens.is_at(Keyword::enum_) ? Kind::enumeration : Kind::record;
  const bool is_union = tokens.is_at(Keyword::union_);
  tokens.advance();
  Attributes attributes;
  read_attributes(parser, attributes);
  const CType& type = tokens.is_at("{") ? parser.types.declare(kind, is_union, {})
                                        : find_or_declare_tag(parser, kind, is_union, tokens.expect_identifier());
  if (!tokens.is_at("{")) return type;
  require_incomplete(type);
  tokens.advance();
  parser.has_definition = true;
  kind == Kind::record ? read_record_body(parser, type, attributes) : read_enum_body(parser, type, attributes);
  return type;
}

std::int64_t read_constant_initializer(Parser& parser, const CType& type) {
  if (!type.is_const() || !type.is_integral() || type.is(Kind::boolean) || type.size > 4)
    parser.tokens.fail({"only a const integer of up to 32 bits can be static or have a value"});
  parser.tokens.expect("=");
  const auto bits = static_cast<std::uint64_t>(read_constant(parser).value);
  return static_cast<std::int64_t>(extend(bits, type.size * 8, type.is_unsigned));
}

bool accept_static_assertion(Parser& parser) {
  Lexer& tokens = parser.tokens;
  if (!tokens.accept(Keyword::static_assert_)) return false;
  tokens.expect("(");
  const bool holds = read_constant(parser).value != 0;
  const std::string_view message = tokens.accept(",") ? tokens.expect_string() : "";
  if (!holds) reject({"static assertion failed: \"", shortened(message), "\""});
  tokens.expect(")");
  return true;
}

}  // namespace perigee::ffi
