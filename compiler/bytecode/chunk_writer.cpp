// Writes a tree of functions as a binary chunk. It mirrors chunk_reader.cpp, field for field.
#include <algorithm>
#include <array>
#include <bit>
#include <cstdlib>
#include <unordered_map>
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
  ChunkWriter(const Dialect& dialect, bool strip, const std::function<void(std::string_view)>& sink)
      : dialect_(dialect), layout_(layout_of(dialect.format)), strip_(strip), sink_(sink) {}

  void write(const Proto& main) {
    write_header();
    if (layout_.counts_main_upvalues) byte(main.captures.size());
    walk_functions(
        main, [&](const Proto& proto, const Proto* parent) { write_before_children(proto, parent); },
        [&](const Proto& proto) {
          if (layout_.capture_place == CapturePlace::after_children) write_captures(proto);
          if (layout_.has_source_last) write_last_source(proto);
          write_debug_tables(proto);
        });
    flush();
  }

 private:
  void flush() {
    if (waiting_count_ != 0) sink_({waiting_.data(), std::exchange(waiting_count_, 0)});
  }

  void bytes(std::string_view piece) {
    offset_ += piece.size();
    if (piece.size() > waiting_.size() - waiting_count_) flush();
    if (piece.size() > waiting_.size()) return sink_(piece);
    waiting_count_ += piece.copy(waiting_.data() + waiting_count_, piece.size());
  }

  template <typename T>
  void byte(T value) {
    ++offset_;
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

  void align(std::size_t size) {
    while (layout_.is_usable_in_place && offset_ % size != 0) byte(0);
  }

  // Seven bits a byte, the highest first.
  void variable_length(std::uint64_t value) {
    const std::uint8_t continued = layout_.marks_continued_numbers ? 0x80 : 0;
    for (int shift = (static_cast<int>(std::bit_width(value | 1)) - 1) / 7 * 7; shift > 0; shift -= 7) {
      byte((value >> shift & 0x7F) | continued);
    }
    byte((value & 0x7F) | (continued ^ 0x80));
  }

  void integer(std::int64_t value) {
    if (!layout_.has_compact_integers) return fixed(value);
    variable_length(static_cast<std::uint64_t>(value) << 1 ^ static_cast<std::uint64_t>(value >> 63));
  }

  void number(std::size_t value) {
    if (layout_.is_compact) {
      variable_length(value);
    } else {
      fixed(static_cast<std::int32_t>(value));
    }
  }

  void earlier_string(std::size_t number) {
    byte(0);
    variable_length(number);
  }

  void string(std::optional<std::string_view> text) {
    if (layout_.numbers_strings) {
      if (!text) return earlier_string(0);
      const auto [known, is_new] = string_numbers_.try_emplace(*text, string_numbers_.size() + 1);
      if (!is_new) return earlier_string(known->second);
    }
    const std::uint64_t size = text ? text->size() + 1 : 0;
    if (layout_.is_compact) {
      variable_length(size);
    } else if (layout_.has_wide_strings) {
      fixed(size);
    } else if (size < long_size_mark) {
      byte(size);
    } else {
      byte(long_size_mark);
      fixed(size);
    }
    if (text) bytes(*text);
    if (layout_.is_usable_in_place || (text && layout_.has_wide_strings)) byte(0);
  }

  void write_header() {
    bytes(signature);
    byte(dialect_.format);
    byte(dialect_.format_variant);
    for (const HeaderItem& item : layout_.header) {
      item.kind == HeaderItem::Kind::size ? byte(item.size)
                                          : bytes({reinterpret_cast<const char*>(&item.bits), item.size});
    }
  }

  void write_before_children(const Proto& proto, const Proto* parent) {
    // Stock 5.1 names a stripped main function as it loads it.
    const bool has_made_up_source = !proto.source && parent == nullptr && dialect_.format == ChunkFormat::lua51;
    const std::optional<std::string_view> source = has_made_up_source ? "=?" : proto.source;
    const bool inherits_source = parent != nullptr && same_source(proto, *parent);
    if (!layout_.has_source_last) string(strip_ || inherits_source ? std::nullopt : source);
    number(proto.line_defined);
    number(proto.last_line_defined);
    if (layout_.capture_place == CapturePlace::in_parents_code) byte(proto.captures.size() - layout_.hidden_captures());
    byte(proto.parameter_count);
    byte(vararg_flags(proto));
    byte(proto.register_count);

    number(proto.code.size());
    align(sizeof(std::uint32_t));
    if (layout_.export_word == nullptr) {
      array(proto.code);
    } else {
      for (int pc = 0; pc < std::ssize(proto.code); ++pc) fixed(layout_.export_word(proto, pc));
    }
    number(proto.constants.size());
    for (const Constant& constant : proto.constants) write_constant(constant);
    if (layout_.capture_place == CapturePlace::before_children) write_captures(proto);
    number(proto.children.size());
  }

  [[nodiscard]] std::uint8_t vararg_flags(const Proto& proto) const {
    const VarargBits bits = layout_.vararg_bits;
    const std::uint8_t table = proto.has_vararg_table ? bits.table : 0;
    if (proto.has_arg_variable) return bits.arg_variable | bits.hidden_arguments | table;
    return proto.is_vararg && table == 0 ? bits.hidden_arguments : table;
  }

  void write_captures(const Proto& proto) {
    number(proto.captures.size());
    for (const Capture& capture : proto.captures) {
      byte(capture.in_stack);
      byte(capture.index);
      const std::span<const VariableKind> kinds = layout_.capture_kinds;
      if (!kinds.empty()) byte(std::ranges::find(kinds, capture.kind) - kinds.begin());
    }
  }

  // A chunk's name can be its whole source text, too long to compare for every function that shares it.
  static bool same_source(const Proto& a, const Proto& b) {
    if (!a.source || !b.source || a.source->size() != b.source->size()) return false;
    return a.source->data() == b.source->data() || *a.source == *b.source;
  }

  void write_last_source(const Proto& proto) {
    if (strip_ || !proto.source) return string(std::nullopt);
    if (!layout_.numbers_strings) return string(proto.source);
    if (last_source_.owner != nullptr && same_source(proto, *last_source_.owner))
      return earlier_string(last_source_.number);
    string(proto.source);
    last_source_ = {&proto, string_numbers_[*proto.source]};
  }

  void write_constant(const Constant& constant) {
    switch (constant.kind) {
      case Constant::Kind::nil: byte(tag::nil); break;
      case Constant::Kind::boolean:
        byte(layout_.is_compact && constant.boolean ? tag::compact_true : tag::boolean);
        if (!layout_.is_compact) byte(constant.boolean);
        break;
      case Constant::Kind::integer:
        byte(*layout_.integer_tag);
        integer(constant.integer);
        break;
      case Constant::Kind::floating:
        byte(layout_.float_tag);
        fixed(constant.floating);
        break;
      case Constant::Kind::string:
        byte(constant.string().size() <= longest_short_string || layout_.has_wide_strings ? tag::short_string
                                                                                          : tag::long_string);
        string(constant.string());
        break;
      case Constant::Kind::c_number:
        byte(tag::c_number);
        byte(constant.c_number_type());
        fixed(constant.integer);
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

    // Where no name can be absent, a function that was read without them gets none.
    auto captures = unless_stripped(proto.captures.subspan(layout_.hidden_captures()));
    if (layout_.capture_place == CapturePlace::in_parents_code && !captures.empty() && !captures.front().name)
      captures = {};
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
    if (!absolute_pcs.empty()) align(sizeof(std::int32_t));
    for (const std::size_t pc : absolute_pcs) {
      for (const std::int32_t half : {static_cast<std::int32_t>(pc), lines[pc]})
        layout_.is_usable_in_place ? fixed(half) : number(half);
    }
  }

  const Dialect& dialect_;
  const Layout& layout_;
  bool strip_;
  const std::function<void(std::string_view)>& sink_;
  std::array<char, 1024> waiting_;
  std::size_t waiting_count_ = 0;
  std::size_t offset_ = 0;
  std::unordered_map<std::string_view, std::size_t> string_numbers_;
  struct {
    const Proto* owner = nullptr;
    std::size_t number = 0;
  } last_source_;
};

}  // namespace

void write_chunk(const Proto& function, bool strip, const std::function<void(std::string_view)>& write) {
  ChunkWriter(*function.dialect, strip, write).write(function);
}

std::string write_chunk(const Proto& function, bool strip) {
  std::string bytes;
  write_chunk(function, strip, [&](std::string_view piece) { bytes += piece; });
  return bytes;
}

}  // namespace perigee
