// Builds Lua values from a parser's events.
//
// An open array or object has two slots on the Lua stack: one for the state of the container around it, and one for
// its table. Its items, or its keys and values, wait above these. So most tables are made at their end, when their size
// is known. A large one takes its items in batches, which bounds the stack.
#pragma once

#include <cstdint>
#include <span>

#include "vm/modules/json/marks.h"
#include "vm/runtime/hooks.h"

namespace perigee::modules::json {

class Builder {
 public:
  explicit Builder(Thread& thread) : thread_(thread), state_(thread.state) { make_room(); }

  // A key or a value. The outermost value ends up on top of the stack.
  void add(Value value) {
    *thread_.top++ = value;
    if (--room_ == 0) [[unlikely]]
      store_batch();
  }

  // False if that is too deep.
  [[nodiscard]] bool open(bool is_object) {
    if (++depth_ > deepest_nesting) return false;
    *thread_.top++ = Value::integer(std::int64_t{room_} << 1 | (is_object_ ? 1 : 0));
    *thread_.top++ = Value();
    is_object_ = is_object;
    room_ = batch_size;
    make_room();
    return true;
  }

  void close() {
    store_batch();
    const Value table = thread_.pop();
    const std::int64_t outer = thread_.pop().as_integer();
    room_ = static_cast<std::uint32_t>(outer >> 1);
    is_object_ = (outer & 1) != 0;
    --depth_;
    add(table);
  }

 private:
  // Even, so that a batch does not part a key from its value.
  static constexpr std::uint32_t batch_size = 64;

  // For a batch, and for the two slots of a container in it.
  void make_room() { thread_.reserve(batch_size + 2); }

  void store_batch() {
    poll_interrupt(thread_);
    const std::size_t count = batch_size - room_;
    const std::span<const Value> batch(thread_.top - count, count);
    Value& table = *(thread_.top - count - 1);
    if (is_object_) {
      store_members(table, batch);
    } else {
      store_items(table, batch);
    }
    thread_.top -= count;
    room_ = batch_size;
  }

  void store_members(Value& slot, std::span<const Value> batch) {
    if (slot.is_nil()) slot = new_table(state_, 0, batch.size() / 2);
    Table* table = slot.as_table();
    for (std::size_t index = 0; index < batch.size(); index += 2) {
      if (batch[index].is_short_string()) {
        table->set_field(state_, batch[index].as_string(), batch[index + 1], KeyOrigin::computed);
      } else {
        table->set(state_, batch[index], batch[index + 1]);
      }
    }
  }

  void store_items(Value& slot, std::span<const Value> batch) {
    if (slot.is_nil()) {
      if (array_metatable_ == nullptr) array_metatable_ = metatable_with(state_, Mark::array);
      slot = new_table(state_, batch.size());
      slot.as_table()->change_metatable(state_, array_metatable_);
      return slot.as_table()->set_list(state_, 0, batch);
    }
    Table* table = slot.as_table();
    std::int64_t length = table->length(state_);
    for (const Value& item : batch) table->set_integer(state_, ++length, item);
  }

  Thread& thread_;
  State& state_;
  Table* array_metatable_ = nullptr;
  std::uint32_t room_ = batch_size;  // how many more values the innermost container's batch takes
  bool is_object_ = false;
  std::size_t depth_ = 0;
};

}  // namespace perigee::modules::json
