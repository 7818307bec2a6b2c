// ELF, the format of Linux.
#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <tuple>
#include <utility>

#include "cmd/shell/bundles/binary_file.h"
#include "compiler/support/zero_bytes.h"

namespace perigee::shell {
namespace {

struct ElfHeader {
  std::array<char, 4> mark;
  std::uint8_t word_size, byte_order;
  std::array<char, 10> rest_of_identity;
  std::uint16_t type, machine;
  std::uint32_t version;
  std::uint64_t entry, segments_offset, sections_offset;
  std::uint32_t flags;
  std::uint16_t header_size, segment_size, segment_count, section_size, section_count, section_with_names;
};

enum class SegmentType : std::uint32_t { loaded = 1, dynamic = 2, interpreter = 3, note = 4 };

struct ElfSegment {
  SegmentType type;
  std::uint32_t flags;
  std::uint64_t offset, address, physical_address, size_in_file, size_in_memory, alignment;
};

struct ElfSection {
  std::uint32_t name, type;
  std::uint64_t flags, address, offset, size;
  std::uint32_t link = 0, info = 0;
  std::uint64_t alignment = 1, entry_size = 0;
};

enum class DynamicTag : std::uint64_t { needed = 1, strings = 5, strings_size = 10 };

struct DynamicEntry {
  DynamicTag tag;
  std::uint64_t value;
};

static_assert(sizeof(ElfHeader) == 64 && sizeof(ElfSegment) == 56 && sizeof(ElfSection) == 64);

bool is_part_of_c_library(std::string_view library) {
  constexpr auto starts = std::to_array<std::string_view>({"ld-linux", "libc.so", "libc.musl-", "libdl.so", "libm.so",
                                                           "libpthread.so", "libresolv.so", "librt.so", "libutil.so"});
  return std::ranges::any_of(starts, [&](std::string_view start) { return library.starts_with(start); });
}

template <typename Record>
std::string_view bytes_of(const std::vector<Record>& records) {
  return {reinterpret_cast<const char*>(records.data()), records.size() * sizeof(Record)};
}

class ElfFile final : public BinaryFile {
 public:
  ElfFile(std::string_view bytes, std::string name)
      : BinaryFile(bytes, std::move(name)), header_(record_at<ElfHeader>(0)) {
    constexpr int words_of_64_bits = 2;
    constexpr int own_byte_order = std::endian::native == std::endian::little ? 1 : 2;
    if (header_.word_size != words_of_64_bits || header_.byte_order != own_byte_order)
      reject("is for another kind of processor");
    segments_ = records_at<ElfSegment>(header_.segments_offset, header_.segment_count);
    for (const ElfSegment& segment : segments_) {
      if (segment.type == SegmentType::loaded) std::ignore = bytes_at(segment.offset, segment.size_in_file);
    }
  }

  [[nodiscard]] BinarySystem system() const override {
    constexpr std::uint16_t x86_64 = 62;
    constexpr std::uint16_t arm64 = 183;
    BinarySystem result{.name = "Linux", .processor = {}, .machine = header_.machine, .library_suffix = ".so"};
    if (header_.machine == x86_64) result.processor = "x86-64";
    if (header_.machine == arm64) result.processor = "arm64";
    for (const std::string_view library : named_libraries()) {
      if (library == "libc.so.6") result.c_library = "glibc";
      if (library == "libc.so" || library.starts_with("libc.musl-")) result.c_library = "musl";
    }
    return result;
  }

  [[nodiscard]] bool is_library() const override {
    constexpr std::uint16_t shared_object = 3;
    return header_.type == shared_object;
  }

  [[nodiscard]] bool can_load_libraries() const override {
    return std::ranges::count(segments_, SegmentType::interpreter, &ElfSegment::type) != 0;
  }

  [[nodiscard]] std::vector<std::string> needed_libraries() const override {
    std::vector<std::string> libraries;
    for (const std::string_view library : named_libraries()) {
      if (!is_part_of_c_library(library)) libraries.emplace_back(library);
    }
    return libraries;
  }

  [[nodiscard]] std::uint64_t address_of(std::uint64_t offset) const override {
    for (const ElfSegment& segment : segments_) {
      const std::uint64_t inside = offset - segment.offset;
      if (segment.type == SegmentType::loaded && inside < segment.size_in_file) return segment.address + inside;
    }
    reject();
  }

