// The executables and shared libraries of any system that Perigee runs on: what they need, and adding bytes to one.
// No header of this machine describes the formats, since one system makes executables for all.
#pragma once

#include <algorithm>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace perigee::shell {

// What a program and its C modules must agree on.
struct BinarySystem {
  std::string_view name;            // "Linux" or "Windows"
  std::string_view processor;       // empty for one that Perigee has no package for
  std::uint16_t machine = 0;        // the format's number for the processor
  std::string_view c_library = {};  // "glibc" or "musl"; empty if the file does not show it
  std::string_view library_suffix;

  [[nodiscard]] bool agrees_with(const BinarySystem& other) const;
  // As in "Linux on arm64 with glibc".
  [[nodiscard]] std::string description() const;
};

// A 64-bit file in this machine's byte order. The functions throw a Failure that names it if it is not, or is damaged.
class BinaryFile {
 public:
  // `bytes` outlive the result.
  static std::unique_ptr<BinaryFile> read(std::string_view bytes, const std::string& name);
  static bool has_known_format(std::string_view bytes);

  BinaryFile(const BinaryFile&) = delete;
  BinaryFile& operator=(const BinaryFile&) = delete;
  virtual ~BinaryFile() = default;

  [[nodiscard]] virtual BinarySystem system() const = 0;
  [[nodiscard]] virtual bool is_library() const = 0;
  // False for a static program.
  [[nodiscard]] virtual bool can_load_libraries() const = 0;
  // The shared libraries that it names, but for those that are present wherever a runtime starts.
  [[nodiscard]] virtual std::vector<std::string> needed_libraries() const = 0;

  // Where the byte at an offset of the file is mapped, relative to where the whole is.
  [[nodiscard]] virtual std::uint64_t address_of(std::uint64_t offset) const = 0;

  struct Extended {
    std::string file;
    std::uint64_t offset;  // of the addition, as `address` is
    std::uint64_t address;
  };

  // A copy with `addition` as a read-only section, which the system maps with the rest and `strip` keeps. All other
  // bytes keep their offsets.
  [[nodiscard]] virtual Extended with_section(std::string_view addition, std::string_view name) const = 0;

 protected:
  BinaryFile(std::string_view bytes, std::string name) : bytes_(bytes), name_(std::move(name)) {}

  [[noreturn]] void reject(std::string_view reason = "is damaged") const;
  [[nodiscard]] std::string_view bytes() const { return bytes_; }
  [[nodiscard]] std::string_view bytes_at(std::uint64_t offset, std::uint64_t size) const;

  template <typename Record>
  [[nodiscard]] std::vector<Record> records_at(std::uint64_t offset, std::uint64_t count) const {
    const std::string_view source = bytes_at(offset, count * sizeof(Record));
    std::vector<Record> records(count);
    std::ranges::copy(source, reinterpret_cast<char*>(records.data()));
    return records;
  }
  template <typename Record>
  [[nodiscard]] Record record_at(std::uint64_t offset) const {
    return records_at<Record>(offset, 1).front();
  }

  // An alignment that a file asks for. A damaged one must not make the result huge.
  [[nodiscard]] std::uint64_t checked_alignment(std::uint64_t unit) const;
  static std::uint64_t round_up(std::uint64_t size, std::uint64_t unit) { return (size + unit - 1) / unit * unit; }

 private:
  std::string_view bytes_;
  std::string name_;
};

// The formats, for BinaryFile::read.
std::unique_ptr<BinaryFile> read_elf_file(std::string_view bytes, const std::string& name);
std::unique_ptr<BinaryFile> read_pe_file(std::string_view bytes, const std::string& name);

}  // namespace perigee::shell
