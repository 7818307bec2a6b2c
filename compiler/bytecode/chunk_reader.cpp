// Nothing here trusts the bytes. A count is held against the bytes that remain before anything is allocated for it,
// and nested functions are kept on a stack of our own.
#include <cstring>
#include <limits>
#include <utility>

#include "compiler/bytecode/chunk_errors.h"
#include "compiler/bytecode/chunk_format.h"
#include "compiler/bytecode/chunk_io.h"
#include "compiler/bytecode/verifier.h"
#include "compiler/support/buffer.h"
#include "compiler/support/scratch_memory.h"

namespace perigee {
namespace {

using namespace chunk_format;
using Kind = ChunkError::Kind;

constexpr int largest_int = std::numeric_limits<std::int32_t>::max();

[[noreturn, gnu::cold, gnu::noinline]] void refuse(Kind kind, std::string_view detail) {
  throw ChunkError{kind, std::string(detail)};
}

void require(bool condition, Kind kind, std::string_view detail = {}) {
  if (!condition) refuse(kind, detail);
}

class ChunkReader {
 public:
  ChunkReader(std::string_view bytes, const Dialect& dialect, Arena& arena)
      : start_(bytes.data()),
        rest_(bytes),
        dialect_(dialect),
        layout_(layout_of(dialect.format)),
        arena_(arena),
        scratch_(arena.memory()),
        strings_(scratch_) {}

  // Throws ChunkError.
  const Proto* read() {
    read_header();
    if (!layout_.counts_main_upvalues) return read_functions();
    const std::size_t upvalue_count = byte();
    const Proto* main = read_functions();
    require(main->captures.size() == upvalue_count, Kind::damaged, "the header has the wrong number of upvalues");
    return main;
  }

 private:
  struct OpenFunction {
    Proto* proto;
    std::span<std::uint32_t> code;  // it may need translating, for which the children must be known
    std::span<Capture> captures;    // their names come after the children
    std::size_t first_child;        // in `finished` below
    std::size_t child_count;
  };

  std::string_view take(std::uint64_t size) {
    require(size <= rest_.size(), Kind::truncated);
    const std::string_view taken = rest_.substr(0, size);
    rest_.remove_prefix(size);
    return taken;
  }

  template <typename T>
  T fixed() {
    T value{};
    std::memcpy(&value, take(sizeof value).data(), sizeof value);
    return value;
  }

  std::uint8_t byte() { return fixed<std::uint8_t>(); }

  std::uint64_t variable_length(std::uint64_t limit) {
    std::uint64_t value = 0;
    while (true) {
      const std::uint8_t next = byte();
      require(value <= limit >> 7, Kind::integer_overflow);
      value = value << 7 | (next & 0x7F);
      if ((next >= 0x80) != layout_.marks_continued_numbers) return value;
    }
  }

  int number() {
    if (layout_.is_compact) return static_cast<int>(variable_length(largest_int));
    const auto value = fixed<std::int32_t>();
    require(value >= 0, Kind::damaged, "a count or a line is negative");
    return value;
  }

  // The number of the items that follow, each of at least `item_size` bytes.
  std::size_t count(std::size_t item_size) {
    const std::size_t items = number();
    require(items * item_size <= rest_.size(), Kind::truncated);
    return items;
  }

  void align(std::size_t size) {
    if (layout_.is_usable_in_place) take(static_cast<std::size_t>(start_ - rest_.data()) % size);
  }

  template <typename T>
  std::span<T> array() {
    const std::span<T> items = arena_.make_array<T>(count(sizeof(T)));
    align(sizeof(T));
    if (!items.empty()) std::memcpy(items.data(), take(items.size_bytes()).data(), items.size_bytes());
    return items;
  }

  // One more than its length.
  std::uint64_t string_size() {
    if (layout_.is_compact) return variable_length(std::numeric_limits<std::uint64_t>::max());
    const std::uint8_t first = layout_.has_wide_strings ? long_size_mark : byte();
    return first == long_size_mark ? fixed<std::uint64_t>() : first;
  }

  std::optional<std::string_view> optional_string() {
    const std::uint64_t size = string_size();
    if (size == 0) return layout_.numbers_strings ? earlier_string() : std::nullopt;
    const std::string_view text = arena_.copy(take(size - 1));
    if (layout_.is_usable_in_place || layout_.has_wide_strings) byte();
    if (layout_.numbers_strings) strings_.push_back(text);
    return text;
  }

  std::optional<std::string_view> earlier_string() {
    const std::uint64_t number = variable_length(std::numeric_limits<std::uint64_t>::max());
    require(number <= strings_.size(), Kind::string_number);
    return number != 0 ? std::optional(strings_[number - 1]) : std::nullopt;
  }

  std::int64_t integer() {
    if (!layout_.has_compact_integers) return fixed<std::int64_t>();
    const std::uint64_t coded = variable_length(std::numeric_limits<std::uint64_t>::max());
    return static_cast<std::int64_t>((coded >> 1) ^ (0 - (coded & 1)));
  }

  std::string_view string() {
    if (const auto text = optional_string()) return *text;
    throw ChunkError{Kind::missing_string};
  }