  [[nodiscard]] Extended with_section(std::string_view addition, std::string_view name) const override {
    std::uint64_t page_size = 1;
    std::uint64_t end_of_memory = 0;
    for (const ElfSegment& segment : segments_) {
      if (segment.type != SegmentType::loaded) continue;
      page_size = std::max(page_size, checked_alignment(segment.alignment));
      end_of_memory = std::max(end_of_memory, segment.address + segment.size_in_memory);
    }
    const std::uint64_t offset = round_up(bytes().size(), page_size);
    const std::uint64_t address = round_up(end_of_memory, page_size);
    constexpr std::uint32_t readable = 4;
    const ElfSegment added{SegmentType::loaded, readable,        offset,   address, address,
                           addition.size(),     addition.size(), page_size};

    // The table of segments has no room to grow, so a note gives up its row: a program runs without its notes. Loaded
    // segments must be in the order of their addresses.
    std::vector<ElfSegment> segments = segments_;
    const auto note = std::ranges::find(segments, SegmentType::note, &ElfSegment::type);
    if (note == segments.end()) reject("has no note segment, whose place the program would take");
    segments.erase(note);
    const auto last_loaded =
        std::ranges::find(segments.rbegin(), segments.rend(), SegmentType::loaded, &ElfSegment::type);
    segments.insert(last_loaded.base(), added);

    std::string file(bytes());
    file.resize(offset);
    file += addition;
    ElfHeader header = header_;
    if (header.section_count != 0) append_sections(file, header, added, name);
    std::ranges::copy(bytes_of(segments), &file[header.segments_offset]);
    std::memcpy(file.data(), &header, sizeof header);
    return {std::move(file), offset, address};
  }

 private:
  [[nodiscard]] std::uint64_t offset_of(std::uint64_t address) const {
    for (const ElfSegment& segment : segments_) {
      const std::uint64_t inside = address - segment.address;
      if (segment.type == SegmentType::loaded && inside < segment.size_in_file) return segment.offset + inside;
    }
    reject();
  }

  [[nodiscard]] std::vector<std::string_view> named_libraries() const {
    const auto dynamic = std::ranges::find(segments_, SegmentType::dynamic, &ElfSegment::type);
    if (dynamic == segments_.end()) return {};
    const auto entries = records_at<DynamicEntry>(dynamic->offset, dynamic->size_in_file / sizeof(DynamicEntry));
    const auto value_of = [&](DynamicTag wanted) {
      const auto entry = std::ranges::find(entries, wanted, &DynamicEntry::tag);
      if (entry == entries.end()) reject();
      return entry->value;
    };
    const std::string_view names =
        bytes_at(offset_of(value_of(DynamicTag::strings)), value_of(DynamicTag::strings_size));

    std::vector<std::string_view> libraries;
    for (const DynamicEntry& entry : entries) {
      if (entry.tag != DynamicTag::needed) continue;
      if (entry.value >= names.size()) reject();
      libraries.push_back(before_zero(names.substr(entry.value)));
    }
    return libraries;
  }

  // The table of sections and that of their names grow, and so move to the end of the file.
  void append_sections(std::string& file, ElfHeader& header, const ElfSegment& segment, std::string_view name) const {
    std::vector<ElfSection> sections = records_at<ElfSection>(header.sections_offset, header.section_count);
    if (header.section_with_names >= sections.size()) reject();
    ElfSection& names = sections[header.section_with_names];
    const std::string_view old_names = bytes_at(names.offset, names.size);
    names.offset = file.size();
    names.size += name.size() + 1;
    file.append(old_names).append(name).push_back('\0');

    constexpr std::uint32_t program_data = 1;
    constexpr std::uint64_t in_memory = 2;
    sections.push_back({static_cast<std::uint32_t>(old_names.size()), program_data, in_memory, segment.address,
                        segment.offset, segment.size_in_file});
    file.resize(round_up(file.size(), alignof(ElfSection)));
    header.sections_offset = file.size();
    header.section_count = sections.size();
    file += bytes_of(sections);
  }

  ElfHeader header_;
  std::vector<ElfSegment> segments_;
};

}  // namespace

std::unique_ptr<BinaryFile> read_elf_file(std::string_view bytes, const std::string& name) {
  return std::make_unique<ElfFile>(bytes, name);
}

}  // namespace perigee::shell
