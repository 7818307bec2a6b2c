// What follows the specifiers: a name, and the `*`, `&`, `[]` and `()` around it.
#include <algorithm>

#include "vm/ffi/parser/grammar.h"
#include "vm/ffi/types/rejection.h"

namespace perigee::ffi {
namespace {

// One way to make a type from another.
struct Derivation {
  Kind kind;
  Qualifiers qualifiers = 0;
  bool is_narrow_pointer = false;
  bool is_variadic = false;
  Extent extent = Extent::fixed;
  std::uint64_t count = 0;  // of elements or parameters
  std::size_t first_parameter = 0;
};

// A declarator is read from the name outwards, and its type is then made from the other end.
class DeclaratorReader {
 public:
  DeclaratorReader(Parser& parser, const Specifiers& specifiers, Naming naming)
      : parser_(parser),
        tokens_(parser.tokens),
        naming_(naming),
        result_{{}, specifiers.type, specifiers.attributes},
        derivations_(parser.types.memory()),
        parameters_(parser.types.memory()) {}

  Declarator read() {
    read_level();
    result_.type = &with_mode(parser_.types, *result_.type, result_.attributes);
    for (; !derivations_.empty(); derivations_.pop_back()) result_.type = &derive(*result_.type, derivations_.back());
    return result_;
  }

 private:
  void read_level() {
    const Nesting nesting(parser_);
    read_attributes(parser_, result_.attributes);
    if (tokens_.is_at("*") || tokens_.is_at("&")) {
      const Derivation pointer = read_pointer();
      read_level();
      return add(pointer);
    }
    read_core();
    while (true) {
      if (tokens_.accept("[")) {
        read_array();
      } else if (tokens_.accept("(")) {
        read_function();
      } else {
        return read_attributes(parser_, result_.attributes);
      }
    }
  }

  Derivation read_pointer() {
    Derivation pointer{tokens_.is_at("*") ? Kind::pointer : Kind::reference};
    tokens_.advance();
    do {
      read_attributes(parser_, result_.attributes);
      pointer.is_narrow_pointer |= tokens_.is_at(Keyword::pointer32);
    } while (accept_qualifier(tokens_, pointer.qualifiers) || tokens_.accept(Keyword::pointer32));
    return pointer;
  }

  // The name, or a declarator in parentheses.
  void read_core() {
    if (tokens_.accept("(")) {
      read_attributes(parser_, result_.attributes);
      const bool starts_parameters = is_at_type(parser_) || tokens_.is_at(")") || tokens_.is_at("...");
      if (naming_ != Naming::required && starts_parameters) return read_function();
      read_level();
      tokens_.expect(")");
    } else if (naming_ == Naming::required ||
               (naming_ == Naming::parameter && tokens_.is_at(Token::Kind::identifier))) {
      result_.name = tokens_.expect_identifier();
    }
  }

  void read_array() {
    // A parameter becomes a pointer, and its brackets may hold anything, even the name of another parameter.
    if (naming_ == Naming::parameter && derivations_.empty()) {
      tokens_.skip_rest_of("[", "]");
      return add({Kind::pointer});
    }
    Derivation array{Kind::array};
    if (tokens_.accept("?")) {
      array.extent = Extent::variable;
    } else if (tokens_.is_at("]")) {
      array.extent = Extent::unknown;
    } else {
      array.count = static_cast<std::uint64_t>(read_constant(parser_).value);
    }
    tokens_.expect("]");
    add(array);
  }

  void read_function() {
    Derivation function{.kind = Kind::function, .first_parameter = parameters_.size()};
    if (!tokens_.is_at(")")) {
      do {
        function.is_variadic = tokens_.accept("...");
      } while (!function.is_variadic && read_parameter(function) && tokens_.accept(","));
    }
    tokens_.expect(")");
    add(function);
  }

  // False for the `void` of an empty list.
  bool read_parameter(Derivation& function) {
    const Declarator parameter = read_declarator(parser_, read_specifiers(parser_), Naming::parameter);
    const CType* type = parameter.type;
    if (type->is(Kind::void_)) {
      if (function.count != 0 || !parameter.name.empty()) tokens_.fail({"a parameter cannot be void"});
      return false;
    }
    if (type->is(Kind::array)) type = &parser_.types.pointer_to(*type->target);
    if (type->is(Kind::function)) type = &parser_.types.pointer_to(*type);
    parameters_.push_back(type->plain);
    ++function.count;
    return true;
  }

  void add(const Derivation& derivation) {
    if (derivations_.size() == TypeTable::deepest_type)
      tokens_.fail({"C type is nested too deeply (limit is ", TypeTable::deepest_type, ")"});
    derivations_.push_back(derivation);
  }

  const CType& derive(const CType& type, const Derivation& how) {
    TypeTable& types = parser_.types;
    switch (how.kind) {
      case Kind::reference: return types.reference_to(type);
      case Kind::array: return types.array_of(type, how.extent, how.count);
      case Kind::function:
        return types.function(*type.plain, std::span(parameters_).subspan(how.first_parameter, how.count),
                              how.is_variadic);
      default:
        return types.qualified(how.is_narrow_pointer ? types.pointer_to(type, 4) : types.pointer_to(type),
                               how.qualifiers);
    }
  }

  Parser& parser_;
  Lexer& tokens_;
  Naming naming_;
  Declarator result_;
  Buffer<Derivation> derivations_;
  Buffer<const CType*> parameters_;
};

}  // namespace

Declarator read_declarator(Parser& parser, const Specifiers& specifiers, Naming naming) {
  return DeclaratorReader(parser, specifiers, naming).read();
}

const CType& read_type_name(Parser& parser) {
  const Specifiers specifiers = read_specifiers(parser);
  if (specifiers.storage_class != Keyword::none) parser.tokens.fail({"a type cannot have a storage class"});
  const Declarator declarator = read_declarator(parser, specifiers, Naming::forbidden);
  return parser.types.aligned(*declarator.type, declarator.attributes.last_alignment);
}

}  // namespace perigee::ffi
