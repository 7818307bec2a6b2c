// The executables and shared libraries of Linux: what they need, and adding bytes to one.
#pragma once

#include <elf.h>

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace perigee::shell {

// A 64-bit file in this machine's byte order. The functions throw a Failure that names it if it is not, or is damaged.
class ElfFile {
 public:
  // `bytes` outlive this.
  ElfFile(std::string_view bytes, std::string name);

  [[nodiscard]] bool can_be_loaded_by(const ElfFile& program) const;

  // The shared libraries that it names, but for the parts of the C library.
  [[nodiscard]] std::vector<std::string> needed_libraries() const;

  // Where the byte at an offset of the file is mapped, relative to where the whole is.
  [[nodiscard]] std::uint64_t address_of(std::uint64_t offset) const;

  struct Extended {
    std::string file;
    std::uint64_t offset;  // of the addition, as `address` is
    std::uint64_t address;
  };

  // A copy with `addition` as a read-only segment, which the system maps with the rest, and as a section, which `strip`
  // keeps. All other bytes keep their offsets.
  [[nodiscard]] Extended with_segment(std::string_view addition, std::string_view section_name) const;

 private:
  [[noreturn]] void reject(std::string_view reason = "is damaged") const;
  [[nodiscard]] std::string_view bytes_at(std::uint64_t offset, std::uint64_t size) const;
  template <typename Record>
  [[nodiscard]] std::vector<Record> records_at(std::uint64_t offset, std::uint64_t count) const;
  [[nodiscard]] std::uint64_t offset_of(std::uint64_t address) const;
  void append_sections(std::string& file, Elf64_Ehdr& header, const Elf64_Phdr& segment, std::string_view name) const;

  std::string_view bytes_;
  std::string name_;
  Elf64_Ehdr header_{};
  std::vector<Elf64_Phdr> segments_;
};

}  // namespace perigee::shell
