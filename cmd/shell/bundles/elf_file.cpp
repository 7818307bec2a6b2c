#include "cmd/shell/bundles/elf_file.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <tuple>
#include <utility>

#include "cmd/shell/files/failure.h"
#include "compiler/support/zero_bytes.h"

namespace perigee::shell {
namespace {

// Wherever the runtime starts, these are present.
bool is_part_of_c_library(std::string_view library) {
  constexpr auto starts = std::to_array<std::string_view>(
      {"ld-linux", "libc.so", "libdl.so", "libm.so", "libpthread.so", "libresolv.so", "librt.so", "libutil.so"});
  return std::ranges::any_of(starts, [&](std::string_view start) { return library.starts_with(start); });
}

std::uint64_t round_up(std::uint64_t size, std::uint64_t unit) { return (size + unit - 1) / unit * unit; }

template <typename Record>
std::string_view bytes_of(const std::vector<Record>& records) {
  return {reinterpret_cast<const char*>(records.data()), records.size() * sizeof(Record)};
}

}  // namespace

void ElfFile::reject(std::string_view reason) const { throw Failure{name_ + " " + std::string(reason)}; }

std::string_view ElfFile::bytes_at(std::uint64_t offset, std::uint64_t size) const {
  if (offset > bytes_.size() || size > bytes_.size() - offset) reject();
  return bytes_.substr(offset, size);
}

template <typename Record>
std::vector<Record> ElfFile::records_at(std::uint64_t offset, std::uint64_t count) const {
  const std::string_view bytes = bytes_at(offset, count * sizeof(Record));
  std::vector<Record> records(count);
  std::ranges::copy(bytes, reinterpret_cast<char*>(records.data()));
  return records;
}

ElfFile::ElfFile(std::string_view bytes, std::string name) : bytes_(bytes), name_(std::move(name)) {
  if (!bytes.starts_with(ELFMAG)) reject("is not a shared library or a program");
  header_ = records_at<Elf64_Ehdr>(0, 1).front();
  constexpr int byte_order = std::endian::native == std::endian::little ? ELFDATA2LSB : ELFDATA2MSB;
  if (header_.e_ident[EI_CLASS] != ELFCLASS64 || header_.e_ident[EI_DATA] != byte_order)
    reject("is for another kind of processor");
  segments_ = records_at<Elf64_Phdr>(header_.e_phoff, header_.e_phnum);
  for (const Elf64_Phdr& segment : segments_) {
    if (segment.p_type == PT_LOAD) std::ignore = bytes_at(segment.p_offset, segment.p_filesz);
  }
}

bool ElfFile::can_be_loaded_by(const ElfFile& program) const {
  return header_.e_type == ET_DYN && header_.e_machine == program.header_.e_machine;
}

std::uint64_t ElfFile::address_of(std::uint64_t offset) const {
  for (const Elf64_Phdr& segment : segments_) {
    const std::uint64_t inside = offset - segment.p_offset;
    if (segment.p_type == PT_LOAD && inside < segment.p_filesz) return segment.p_vaddr + inside;
  }
  reject();
}

std::uint64_t ElfFile::offset_of(std::uint64_t address) const {
  for (const Elf64_Phdr& segment : segments_) {
    const std::uint64_t inside = address - segment.p_vaddr;
    if (segment.p_type == PT_LOAD && inside < segment.p_filesz) return segment.p_offset + inside;
  }
  reject();
}

std::vector<std::string> ElfFile::needed_libraries() const {
  const auto dynamic = std::ranges::find(segments_, PT_DYNAMIC, &Elf64_Phdr::p_type);
  if (dynamic == segments_.end()) return {};
  const auto tags = records_at<Elf64_Dyn>(dynamic->p_offset, dynamic->p_filesz / sizeof(Elf64_Dyn));
  const auto value_of = [&](Elf64_Sxword wanted) {
    const auto tag = std::ranges::find(tags, wanted, &Elf64_Dyn::d_tag);
    if (tag == tags.end()) reject();
    return tag->d_un.d_val;
  };
  const std::string_view names = bytes_at(offset_of(value_of(DT_STRTAB)), value_of(DT_STRSZ));

  std::vector<std::string> libraries;
  for (const Elf64_Dyn& tag : tags) {
    if (tag.d_tag != DT_NEEDED) continue;
    if (tag.d_un.d_val >= names.size()) reject();
    const std::string_view library = before_zero(names.substr(tag.d_un.d_val));
    if (!is_part_of_c_library(library)) libraries.emplace_back(library);
  }
  return libraries;
}

ElfFile::Extended ElfFile::with_segment(std::string_view addition, std::string_view section_name) const {
  std::uint64_t page_size = 1;
  std::uint64_t end_of_memory = 0;
  for (const Elf64_Phdr& segment : segments_) {
    if (segment.p_type != PT_LOAD) continue;
    page_size = std::max(page_size, segment.p_align);
    end_of_memory = std::max(end_of_memory, segment.p_vaddr + segment.p_memsz);
  }
  const std::uint64_t offset = round_up(bytes_.size(), page_size);
  const std::uint64_t address = round_up(end_of_memory, page_size);
  const Elf64_Phdr added{PT_LOAD, PF_R, offset, address, address, addition.size(), addition.size(), page_size};

  // The table of segments has no room to grow, so a note gives up its row: a program runs without its notes. Loaded
  // segments must be in the order of their addresses.
  std::vector<Elf64_Phdr> segments = segments_;
  const auto note = std::ranges::find(segments, PT_NOTE, &Elf64_Phdr::p_type);
  if (note == segments.end()) reject("has no note segment, whose place the program would take");
  segments.erase(note);
  const auto last_loaded = std::ranges::find(segments.rbegin(), segments.rend(), PT_LOAD, &Elf64_Phdr::p_type);
  segments.insert(last_loaded.base(), added);

  std::string file(bytes_);
  file.resize(offset);
  file += addition;
  Elf64_Ehdr header = header_;
  if (header.e_shnum != 0) append_sections(file, header, added, section_name);
  std::ranges::copy(bytes_of(segments), &file[header.e_phoff]);
  std::memcpy(file.data(), &header, sizeof header);
  return {std::move(file), offset, address};
}

// The table of sections and that of their names grow, and so move to the end of the file.
void ElfFile::append_sections(std::string& file, Elf64_Ehdr& header, const Elf64_Phdr& segment,
                              std::string_view name) const {
  std::vector<Elf64_Shdr> sections = records_at<Elf64_Shdr>(header.e_shoff, header.e_shnum);
  if (header.e_shstrndx >= sections.size()) reject();
  Elf64_Shdr& names = sections[header.e_shstrndx];
  const std::string_view old_names = bytes_at(names.sh_offset, names.sh_size);
  names.sh_offset = file.size();
  names.sh_size += name.size() + 1;
  file.append(old_names).append(name).push_back('\0');

  sections.push_back({static_cast<Elf64_Word>(old_names.size()), SHT_PROGBITS, SHF_ALLOC, segment.p_vaddr,
                      segment.p_offset, segment.p_filesz, SHN_UNDEF, 0, 1, 0});
  file.resize(round_up(file.size(), alignof(Elf64_Shdr)));
  header.e_shoff = file.size();
  header.e_shnum = sections.size();
  file += bytes_of(sections);
}

}  // namespace perigee::shell
