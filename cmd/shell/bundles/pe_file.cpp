// PE, the format of Windows.
#include <algorithm>
#include <array>
#include <cctype>
#include <cstring>
#include <tuple>
#include <utility>

#include "cmd/shell/bundles/binary_file.h"
#include "compiler/support/zero_bytes.h"

namespace perigee::shell {
namespace {

struct PeTable {
  std::uint32_t address = 0, size = 0;
};

// The signature, the COFF header, and the optional header of a 64-bit file, up to the last table that matters here.
struct PeHeader {
  std::array<char, 4> mark;
  std::uint16_t machine, section_count;
  std::uint32_t time, symbols_offset, symbol_count;
  std::uint16_t optional_size, flags;

  std::uint16_t kind, linker_version;
  std::uint32_t code_size, data_size, zeros_size, entry, code_address;
  std::uint64_t base;
  std::uint32_t section_alignment, file_alignment;
  std::array<std::uint32_t, 4> versions;
  std::uint32_t image_size, headers_size, checksum;
  std::uint16_t subsystem, loader_features;
  std::array<std::uint64_t, 4> stack_and_heap;
  std::uint32_t loader_flags, table_count;
  PeTable exports, imports, resources, exceptions, certificates;
};

struct PeSection {
  std::array<char, 8> name{};
  std::uint32_t size_in_memory = 0, address = 0, size_in_file = 0, offset = 0;
  std::array<std::uint32_t, 3> for_object_files{};
  std::uint32_t flags = 0;
};

struct PeImport {
  std::uint32_t lookups, time, forwarders, name, addresses;
};

static_assert(offsetof(PeHeader, exports) == 136 && sizeof(PeHeader) == 176 && sizeof(PeSection) == 40);

// The runtime stands in for Lua's DLLs, and Windows has the others.
bool is_always_present(std::string library) {
  constexpr auto starts = std::to_array<std::string_view>({"lua5", "api-ms-win-", "advapi32.", "bcrypt.", "crypt32.",
                                                           "gdi32.", "kernel32.", "msvcrt.", "ntdll.", "ole32.",
                                                           "oleaut32.", "shell32.", "ucrtbase.", "user32.", "ws2_32."});
  for (char& letter : library) letter = static_cast<char>(std::tolower(static_cast<unsigned char>(letter)));
  return std::ranges::any_of(starts, [&](std::string_view start) { return library.starts_with(start); });
}

class PeFile final : public BinaryFile {
 public:
  PeFile(std::string_view bytes, std::string name) : BinaryFile(bytes, std::move(name)) {
    constexpr std::uint64_t offset_of_header_offset = 60;
    constexpr std::uint16_t kind_with_64_bits = 0x20b;
    header_offset_ = record_at<std::uint32_t>(offset_of_header_offset);
    header_ = record_at<PeHeader>(header_offset_);
    if (header_.mark != std::array{'P', 'E', '\0', '\0'}) reject();
    if (header_.kind != kind_with_64_bits) reject("is for another kind of processor");
    sections_ = records_at<PeSection>(sections_offset(), header_.section_count);
    for (const PeSection& section : sections_) std::ignore = bytes_at(section.offset, section.size_in_file);
  }

  [[nodiscard]] BinarySystem system() const override {
    constexpr std::uint16_t x86_64 = 0x8664;
    return {.name = "Windows",
            .processor = header_.machine == x86_64 ? "x86-64" : "",
            .machine = header_.machine,
            .library_suffix = ".dll"};
  }

  [[nodiscard]] bool is_library() const override {
    constexpr std::uint16_t dll = 0x2000;
    return (header_.flags & dll) != 0;
  }

  [[nodiscard]] bool can_load_libraries() const override { return true; }

  [[nodiscard]] std::vector<std::string> needed_libraries() const override {
    std::vector<std::string> libraries;
    if (header_.imports.address == 0) return libraries;
    for (std::uint64_t offset = offset_of(header_.imports.address);; offset += sizeof(PeImport)) {
      const auto entry = record_at<PeImport>(offset);
      if (entry.name == 0) return libraries;
      constexpr std::size_t longest_name = 260;
      std::string library(before_zero(bytes().substr(offset_of(entry.name), longest_name)));
      if (!is_always_present(library)) libraries.push_back(std::move(library));
    }
  }

  [[nodiscard]] std::uint64_t address_of(std::uint64_t offset) const override {
    for (const PeSection& section : sections_) {
      if (offset - section.offset < section.size_in_file) return section.address + (offset - section.offset);
    }
    reject();
  }

  [[nodiscard]] Extended with_section(std::string_view addition, std::string_view name) const override {
    const std::uint64_t row = sections_offset() + sections_.size() * sizeof(PeSection);
    if (row + sizeof(PeSection) > header_.headers_size ||
        bytes_at(row, sizeof(PeSection)).find_first_not_of('\0') != std::string_view::npos)
      reject("has no room for another section, which the program would be");
    const std::uint64_t file_unit = checked_alignment(header_.file_alignment);
    const std::uint64_t memory_unit = checked_alignment(header_.section_alignment);
    const std::uint64_t offset = round_up(bytes().size(), file_unit);
    const std::uint64_t address = round_up(header_.image_size, memory_unit);
    const std::uint64_t image_size = round_up(address + addition.size(), memory_unit);
    // Windows refuses an image from a little below 2 GiB on.
    constexpr std::uint64_t largest_image = 0x7700'0000;
    if (image_size > largest_image) reject("cannot carry that much: Windows runs no executable of 1.9 GB or more");

    constexpr std::uint32_t readable_data = 0x4000'0040;
    PeSection added{.size_in_memory = static_cast<std::uint32_t>(addition.size()),
                    .address = static_cast<std::uint32_t>(address),
                    .size_in_file = static_cast<std::uint32_t>(round_up(addition.size(), file_unit)),
                    .offset = static_cast<std::uint32_t>(offset),
                    .flags = readable_data};
    name.copy(added.name.data(), added.name.size());
    PeHeader header = header_;
    ++header.section_count;
    header.data_size += added.size_in_file;
    header.image_size = image_size;
    // Neither is true of the new file, and a program needs neither.
    header.checksum = 0;
    header.certificates = {};

    std::string file(bytes());
    file.resize(offset);
    file += addition;
    file.resize(offset + added.size_in_file);
    std::memcpy(&file[header_offset_], &header, sizeof header);
    std::memcpy(&file[row], &added, sizeof added);
    return {std::move(file), offset, address};
  }

 private:
  [[nodiscard]] std::uint64_t sections_offset() const {
    return header_offset_ + offsetof(PeHeader, kind) + header_.optional_size;
  }

  [[nodiscard]] std::uint64_t offset_of(std::uint64_t address) const {
    for (const PeSection& section : sections_) {
      if (address - section.address < section.size_in_file) return section.offset + (address - section.address);
    }
    reject();
  }

  std::uint64_t header_offset_ = 0;
  PeHeader header_{};
  std::vector<PeSection> sections_;
};

}  // namespace

std::unique_ptr<BinaryFile> read_pe_file(std::string_view bytes, const std::string& name) {
  return std::make_unique<PeFile>(bytes, name);
}

}  // namespace perigee::shell
