// Names or paths with their types, in memory that counts against the state's limit.
#pragma once

#include <algorithm>
#include <cstddef>
#include <string_view>

#include "compiler/support/buffer.h"
#include "vm/platform/system/files.h"

namespace perigee::modules {

class NameList {
 public:
  explicit NameList(Memory& memory) : bytes_(memory), entries_(memory) {}

  void add(std::string_view name, platform::FileType type) {
    const std::size_t start = bytes_.size();
    bytes_.append(name);
    bytes_.push_back('\0');
    entries_.push_back({start, name.size(), type});
  }

  // By their bytes, and without repetitions.
  void sort() {
    const auto text = [this](const Entry& entry) { return name_of(entry); };
    std::ranges::sort(entries_, {}, text);
    entries_.truncate(entries_.size() - std::ranges::unique(entries_, {}, text).size());
  }

  [[nodiscard]] std::size_t size() const { return entries_.size(); }
  // A zero byte follows it.
  [[nodiscard]] std::string_view name(std::size_t index) const { return name_of(entries_[index]); }
  [[nodiscard]] platform::FileType type(std::size_t index) const { return entries_[index].type; }

 private:
  struct Entry {
    std::size_t start;
    std::size_t size;
    platform::FileType type;
  };

  [[nodiscard]] std::string_view name_of(const Entry& entry) const { return {bytes_.data() + entry.start, entry.size}; }

  Buffer<char> bytes_;
  Buffer<Entry> entries_;
};

}  // namespace perigee::modules
