#include "vm/modules/json/encoder.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "compiler/dialect/numbers.h"
#include "compiler/support/buffer.h"
#include "vm/modules/json/marks.h"
#include "vm/modules/json/plain_text.h"
#include "vm/runtime/hooks.h"
#include "vm/stdlib/library.h"

namespace perigee::modules::json {
namespace {

// A table that is being written.
struct Level {
  Table* table;
  Level* outer;
  std::size_t depth;
  Value key = {};  // of the entry that is being written, or nil
};

// Integers first, then strings by their bytes.
bool has_lesser_key(const KeyValue& left, const KeyValue& right) {
  if (left.key.is_integer() != right.key.is_integer()) return left.key.is_integer();
  if (left.key.is_integer()) return left.key.as_integer() < right.key.as_integer();
  return left.key.as_string()->view() < right.key.as_string()->view();
}

// The table itself, or a copy if it may be weak. When memory runs out, any allocation may clear a weak table and free
// what it had, and the collector does not look into a buffer.
Table* with_strong_entries(State& state, Table& table) {
  if (table.metatable == nullptr || table.metatable->get_metamethod(state, Metamethod::mode).is_nil()) return &table;
  const Rooted copy(state, new_table(state));
  KeyValue entry;
  for (std::size_t position = 0; table.next(position, entry);)
    copy.value.as_table()->set(state, entry.key, entry.value);
  return copy.value.as_table();
}

char* write_escape(char* out, char character) {
  *out++ = '\\';
  switch (character) {
    case '"':
    case '\\': *out++ = character; break;
    case '\b': *out++ = 'b'; break;
    case '\f': *out++ = 'f'; break;
    case '\n': *out++ = 'n'; break;
    case '\r': *out++ = 'r'; break;
    case '\t': *out++ = 't'; break;
    default: out = std::copy_n(character < 16 ? "u000" : "u001", 4, out); *out++ = "0123456789abcdef"[character & 15];
  }
  return out;
}

class Encoder {
 public:
  Encoder(Call call, const Layout& layout)
      : call_(call), state_(call.state()), layout_(layout), text_(state_), sorted_(state_.outside) {}

  String* encode(Value value) {
    write(value, nullptr);
    return text_.to_string();
  }

 private:
  static constexpr std::size_t longest_number = 32;

  void write(Value value, Level* level) {
    switch (value.tag) {
      case Tag::short_string:
      case Tag::long_string:
        if (!write_string(value.as_string()->view())) refuse(level, {"a string with invalid UTF-8"});
        return;
      case Tag::integer: return write_integer(value.as_integer());
      case Tag::floating: return write_float(value.as_float(), level);
      case Tag::table: return write_table(value.as_table(), level);
      case Tag::true_value: return text_.append("true");
      case Tag::false_value: return text_.append("false");
      default:
        if (!value.is_nil() && !value.is_identical(null())) refuse(level, {"a ", type_name(value.type())});
        return text_.append("null");
    }
  }

  void write_integer(std::int64_t number) {
    char* start = text_.prepare(longest_number);
    text_.commit(std::to_chars(start, start + longest_number, number).ptr - start);
  }

  // The fewest digits that read back as the same float, and never as an integer if the dialect has those.
  void write_float(double number, Level* level) {
    if (!std::isfinite(number)) refuse(level, {std::isnan(number) ? "NaN" : "infinity"});
    const double magnitude = std::fabs(number);
    const bool is_fixed = magnitude < 1e16 && (magnitude >= 1e-4 || magnitude == 0);
    const auto format = is_fixed ? std::chars_format::fixed : std::chars_format::scientific;
    char* start = text_.prepare(longest_number);
    text_.commit(std::to_chars(start, start + longest_number, number, format).ptr - start);
    const bool looks_whole = is_fixed && static_cast<double>(static_cast<std::int64_t>(number)) == number;
    if (looks_whole && !rule::numbers_are_doubles(state_.dialect)) text_.append(".0");
  }

