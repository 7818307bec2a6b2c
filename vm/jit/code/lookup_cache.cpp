#include "vm/jit/code/lookup_cache.h"

#include <algorithm>

namespace perigee::jit {

// A key that dies leaves its row to the next string at its address, and by then the cache has been emptied.
LookupCache::Entry* LookupCache::row_of(const String* key) {
  if (const auto known = rows_.find(key); known != rows_.end()) return known->second;
  if (rows_.size() == tuning::most_lookup_keys) return nullptr;
  entries_.resize(index_mask + tuning::most_lookup_keys);
  return rows_.emplace(key, &entries_[rows_.size()]).first->second;
}

void LookupCache::clear() { std::ranges::fill(entries_, 0); }

}  // namespace perigee::jit
