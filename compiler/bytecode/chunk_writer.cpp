// Writes a tree of functions as a binary chunk. It mirrors chunk_reader.cpp, field for field.
#include <array>
#include <bit>
#include <cstdlib>
#include <utility>
#include <vector>

#include "compiler/bytecode/chunk_format.h"
#include "compiler/bytecode/chunk_io.h"
#include "compiler/bytecode/proto_walk.h"

namespace perigee {
namespace {

using namespace chunk_format;

class ChunkWriter {
 public:
  ChunkWriter(ChunkFormat format, bool strip, const std::function<void(std::string_view)>& sink)
      : format_(format), layout_(layout_of(format)), strip_(strip), sink_(sink) {}

  void write(const Proto& main) {
    write_header();
    byte(main.captures.size());
    walk_functions(
        main, [&](const Proto& proto, const Proto* parent) { write_before_children(proto, parent); },
        [&](const Proto& proto) { write_debug_tables(proto); });
    flush();
  }

 private:
  void flush() {
    if (waiting_count_ != 0) sink_({waiting_.data(), std::exchange(waiting_count_, 0)});
  }

  void bytes(std::string_view piece) {
    if (piece.size() > waiting_.size() - waiting_count_) flush();
    if (piece.size() > waiting_.size()) return sink_(piece);
    waiting_count_ += piece.copy(waiting_.data() + waiting_count_, piece.size());
  }

  template <typename T>
  void byte(T value) {
    if (waiting_count_ == waiting_.size()) flush();
    waiting_[waiting_count_++] = static_cast<char>(value);
  }

  template <typename T>
  void array(std::span<const T> items) {
    bytes({reinterpret_cast<const char*>(items.data()), items.size_bytes()});
  }

  template <typename T>
  void fixed(T value) {
    array(std::span<const T>(&value, 1));
  }

  // Seven bits a byte, the highest first. The top bit marks the last byte.
  void variable_length(std::uint64_t value) {
    for (int shift = (static_cast<int>(std::bit_width(value | 1)) - 1) / 7 * 7; shift > 0; shift -= 7) {
      byte(value >> shift & 0x7F);
    }
    byte(value | 0x80);
  }

  void number(std::size_t value) {
    if (layout_.is_compact) {
      variable_length(value);
    } else {
      fixed(static_cast<std::int32_t>(value));
    }
  }

  void string(std::optional<std::string_view> text) {
    const std::uint64_t size = text ? text->size() + 1 : 0;
    if (layout_.is_compact) {
      variable_length(size);
    } else if (size < long_size_mark) {
      byte(size);
    } else {
      byte(long_size_mark);
      fixed(size);
    }
    if (text) bytes(*text);
  }

  void write_header() {
    bytes(signature);
    byte(format_);
    byte(official_format);
    bytes(transfer_check);
    for (const TypeSize& type : layout_.type_sizes) byte(type.size);
    fixed(sample_integer);
    fixed(sample_float);
  }

  void write_before_children(const Proto& proto, const Proto* parent) {
    const bool inherits_source = parent != nullptr && same_source(proto, *parent);
    string(strip_ || inherits_source ? std::nullopt : proto.source);
    number(proto.line_defined);
    number(proto.last_line_defined);
    byte(proto.parameter_count);
    byte(proto.is_vararg);
    byte(proto.register_count);

    number(proto.code.size());
    array(proto.code);
    number(proto.constants.size());
    for (const Constant& constant : proto.constants) write_constant(constant);
    number(proto.captures.size());
    for (const Capture& capture : proto.captures) {
      byte(capture.in_stack);
      byte(capture.index);
      if (layout_.is_compact) byte(capture.kind);
    }
    number(proto.children.size());
  }

  // A chunk's name can be its whole source text, too long to compare for every function that shares it.
  static bool same_source(const Proto& a, const Proto& b) {
    if (!a.source || !b.source || a.source->size() != b.source->size()) return false;
    return a.source->data() == b.source->data() || *a.source == *b.source;
  }

  void write_constant(const Constant& constant) {
    switch (constant.kind) {
      case Constant::Kind::nil: byte(tag::nil); break;
      case Constant::Kind::boolean:
        byte(layout_.is_compact && constant.boolean ? tag::compact_true : tag::boolean);
        if (!layout_.is_compact) byte(constant.boolean);
        break;
      case Constant::Kind::integer:
        byte(layout_.integer_tag);
        fixed(constant.integer);
        break;
      case Constant::Kind::floating:
        byte(layout_.float_tag);
        fixed(constant.floating);
        break;
      case Constant::Kind::string:
        byte(constant.string.size() <= longest_short_string ? tag::short_string : tag::long_string);
        string(constant.string);
        break;
    }
  }

  template <typename T>
  [[nodiscard]] std::span<const T> unless_stripped(std::span<const T> items) const {
    return strip_ ? items.first(0) : items;
  }

  void write_debug_tables(const Proto& proto) {
    const auto lines = unless_stripped(proto.lines);
    number(lines.size());
    if (layout_.is_compact) {
      write_relative_lines(lines, proto.line_defined);
    } else {
      array(lines);
    }

    const auto locals = unless_stripped(proto.locals);
    number(locals.size());
    for (const LocalVariable& local : locals) {
      string(local.name);
      number(local.start_pc);
      number(local.end_pc);
    }

    const auto captures = unless_stripped(proto.captures);
    number(captures.size());
    for (const Capture& capture : captures) string(capture.name);
  }

  void write_relative_lines(std::span<const std::int32_t> lines, std::int64_t previous_line) {
    std::vector<std::size_t> absolute_pcs;
    for (std::size_t pc = 0; pc < lines.size(); ++pc) {
      const std::int64_t distance = lines[pc] - std::exchange(previous_line, lines[pc]);
      const std::size_t run = pc - (absolute_pcs.empty() ? 0 : absolute_pcs.back());
      if (std::abs(distance) >= -absolute_line_mark || run >= absolute_line_interval) {
        absolute_pcs.push_back(pc);
        byte(absolute_line_mark);
      } else {
        byte(distance);
      }
    }
    number(absolute_pcs.size());
    for (const std::size_t pc : absolute_pcs) {
      number(pc);
      number(lines[pc]);
    }
  }

  ChunkFormat format_;
  Layout layout_;
  bool strip_;
  const std::function<void(std::string_view)>& sink_;
  std::array<char, 1024> waiting_;
  std::size_t waiting_count_ = 0;
};

}  // namespace

void write_chunk(const Proto& function, bool strip, const std::function<void(std::string_view)>& write) {
  ChunkWriter(function.dialect->format, strip, write).write(function);
}

std::string write_chunk(const Proto& function, bool strip) {
  std::string bytes;
  write_chunk(function, strip, [&](std::string_view piece) { bytes += piece; });
  return bytes;
}

}  // namespace perigee