  // False for invalid UTF-8.
  bool write_string(std::string_view string) {
    const char* end = string.data() + string.size();
    const char* special = skip_plain_text(string.data(), end);
    text_.append('"');
    text_.append({string.data(), special});
    if (special != end && !write_with_escapes(special, end)) return false;
    text_.append('"');
    return true;
  }

  // Room is claimed for a block at a time, so that the inner loop need not ask.
  [[gnu::noinline]] bool write_with_escapes(const char* next, const char* end) {
    constexpr std::ptrdiff_t block_size = 256;
    constexpr std::size_t longest_escape = 6;
    while (next != end) {
      const char* block_end = next + std::min(end - next, block_size);
      char* const start = text_.prepare((block_end - next) * longest_escape);
      char* out = start;
      while (next < block_end) {
        if (is_plain_ascii(*next)) {
          *out++ = *next++;
        } else if (is_ascii(*next)) {
          out = write_escape(out, *next++);
        } else {
          const std::size_t size = character_size(next, end);
          if (size == 0) return false;
          TextBuffer::copy_bytes(std::exchange(out, out + size), {std::exchange(next, next + size), size});
        }
      }
      text_.commit(out - start);
    }
    return true;
  }

  [[gnu::noinline]] void write_table(Table* table, Level* outer) {
    poll_interrupt(call_.thread());
    for (const Level* each = outer; each != nullptr; each = each->outer) {
      if (each->table == table) refuse(outer, {"a cycle"});
    }
    Level level{table, outer, outer != nullptr ? outer->depth + 1 : 1};
    if (level.depth > deepest_nesting)
      call_.error({"cannot encode tables nested more than ", deepest_nesting, " deep"});

    const Mark mark = mark_of(level);
    std::size_t position = 0;
    KeyValue first;
    if (!table->next(position, first)) return text_.append(mark == Mark::array ? "[]" : "{}");
    if (mark == Mark::array || (mark == Mark::none && first.key.is_integer())) return write_array(level);

    text_.append('{');
    if (layout_.sorts_keys) {
      write_sorted_members(level, mark);
    } else {
      KeyValue entry = first;
      do {
        check_key(level, mark, entry.key);
        write_member(level, entry);
      } while (table->next(position, entry));
    }
    end_container(level, '}');
  }

  // Most tables of a document that have a metatable have the same one.
  Mark mark_of(const Level& level) {
    const Table* metatable = level.table->metatable;
    if (metatable == nullptr) return Mark::none;
    if (metatable != known_metatable_) {
      // What such a table really holds is not what the program sees in it.
      if (!metatable->get_metamethod(state_, Metamethod::pairs).is_nil()) refuse(level.outer, {"a table with __pairs"});
      known_mark_ = mark_in(state_, metatable);
      known_metatable_ = metatable;
    }
    return known_mark_;
  }

  void write_array(Level& level) {
    const Table* table = level.table;
    text_.append('[');
    std::int64_t count = 0;
    for (Value item = table->get_integer(1); !item.is_nil(); item = table->get_integer(++count + 1)) {
      level.key = Value::integer(count + 1);
      start_line(level.depth);
      write(item, &level);
      text_.append(',');
    }
    // The items that lie in the array part need no second look.
    KeyValue entry;
    for (auto position = std::min<std::size_t>(count, table->array_capacity); table->next(position, entry);) {
      if (!entry.key.is_integer()) refuse(level.outer, {"an array that has a ", type_name(entry.key.type()), " key"});
      if (entry.key.as_integer() < 1 || entry.key.as_integer() > count) refuse_integer_key(level, entry.key);
    }
    end_container(level, ']');
  }

