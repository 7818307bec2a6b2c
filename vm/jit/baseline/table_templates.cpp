// Templates that make, read and write tables. A site that has met one shape shares its inline cache with the
// interpreter, and one that has met more uses the LookupCache.
#include <climits>

#include "vm/jit/baseline/templates.h"
#include "vm/jit/stubs/table_image.h"

namespace perigee::jit::baseline {
namespace {

void load_table(Writer& w, MemOperand value, Label otherwise) {
  w.expect(value, Tag::table, otherwise);
  w.load(t0, value);
}

// For the table in t0. It gives the offset of the key's slot in t1.
void find_in_inline_cache(Writer& w, Label if_missing) {
  w.set_pc();
  w.load(t1, PERIGEE_FIELD(t0, Table, shape));
  w.jump_if(t1, Is::unequal, PERIGEE_FIELD(Reg::pc, Instruction, bits), if_missing);
  w.load(t1, PERIGEE_FIELD(Reg::pc, Instruction, c));
}

MemOperand field_at_offset(Writer& w) {
  stubs::locate_slot(w, t1, t0);
  return {t1};
}

// Goes on if the metatable in t2 certainly has no such metamethod.
void expect_lacking(Writer& w, Metamethod metamethod, Label otherwise) {
  w.load(t2, PERIGEE_FIELD(t2, Table, shape));
  w.jump_if(PERIGEE_FIELD(t2, Shape, metamethods), Is::overlapping, static_cast<std::int32_t>(bit_of(metamethod)),
            otherwise);
}

// For a read from the table in t0, which has no value for the key.
void finish_with_nil(Writer& w, Label if_inherited) {
  const Label is_nil = w.new_label();
  w.load(t2, PERIGEE_FIELD(t0, Table, metatable));
  w.jump_if(t2, Is::equal, 0, is_nil, Reach::near);
  expect_lacking(w, Metamethod::index, if_inherited);
  w.bind(is_nil);
  w.store_value(Writer::slot(w.pc().a), {});
  w.jump(w.next());
}

// Goes on if the table in t0 takes the value without a barrier or a metamethod. It uses t2.
void expect_plain_store(Writer& w, MemOperand value, Label otherwise) {
  const Label is_plain = w.new_label();
  const Label needs_no_barrier = w.new_label();
  stubs::jump_if_armed(w, t0, w.out_of_line([&] {
    stubs::jump_unless_collectable(w, tag_at(value), needs_no_barrier);
    w.jump(otherwise);
  }));
  w.bind(needs_no_barrier);
  w.jump_if(w.in_state(w.state.shapes.metamethods_in_use), Is::overlapping,
            static_cast<std::int32_t>(bit_of(Metamethod::new_index)), w.out_of_line([&] {
              w.load(t2, PERIGEE_FIELD(t0, Table, metatable));
              w.jump_if(t2, Is::equal, 0, is_plain);
              expect_lacking(w, Metamethod::new_index, w.slow());
              w.jump(is_plain);
            }));
  w.bind(is_plain);
}

// Into t1, from 0.
void load_index(Writer& w, Label unless_integer) {
  if (w.pc().plain == Opcode::get_item || w.pc().plain == Opcode::set_item)
    return w.set(t1, static_cast<std::int64_t>(w.pc().bits - 1));
  w.expect(Writer::slot(w.pc().c), Tag::integer, unless_integer);
  w.load(t1, Writer::slot(w.pc().c));
  w.calculate(Op::subtract, t1, 1);
}

// Leaves the array in t2, and the address of its tags in t3.
void find_tags(Writer& w, Label if_outside) {
  w.load(t3, PERIGEE_FIELD(t0, Table, array_capacity));
  w.jump_if(t1, Is::not_below, t3, if_outside);
  w.load(t2, PERIGEE_FIELD(t0, Table, array));
  w.load_address(t3, {t2, 0, Width::word, t3});
}

}  // namespace

void write_get_field(Writer& w) {
  Instruction& pc = w.pc();
  const bool is_global = pc.plain == Opcode::get_global;
  LookupCache::Entry* row =
      !is_global && pc.cache().other_shape != nullptr ? w.lookups.row_of(pc.cache().key) : nullptr;
  const Label searches =
      w.by_runtime_call(is_global ? runtime::get_by_name<Opcode::get_global> : runtime::get_by_name<Opcode::get_field>);
  const Label is_nil = w.new_label();
  load_table(w, is_global ? w.variable_of_upvalue(pc.b) : Writer::slot(pc.b), searches);
  if (row == nullptr) {
    find_in_inline_cache(w, searches);
  } else {
    stubs::probe_lookup_cache(w, t1, t2, t0, row, w.out_of_line([&] {
      w.jump_if(t1, Is::equal, LookupCache::absent, is_nil, Reach::near);
      w.store(w.in_state(w.state.scratch.lookup_row), reinterpret_cast<std::intptr_t>(row));
      w.call_runtime(runtime::get_and_note_slot);
      w.jump(w.next());
    }));
  }
  const MemOperand field = field_at_offset(w);
  w.load(t3, tag_at(field));
  // A global that is nil is rare, and not worth the code.
  if (!is_global) w.out_of_line(is_nil, [&] { finish_with_nil(w, searches); });
  w.jump_if(t3, Is::equal, number_of(Tag::nil), is_global ? searches : is_nil);
  w.load(t0, field);
  w.store(Writer::slot(pc.a), t0);
  w.store(tag_at(Writer::slot(pc.a)), t3);
}

void write_set_field(Writer& w) {
  const Instruction& pc = w.pc();
  const Label searches = w.by_runtime_call(runtime::set_by_name);
  load_table(w, pc.plain == Opcode::set_global ? w.variable_of_upvalue(pc.a) : Writer::slot(pc.a), searches);
  find_in_inline_cache(w, searches);
  expect_plain_store(w, Writer::slot(pc.b), searches);
  w.copy_value(field_at_offset(w), Writer::slot(pc.b));
}

MemOperand find_item(Writer& w, Label if_outside) {
  find_tags(w, if_outside);
  w.load(t3, {t3, 0, Width::byte, t1});
  return {t2, 0, Width::word, t1};
}

void write_get_item(Writer& w) {
  const Label searches = w.by_runtime_call(w.pc().plain == Opcode::get_index ? runtime::get_by_key<Opcode::get_index>
                                                                             : runtime::get_by_key<Opcode::get_item>);
  load_index(w, searches);
  load_table(w, Writer::slot(w.pc().b), searches);
  const MemOperand item = find_item(w, searches);
  w.jump_if(t3, Is::equal, number_of(Tag::nil), searches);
  w.load(t0, item);
  w.store(Writer::slot(w.pc().a), t0);
  w.store(tag_at(Writer::slot(w.pc().a)), t3);
}

void write_set_item(Writer& w) {
  const MemOperand value = Writer::slot(w.pc().b);
  const Label searches = w.by_runtime_call(runtime::set_by_key);
  load_index(w, searches);
  load_table(w, Writer::slot(w.pc().a), searches);
  expect_plain_store(w, value, searches);
  find_tags(w, searches);
  w.load(t0, tag_at(value));
  w.jump_if(t0, Is::equal, number_of(Tag::nil), searches);  // see Table::note_nil_item
  w.store({t3, 0, Width::byte, t1}, t0);
  w.load(t0, value);
  w.store({t2, 0, Width::word, t1}, t0);
}

// The interpreter makes a table for each run of free cells, so the site goes on learning,
// and the code stays out of the way if that changes the layout.
void write_new_table(Writer& w) {
  Instruction& pc = w.pc();
  const TableSite& site = TableSite::of(&pc);
  const TableLayout layout = TableLayout::plan(site.fields, site.items);
  if (site.samples_left != 0 || layout.slot_capacity != site.fields || layout.array_capacity != site.items)
    return w.call_runtime(runtime::make_table);
  const Label in_general = w.by_runtime_call(runtime::make_table);
  w.set_address(t0, &site);
  w.jump_if(MemOperand{t0, offsetof(TableSite, layout), Width::two}, Is::unequal,
            layout.slot_capacity | layout.array_capacity << CHAR_BIT, in_general);
  w.jump_if(w.in_state(w.state.interrupt_flags), Is::unequal, 0, w.slow());
  stubs::allocate(w, w.state, t0, t1, layout.size_class, w.slow());

  const auto set_constant = [&](std::int64_t offset, std::int64_t value) {
    value == 0 ? w.store({t0, offset}, t1) : w.store({t0, offset}, value);
  };
  const auto set_pointer = [&](std::int64_t offset, std::int64_t target) {
    w.load_address(t2, {t0, target});
    w.store({t0, offset}, t2);
  };
  w.set(t1, 0);  // storing a register is shorter than storing a constant
  TableImage(pc.shape, layout).describe_empty(set_constant, set_pointer);
  w.store_value(Writer::slot(pc.a), Tag::table, t0);
}

}  // namespace perigee::jit::baseline
