#include "cmd/shell/bundles/binary_file.h"

#include <bit>

#include "cmd/shell/files/failure.h"

namespace perigee::shell {
namespace {

constexpr std::string_view elf_mark = "\177ELF";
constexpr std::string_view pe_mark = "MZ";

}  // namespace

bool BinarySystem::agrees_with(const BinarySystem& other) const {
  return name == other.name && machine == other.machine &&
         (c_library.empty() || other.c_library.empty() || c_library == other.c_library);
}

std::string BinarySystem::description() const {
  std::string text = std::string(name).append(" on ").append(processor.empty() ? "another processor" : processor);
  if (!c_library.empty()) text.append(" with ").append(c_library);
  return text;
}

std::unique_ptr<BinaryFile> BinaryFile::read(std::string_view bytes, const std::string& name) {
  if (!has_known_format(bytes)) throw Failure{name + " is not a shared library or a program of Linux or Windows"};
  return bytes.starts_with(elf_mark) ? read_elf_file(bytes, name) : read_pe_file(bytes, name);
}

bool BinaryFile::has_known_format(std::string_view bytes) {
  return bytes.starts_with(elf_mark) || bytes.starts_with(pe_mark);
}

void BinaryFile::reject(std::string_view reason) const { throw Failure{name_ + " " + std::string(reason)}; }

std::string_view BinaryFile::bytes_at(std::uint64_t offset, std::uint64_t size) const {
  if (offset > bytes_.size() || size > bytes_.size() - offset) reject();
  return bytes_.substr(offset, size);
}

std::uint64_t BinaryFile::checked_alignment(std::uint64_t unit) const {
  constexpr std::uint64_t largest = std::uint64_t{2} << 20;
  if (!std::has_single_bit(unit) || unit > largest) reject();
  return unit;
}

}  // namespace perigee::shell
