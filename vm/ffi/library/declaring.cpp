// From Lua to the parser: `ffi.cdef`, and the arguments that are declarations.
#include "vm/ffi/data/writing.h"
#include "vm/ffi/library/builtins.h"
#include "vm/ffi/parser/parser.h"

namespace perigee::ffi {
namespace {

// Programs name a few types again and again, in `ffi.new` and `ffi.cast`.
constexpr std::size_t most_remembered_types = 1000;

// The arguments after the first. No Lua error can leave while the list exists.
template <typename Parse>
auto with_parameters(Context& context, Call call, Parse parse) {
  for (int index = 2; index <= call.count(); ++index) {
    if (!call[index].is_string() && !call[index].is_number() && as_cdata(call[index]) == nullptr)
      call.type_error(index, "type parameter");
  }
  Buffer<Parameter> parameters(context.state.outside);
  for (int index = 2; index <= call.count(); ++index) {
    const Value value = call[index];
    if (value.is_string()) {
      parameters.push_back(value.as_string()->view());
    } else if (value.is_number()) {
      parameters.push_back(to_c_integer(context, value));
    } else {
      parameters.push_back(type_in(context, value));
    }
  }
  return parse(std::span<const Parameter>(parameters));
}

// A name never changes its meaning, so neither does a text that defines nothing.
const CType& remembered_type(Context& context, String* text) {
  if (const Value id = context.table(OwnTable::parsed_types).get(text); !id.is_nil())
    return context.types[static_cast<TypeId>(id.as_integer())];
  const ParsedType parsed = parse_type(context.scope, text->view());
  if (parsed.has_definition) return *parsed.type;
  if (++context.parsed_type_count % most_remembered_types == 0) context.renew(OwnTable::parsed_types);
  context.table(OwnTable::parsed_types).set(context.state, text, Value::integer(parsed.type->id));
  return *parsed.type;
}

}  // namespace

Outcome declare(Context& context, Call call) {
  const std::string_view source = call.text(1);
  with_parameters(context, call, [&](auto parameters) { parse_declarations(context.scope, source, parameters); });
  return call.result();
}

const CType& type_argument(Context& context, Call call, bool takes_parameters) {
  if (const CType* type = type_in(context, call[1])) return *type;
  if (!call[1].is_string()) call.type_error(1, "C type");
  String* text = call[1].as_string();
  if (!takes_parameters || call.count() == 1) return remembered_type(context, text);
  return *with_parameters(context, call,
                          [&](auto parameters) { return parse_type(context.scope, text->view(), parameters).type; });
}

}  // namespace perigee::ffi
