#include "vm/ffi/types/type_names.h"

#include "vm/ffi/types/processor.h"

namespace perigee::ffi {
namespace {

bool is_derived(const CType& type) { return type.kind >= Kind::pointer && type.kind != Kind::record; }

// A pointer to one of these needs parentheses.
bool has_suffix(const CType& type) { return type.is(Kind::array) || type.is(Kind::function); }

void add_word(TypeName& name, std::string_view word) {
  const char last = name.view().empty() ? '(' : name.view().back();
  if (last != '(' && last != '*' && last != '&') name.append(" ");
  name.append(word);
}

void add_qualifiers(TypeName& name, const CType& type) {
  if (type.is_const()) add_word(name, "const");
  if ((type.qualifiers & volatile_qualifier) != 0) add_word(name, "volatile");
}

void add_integer(TypeName& name, const CType& type) {
  if (type.size > 4) {
    add_word(name, type.is_unsigned ? "uint" : "int");
    name.append_number(type.size * 8).append("_t");
    return;
  }
  const bool is_unsigned_by_default = type.size == 1 && is_plain_char_unsigned;
  if (type.is_unsigned != is_unsigned_by_default) add_word(name, type.is_unsigned ? "unsigned" : "signed");
  add_word(name, type.size == 1 ? "char" : type.size == 2 ? "short" : "int");
}

void add_specifier(TypeName& name, const CType& type) {
  switch (type.kind) {
    case Kind::boolean: return add_word(name, "bool");
    case Kind::integer: return add_integer(name, type);
    case Kind::floating: return add_word(name, type.size == 4 ? "float" : type.size == 8 ? "double" : "long double");
    case Kind::complex:
      add_word(name, "complex");
      if (type.target->size != 8) add_specifier(name, *type.target);
      return;
    case Kind::vector:
      add_specifier(name, *type.target);
      name.append(" __attribute__((vector_size(").append_number(type.size).append(")))");
      return;
    case Kind::enumeration:
    case Kind::record:
      add_word(name, type.is(Kind::enumeration) ? "enum " : type.definition->is_union ? "union " : "struct ");
      type.definition->tag.empty() ? name.append_number(type.plain->id) : name.append(type.definition->tag);
      return;
    default: return add_word(name, "void");
  }
}

// What stands before the place of a declared name.
void add_prefix(TypeName& name, const CType& type) {
  if (!is_derived(type)) {
    add_qualifiers(name, type);
    return add_specifier(name, type);
  }
  add_prefix(name, *type.target);
  if (has_suffix(type)) return;
  if (has_suffix(*type.target)) add_word(name, "(");
  add_word(name, type.is(Kind::pointer) ? "*" : "&");
  if (type.size != sizeof(void*)) add_word(name, "__ptr32");
  add_qualifiers(name, type);
}

void add_suffix(TypeName& name, const CType& type) {
  if (!is_derived(type)) return;
  if (type.is(Kind::array)) {
    name.append("[");
    type.extent == Extent::fixed ? name.append_number(type.length) : name.append(type.is_variable() ? "?" : "");
    name.append("]");
  } else if (type.is(Kind::function)) {
    name.append("()");
  } else if (has_suffix(*type.target)) {
    name.append(")");
  }
  add_suffix(name, *type.target);
}

}  // namespace

TypeName name_of(const CType& type) {
  TypeName name;
  add_prefix(name, type);
  if (has_suffix(type)) add_word(name, "");
  add_suffix(name, type);
  return name;
}

}  // namespace perigee::ffi