  // The members of the tables around this one are in the buffer too, which may move.
  [[gnu::noinline]] void write_sorted_members(Level& level, Mark mark) {
    const Rooted members(state_, with_strong_entries(state_, *level.table));
    const std::size_t start = sorted_.size();
    KeyValue entry;
    for (std::size_t position = 0; members.value.as_table()->next(position, entry);) {
      check_key(level, mark, entry.key);
      sorted_.push_back(entry);
    }
    std::sort(sorted_.begin() + start, sorted_.end(), has_lesser_key);
    for (std::size_t index = start; index < sorted_.size(); ++index) write_member(level, sorted_[index]);
    sorted_.truncate(start);
  }

  void check_key(const Level& level, Mark mark, Value key) {
    if (!key.is_string()) [[unlikely]]
      check_other_key(level, mark, key);
  }

  [[gnu::noinline]] void check_other_key(const Level& level, Mark mark, Value key) {
    if (!key.is_integer()) refuse(level.outer, {"a ", key.is_float() ? "float" : type_name(key.type()), " as a key"});
    if (mark != Mark::object) refuse_integer_key(level, key);
    if (!get_named(state_, level.table, Piece(key.as_integer()).view()).is_nil()) {
      refuse(level.outer, {"the key ", key.as_integer(), " both as an integer and as a string"});
    }
  }

  void write_member(Level& level, KeyValue entry) {
    start_line(level.depth);
    if (entry.key.is_integer()) {
      text_.append('"');
      write_integer(entry.key.as_integer());
      text_.append('"');
    } else if (!write_string(entry.key.as_string()->view())) {
      refuse(level.outer, {"a key with invalid UTF-8"});
    }
    text_.append(':');
    if (!layout_.indent.empty()) text_.append(' ');
    level.key = entry.key;
    write(entry.value, &level);
    text_.append(',');
  }

  // The bracket takes the place of the last comma.
  void end_container(const Level& level, char bracket) {
    text_.truncate(text_.size() - 1);
    start_line(level.depth - 1);
    text_.append(bracket);
  }

  void start_line(std::size_t depth) {
    if (layout_.indent.empty()) return;
    text_.append('\n');
    for (; depth > 0; --depth) text_.append(layout_.indent);
  }

  [[noreturn]] void refuse_integer_key(const Level& level, Value key) {
    refuse(level.outer, {"the integer key ", key.as_integer(), " outside a sequence"},
           " (fill holes with json.null, or mark the table with json.object)");
  }

  // `level` is the table that holds the culprit.
  [[noreturn, gnu::cold]] void refuse(const Level* level, Message culprit, std::string_view hint = "") {
    text_.truncate(0);
    text_.append("cannot encode ");
    append_message(text_, culprit);
    if (level != nullptr) text_.append(" at ");
    for (std::size_t depth = 1; level != nullptr && depth <= level->depth; ++depth) {
      const Level* each = level;
      while (each->depth != depth) each = each->outer;
      write_step(each->key);
    }
    call_.error({text_.view(), hint});
  }

  // As Lua would index: .name, [1] or ["two words"].
  void write_step(Value key) {
    if (key.is_integer()) return append_message(text_, {'[', key.as_integer(), ']'});
    const std::string_view name = key.as_string()->view();
    const auto is_letter = [](char each) { return each == '_' || ((each | 0x20) >= 'a' && (each | 0x20) <= 'z'); };
    const auto is_in_name = [&](char each) { return is_letter(each) || (each >= '0' && each <= '9'); };
    if (!name.empty() && is_letter(name.front()) && std::ranges::all_of(name, is_in_name)) {
      return append_message(text_, {'.', name});
    }
    text_.append('[');
    write_string(name);
    text_.append(']');
  }

  Call call_;
  State& state_;
  Layout layout_;
  TextBuffer text_;
  Buffer<KeyValue> sorted_;
  const Table* known_metatable_ = nullptr;
  Mark known_mark_ = Mark::none;
};

}  // namespace

String* encode(Call call, Value value, const Layout& layout) {
  const Unwinding unwinding(call.state());
  return Encoder(call, layout).encode(value);
}

}  // namespace perigee::modules::json
