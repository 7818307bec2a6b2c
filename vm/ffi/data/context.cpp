#include "vm/ffi/data/context.h"

#include <memory>

#include "vm/ffi/abi/signature.h"
#include "vm/ffi/types/processor.h"
#include "vm/platform/libraries.h"
#include "vm/runtime/metatables.h"

namespace perigee::ffi {
namespace {

struct ContextHolder : Attachment {
  void mark_roots(Marker& marker) override {
    if (context != nullptr) context->mark_roots(marker);
  }

  std::unique_ptr<Context> context;
  bool has_tables = false;
};

}  // namespace

// It may run out of memory anywhere, and is then tried again.
Context& Context::open(State& state, Flavor flavor) {
  ContextHolder& holder = state.attachment<ContextHolder>();
  if (holder.has_tables) return *holder.context;
  holder.context = std::make_unique<Context>(state, flavor);
  Context& context = *holder.context;
  for (std::size_t index = 0; index < context.tables_.size(); ++index) context.renew(static_cast<OwnTable>(index));
  Table* weak_keys = new_table(state);
  weak_keys->set_field(state, state.name_of(Metamethod::mode), new_string(state, "k"));
  set_metatable(state, &context.table(OwnTable::finalizers), weak_keys);
  context.constructor_name = new_string(state, "__new");
  state.retain(Value(context.constructor_name));
  // C may hold a pointer to a literal for as long as the function that has it exists.
  state.collector.keep_idle_code();
  holder.has_tables = true;
  return context;
}

Context& Context::of(State& state) { return *state.attachment<ContextHolder>().context; }

Context* Context::if_open(State& state) {
  const ContextHolder& holder = state.attachment<ContextHolder>();
  return holder.has_tables ? holder.context.get() : nullptr;
}

Context::Context(State& owner, Flavor its_flavor)
    : state(owner),
      flavor(its_flavor),
      types(owner.outside),
      scope(types),
      callbacks(owner.outside),
      ctype_type(types.declare(Kind::record, false, "ctype")),
      int64_type(types.integer(8, false)),
      uint64_type(types.integer(8, true)),
      double_type(types.floating(8)),
      address_type(types.pointer_to(types.void_type())),
      text_type(types.pointer_to(types.qualified(types.integer(1, is_plain_char_unsigned), const_qualifier))),
      arena_(owner.outside),
      signatures_(owner.outside),
      libraries_(Counted<void*>(owner.outside)) {}

Context::~Context() {
  for (void* handle : libraries_) platform::close_library(handle);
}

void Context::renew(OwnTable which) {
  Table* table = new_table(state);
  tables_[static_cast<std::size_t>(which)] = table;
  state.retain(Value(table));
}

void Context::mark_roots(Marker& marker) const {
  for (Table* each : tables_) marker.mark(static_cast<Object*>(each));
  marker.mark(static_cast<Object*>(constructor_name));
}

Value Context::metamethod(const CType& type, Value name) const {
  const Value metatable = table(OwnTable::metatypes).get_integer(owner_of_metatype(type).id);
  return metatable.is_table() ? metatable.as_table()->get(name) : Value();
}

const Signature& Context::signature_of(const CType& function) {
  if (function.id >= signatures_.size()) signatures_.resize(function.id + 1);
  const Signature*& known = signatures_[function.id];
  if (known == nullptr) known = &make_signature(arena_, function, function.parameters);
  return *known;
}

void Context::keep_library(void* handle) {
  try {
    if (libraries_.insert(handle).second) return;
  } catch (...) {
    platform::close_library(handle);
    throw;
  }
  platform::close_library(handle);  // the earlier load still counts
}

}  // namespace perigee::ffi
