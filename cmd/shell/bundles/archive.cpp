#include "cmd/shell/bundles/archive.h"

namespace perigee::shell {
namespace {

// It stands at both ends, so a file that was cut short shows.
constexpr std::string_view mark("Perigee archive 1\x1a\0\0", 20);

void append_number(std::string& archive, std::uint64_t number, int size) {
  for (int index = 0; index < size; ++index) archive += static_cast<char>(number >> (8 * index));
}

class ArchiveReader {
 public:
  explicit ArchiveReader(std::string_view bytes) : rest_(bytes) {}

  [[nodiscard]] bool has_failed() const { return has_failed_; }
  [[nodiscard]] std::string_view rest() const { return rest_; }

  std::string_view take(std::uint64_t size) {
    if (size > rest_.size()) has_failed_ = true;
    const std::string_view bytes = rest_.substr(0, size);
    rest_.remove_prefix(bytes.size());
    return bytes;
  }

  std::uint64_t take_number(int size) {
    std::uint64_t number = 0;
    int shift = 0;
    for (const char byte : take(size)) {
      number |= std::uint64_t{static_cast<unsigned char>(byte)} << shift;
      shift += 8;
    }
    return number;
  }

 private:
  std::string_view rest_;
  bool has_failed_ = false;
};

}  // namespace

// The contents come after all the names, so that starting a program touches none of its data.
std::string write_archive(std::span<const Entry> entries) {
  std::string archive(mark);
  append_number(archive, entries.size(), 4);
  for (const Entry& entry : entries) {
    append_number(archive, static_cast<std::uint64_t>(entry.kind), 1);
    append_number(archive, entry.mode, 2);
    for (const std::string* text : {&entry.name, &entry.origin}) {
      append_number(archive, text->size(), 4);
      archive += *text;
    }
    append_number(archive, entry.bytes.size(), 8);
  }
  for (const Entry& entry : entries) archive += entry.bytes;
  return archive.append(mark);
}

std::optional<std::vector<EntryView>> read_archive(std::string_view archive) {
  ArchiveReader reader(archive);
  if (reader.take(mark.size()) != mark) return std::nullopt;
  std::vector<EntryView> entries;
  std::vector<std::uint64_t> sizes;
  for (std::uint64_t left = reader.take_number(4); left > 0 && !reader.has_failed(); --left) {
    EntryView& entry = entries.emplace_back();
    entry.kind = static_cast<EntryKind>(reader.take_number(1));
    if (entry.kind > EntryKind::folder || (entry.kind == EntryKind::bundle) != (entries.size() == 1))
      return std::nullopt;
    entry.mode = reader.take_number(2);
    entry.name = reader.take(reader.take_number(4));
    entry.origin = reader.take(reader.take_number(4));
    sizes.push_back(reader.take_number(8));
  }
  for (std::size_t index = 0; index < entries.size(); ++index) entries[index].bytes = reader.take(sizes[index]);
  if (entries.empty() || reader.has_failed() || reader.rest() != mark) return std::nullopt;
  return entries;
}

}  // namespace perigee::shell
