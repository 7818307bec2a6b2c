#include "vm/platform/own_symbols.h"

#include <link.h>
#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <span>

namespace perigee::platform {
namespace {

// The executable as the dynamic linker sees it.
class OwnImage {
 public:
  OwnImage() {
    const auto take_first = [](dl_phdr_info* object, std::size_t /*size*/, void* image) {
      static_cast<OwnImage*>(image)->base_ = object->dlpi_addr;
      static_cast<OwnImage*>(image)->segments_ = {object->dlpi_phdr, object->dlpi_phnum};
      return 1;
    };
    dl_iterate_phdr(take_first, this);
  }

  // The table that the dynamic section has under this tag, or null.
  template <typename Entry>
  [[nodiscard]] Entry* table(ElfW(Sxword) tag) const {
    const auto dynamic = std::ranges::find(segments_, PT_DYNAMIC, &ElfW(Phdr)::p_type);
    if (dynamic == segments_.end()) return nullptr;
    const auto* entry = reinterpret_cast<const ElfW(Dyn)*>(base_ + dynamic->p_vaddr);
    while (entry->d_tag != DT_NULL && entry->d_tag != tag) ++entry;
    if (entry->d_tag == DT_NULL) return nullptr;
    // On most processors the dynamic linker has added the base already.
    const ElfW(Addr) address = entry->d_un.d_ptr;
    return reinterpret_cast<Entry*>(address < base_ ? base_ + address : address);
  }

  [[nodiscard]] int protection_at(const void* address) const {
    const auto segment = std::ranges::find_if(segments_, [&](const ElfW(Phdr) & each) {
      return each.p_type == PT_LOAD && reinterpret_cast<ElfW(Addr)>(address) - base_ - each.p_vaddr < each.p_memsz;
    });
    return PROT_READ | ((segment->p_flags & PF_W) != 0 ? PROT_WRITE : 0) |
           ((segment->p_flags & PF_X) != 0 ? PROT_EXEC : 0);
  }

 private:
  ElfW(Addr) base_ = 0;
  std::span<const ElfW(Phdr)> segments_;
};

// The symbols that a GNU hash table lists. They are consecutive, and the last chain ends with the last of them.
std::span<ElfW(Sym)> hashed_symbols(const std::uint32_t* hash_table, ElfW(Sym) * symbols) {
  const std::uint32_t first = hash_table[1];
  const std::size_t filter_size = hash_table[2] * sizeof(ElfW(Addr)) / sizeof(std::uint32_t);
  const std::span buckets(hash_table + 4 + filter_size, hash_table[0]);
  const std::uint32_t* chains = buckets.data() + buckets.size();
  std::uint32_t last = std::ranges::max(buckets);
  if (last < first) return {};
  while ((chains[last - first] & 1) == 0) ++last;
  return {symbols + first, symbols + last + 1};
}

bool has_word(std::string_view words, std::string_view word) {
  for (std::size_t start = 0; (start = words.find(word, start)) != std::string_view::npos; ++start) {
    const std::size_t end = start + word.size();
    if ((start == 0 || words[start - 1] == ' ') && (end == words.size() || words[end] == ' ')) return true;
  }
  return false;
}

}  // namespace

void withdraw_own_symbols(std::string_view names) {
  const OwnImage image;
  const auto* hash_table = image.table<const std::uint32_t>(DT_GNU_HASH);
  if (hash_table == nullptr) return;
  const std::span symbols = hashed_symbols(hash_table, image.table<ElfW(Sym)>(DT_SYMTAB));
  if (symbols.empty()) return;
  const char* strings = image.table<const char>(DT_STRTAB);

  const auto start = reinterpret_cast<std::uintptr_t>(symbols.data());
  const std::size_t offset_in_page = start % sysconf(_SC_PAGESIZE);
  void* pages = reinterpret_cast<void*>(start - offset_in_page);
  const std::size_t size = offset_in_page + symbols.size_bytes();
  const int protection = image.protection_at(symbols.data());
  if (mprotect(pages, size, protection | PROT_WRITE) != 0) return;
  for (ElfW(Sym) & symbol : symbols) {
    if (!has_word(names, strings + symbol.st_name)) continue;
    symbol.st_shndx = SHN_UNDEF;
    symbol.st_value = 0;
  }
  mprotect(pages, size, protection);
}

}  // namespace perigee::platform
