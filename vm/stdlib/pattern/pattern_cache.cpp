#include "vm/stdlib/pattern/pattern_cache.h"

namespace perigee {
namespace {

// Past this, the cache starts afresh. That is room for some hundreds of patterns.
constexpr std::size_t most_compiled_bytes = std::size_t{256} * 1024;

}  // namespace

Userdata* PatternCache::find_long(String* source) const {
  const Value found = source->length <= longest_compiled_source ? compiled_->get(source) : Value();
  return found.is_nil() ? nullptr : found.as_userdata();
}

Userdata* PatternCache::compile(State& state, String* source, PatternReader reader, bool is_shared) {
  const std::size_t size = Pattern::size_for(reader);
  Userdata* holder = new_userdata(state, size, 1);
  new (holder->data()) Pattern(reader);
  holder->user_values()[0] = source;
  if (!is_shared) return holder;

  if (compiled_ == nullptr || locale_ != character_locale_identity() || compiled_bytes_ > most_compiled_bytes) {
    Table* fresh = new_table(state);
    fresh->become_dictionary(state, 4);
    compiled_ = fresh;
    state.retain(compiled_);
    compiled_bytes_ = 0;
    locale_ = character_locale_identity();
  }
  compiled_->set(state, source, holder);
  compiled_bytes_ += size;
  return holder;
}

}  // namespace perigee