  void read_header() {
    require(rest_.size() >= layout_.least_size, Kind::truncated);
    require(take(signature.size()) == signature, Kind::signature);
    require(byte() == static_cast<std::uint8_t>(dialect_.format), Kind::version);
    require(byte() == dialect_.format_variant, Kind::format);
    for (const HeaderItem& item : layout_.header) {
      const auto has_value = [&] { return std::memcmp(take(item.size).data(), &item.bits, item.size) == 0; };
      switch (item.kind) {
        case HeaderItem::Kind::transfer: require(has_value(), Kind::transfer); break;
        case HeaderItem::Kind::size: require(byte() == item.size, Kind::type_size, item.type); break;
        case HeaderItem::Kind::integer: require(has_value(), Kind::integer_format, item.type); break;
        case HeaderItem::Kind::floating: require(has_value(), Kind::float_format, item.type); break;
      }
    }
  }

  const Proto* read_functions() {
    Buffer<const Proto*> finished(scratch_);  // functions whose parent is still open
    Buffer<std::span<Capture>> their_captures(scratch_);
    Buffer<OpenFunction> open(scratch_);
    open.push_back(read_before_children(std::nullopt, 0));
    while (!open.empty()) {
      OpenFunction& function = open.back();
      if (finished.size() - function.first_child < function.child_count) {
        require(open.size() < deepest_function_nesting, Kind::damaged, "functions are nested too deeply");
        open.push_back(read_before_children(function.proto->source, finished.size()));
        continue;
      }
      function.proto->children = arena_.copy(std::span<const Proto* const>(finished).subspan(function.first_child));
      if (layout_.capture_place == CapturePlace::after_children)
        function.proto->captures = function.captures = read_captures();
      if (layout_.has_source_last) function.proto->source = optional_string();
      read_debug_tables(*function.proto, function.captures.subspan(layout_.hidden_captures()));
      if (layout_.import_code != nullptr) {
        layout_.import_code(function.code,
                            std::span<const std::span<Capture>>(their_captures).subspan(function.first_child));
        their_captures.truncate(function.first_child);
        their_captures.push_back(function.captures);
      }
      finished.truncate(function.first_child);
      finished.push_back(function.proto);
      open.pop_back();
    }
    return finished[0];
  }

  OpenFunction read_before_children(std::optional<std::string_view> parent_source, std::size_t first_child) {
    Proto& proto = *arena_.make<Proto>();
    proto.dialect = &dialect_;
    if (!layout_.has_source_last) proto.source = optional_string();
    if (!proto.source) proto.source = parent_source;
    proto.line_defined = number();
    proto.last_line_defined = number();
    std::span<Capture> captures;
    if (layout_.capture_place == CapturePlace::in_parents_code) captures = environment_and_upvalues(byte());
    read_frame(proto);
    const std::span<std::uint32_t> code = array<std::uint32_t>();
    proto.code = code;
    // Only the code accounts for counted upvalues: a word where the closure is made, or one that uses the upvalue.
    words_so_far_ += code.size();
    require(upvalues_so_far_ <= words_so_far_, Kind::damaged, "there are more upvalues than code for them");

    const auto constants = arena_.make_array<Constant>(count(1));
    for (Constant& constant : constants) read_constant(constant);
    proto.constants = constants;

    if (layout_.capture_place == CapturePlace::before_children) captures = read_captures();
    proto.captures = captures;
    return {&proto, code, captures, first_child, count(1)};
  }

  void read_frame(Proto& proto) {
    proto.parameter_count = byte();
    const std::uint8_t flags = byte();
    const VarargBits bits = layout_.vararg_bits;
    proto.has_vararg_table = (flags & bits.table) != 0;
    proto.has_arg_variable = (flags & bits.arg_variable) != 0;
    proto.is_vararg =
        bits.table == 0 ? flags != 0 : (flags & (bits.hidden_arguments | bits.table | bits.arg_variable)) != 0;
    require(!proto.has_vararg_table || proto.has_arg_variable || bits.arg_variable == 0, Kind::damaged,
            "'arg' has no register");
    proto.register_count = byte();
    // A chunk does not say which registers its code counts on.
    const int filled = proto.parameter_count + (proto.has_vararg_table ? 1 : 0);
    if (layout_.starts_with_nil_registers && filled < proto.register_count)
      proto.initial_nil_count = proto.register_count - filled;
  }

  std::span<Capture> environment_and_upvalues(std::size_t upvalue_count) {
    upvalues_so_far_ += upvalue_count;
    const auto captures = arena_.make_array<Capture>(layout_.hidden_captures() + upvalue_count);
    captures[environment_capture] = {.index = environment_capture, .name = "_ENV"};
    return captures;
  }

  std::span<Capture> read_captures() {
    const auto captures = arena_.make_array<Capture>(count(2));
    for (Capture& capture : captures) capture = read_capture();
    return captures;
  }

