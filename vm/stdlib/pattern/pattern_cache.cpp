#include "vm/stdlib/pattern/pattern_cache.h"

namespace perigee {
namespace {

// Past this, the cache starts afresh. That is room for some hundreds of patterns.
constexpr std::size_t most_compiled_bytes = std::size_t{256} * 1024;

}  // namespace

[[gnu::noinline]] Userdata* PatternCache::find_in_table(String* source) {
  if (compiled_ == nullptr || source->length > longest_compiled_source) return nullptr;
  const Value found = compiled_->get(source);
  if (found.is_nil() || locale_ != character_locale_identity()) return nullptr;
  Userdata* holder = found.as_userdata();
  // The table does not keep another long string of the same text alive.
  if (holder->user_values()[0].as_string() == source) recent_place(source) = {source, holder};
  return holder;
}

Userdata* PatternCache::compile(State& state, String* source, PatternReader reader, bool is_shared) {
  const std::size_t size = Pattern::size_for(reader);
  Userdata* holder = new_userdata(state, size, 1);
  auto* pattern = new (holder->data()) Pattern(reader);
  pattern->depends_on_locale = mentions_class(source->view(), "acdglpsuwx");
  holder->user_values()[0] = source;
  if (!is_shared) return holder;

  if (compiled_ == nullptr || locale_ != character_locale_identity() || compiled_bytes_ > most_compiled_bytes) {
    Table* fresh = new_table(state);
    fresh->become_dictionary(state, 4);
    compiled_ = fresh;
    recent_.fill({});
    state.retain(compiled_);
    compiled_bytes_ = 0;
    locale_ = character_locale_identity();
  }
  compiled_->set(state, source, holder);
  recent_place(source) = {};  // a callback of string.gsub may have compiled it already
  compiled_bytes_ += size;
  return holder;
}

}  // namespace perigee