  void read_constant(Constant& constant) {
    const std::uint8_t type = byte();
    if (type == tag::short_string || (type == tag::long_string && !layout_.has_wide_strings)) {
      constant.kind = Constant::Kind::string;
      constant.set_string(string());
    } else if (type == layout_.integer_tag) {
      constant.kind = Constant::Kind::integer;
      constant.integer = integer();
    } else if (type == layout_.float_tag) {
      constant.kind = Constant::Kind::floating;
      constant.floating = fixed<double>();
    } else if (type == tag::boolean || (layout_.is_compact && type == tag::compact_true)) {
      constant.kind = Constant::Kind::boolean;
      constant.boolean = layout_.is_compact ? type == tag::compact_true : byte() != 0;
    } else if (type == tag::c_number && rule::has_cdata(dialect_)) {
      const auto number_type = CNumberType{byte()};
      require(number_type <= CNumberType::imaginary, Kind::damaged, "a constant has an unknown type");
      constant.set_c_number(number_type, fixed<std::int64_t>());
    } else {
      require(type == tag::nil, Kind::damaged, "a constant has an unknown type");
    }
  }

  Capture read_capture() {
    const std::uint8_t in_stack = byte();
    const std::uint8_t index = byte();
    const std::span<const VariableKind> kinds = layout_.capture_kinds;
    const std::size_t kind = kinds.empty() ? 0 : byte();
    require(in_stack <= 1 && (kinds.empty() || kind < kinds.size()), Kind::damaged, "an upvalue has an unknown kind");
    return {in_stack != 0, index, kinds.empty() ? VariableKind::regular : kinds[kind], std::nullopt};
  }

  void read_debug_tables(Proto& proto, std::span<Capture> captures) {
    proto.lines = layout_.is_compact ? read_relative_lines(proto.line_defined) : array<std::int32_t>();

    const auto locals = arena_.make_array<LocalVariable>(count(3));
    for (LocalVariable& local : locals) {
      local.name = string();
      local.start_pc = number();
      local.end_pc = number();
    }
    proto.locals = locals;

    const std::size_t names = count(1);
    require(names == 0 || names == captures.size(), Kind::damaged, "upvalues and their names differ in number");
    for (Capture& capture : captures.first(names)) capture.name = optional_string();
  }

  // Half of an entry in the table of absolute lines.
  int line_number() { return layout_.is_usable_in_place ? fixed<std::int32_t>() : number(); }

  std::span<const std::int32_t> read_relative_lines(std::int64_t line) {
    constexpr std::string_view mismatch = "the tables of lines disagree";
    const std::string_view distances = take(count(1));
    const auto lines = arena_.make_array<std::int32_t>(distances.size());
    std::size_t absolute_lines = count(2);
    if (absolute_lines != 0) align(sizeof(std::int32_t));
    for (std::size_t pc = 0; pc < lines.size(); ++pc) {
      const auto distance = static_cast<std::int8_t>(distances[pc]);
      if (distance == absolute_line_mark) {
        require(absolute_lines-- > 0, Kind::damaged, mismatch);
        require(std::cmp_equal(line_number(), pc), Kind::damaged, mismatch);
        line = line_number();
      } else {
        line += distance;
        require(line >= 0 && line <= largest_int, Kind::damaged, "a line is out of range");
      }
      lines[pc] = static_cast<std::int32_t>(line);
    }
    // When stock luac combines many files, it drops the relative lines of the main function and keeps the absolute
    // ones.
    require(absolute_lines == 0 || lines.empty(), Kind::damaged, mismatch);
    for (std::size_t i = 0; i < 2 * absolute_lines; ++i) line_number();
    return lines;
  }

  const char* start_;
  std::string_view rest_;
  const Dialect& dialect_;
  const Layout& layout_;
  Arena& arena_;
  ScratchMemory scratch_;
  std::size_t upvalues_so_far_ = 0;  // of those that a chunk only counts
  std::size_t words_so_far_ = 0;
  Buffer<std::string_view> strings_;  // those so far, if they have numbers
};

}  // namespace

const Dialect* dialect_of_chunk(std::string_view bytes) {
  if (!bytes.starts_with(signature) || bytes.size() == signature.size()) return nullptr;
  const std::string_view header = bytes.substr(signature.size());
  const Dialect* found = nullptr;
  for (const Dialect* dialect : dialects) {
    if (header[0] != static_cast<char>(dialect->format)) continue;
    // A variant that nobody has goes to the official dialect, whose reader says what is wrong.
    if (found == nullptr || header.substr(1).starts_with(static_cast<char>(dialect->format_variant))) found = dialect;
  }
  return found;
}

LoadResult read_chunk(std::string_view bytes, std::string_view chunk_name, const Dialect& dialect, Memory& memory) {
  LoadResult result;
  result.chunk = std::make_unique<Chunk>(memory);
  try {
    result.chunk->main = ChunkReader(bytes, dialect, result.chunk->arena).read();
  } catch (const ChunkError& error) {
    return refuse_chunk(error, bytes, chunk_name, dialect);
  }
  if (auto flaw = find_flaw(*result.chunk->main)) {
    return refuse_chunk({Kind::damaged, std::move(*flaw)}, bytes, chunk_name, dialect);
  }
  return result;
}

}  // namespace perigee
