// Templates that make, read and write tables. A site that has met one shape shares its inline cache with the
// interpreter, and one that has met more uses the LookupCache.
#include <climits>

#include "vm/jit/baseline/templates.h"
#include "vm/jit/code/object_header.h"
#include "vm/object/table.h"

namespace perigee::jit::baseline {
namespace {

void load_table(Writer& w, Cell value, Label otherwise) {
  w.expect(value, Tag::table, otherwise);
  w.load(t0, value);
}

// These two are for the table in t0, and give the offset of the key's slot in t1.

void find_in_inline_cache(Writer& w, Label if_missing) {
  w.set_pc();
  w.load(t1, PERIGEE_CELL(t0, Table, shape));
  w.jump_if(t1, Is::unequal, PERIGEE_CELL(Reg::pc, Instruction, bits), if_missing);
  w.load(t1, PERIGEE_CELL(Reg::pc, Instruction, c));
}

// Where the key has no slot, t1 is LookupCache::absent. Anything above that is a miss.
void find_in_row(Writer& w, const LookupCache::Entry* row, Label unless_present) {
  w.load(t1, PERIGEE_CELL(t0, Table, shape));
  w.copy(t2, t1);
  w.calculate(Op::multiply, t2, LookupCache::factor);
  w.calculate(Op::shift_right, t2, LookupCache::place_shift);
  w.calculate(Op::bit_and, t2, LookupCache::place_mask);
  w.set_address(t3, row);
  w.load(t2, {t3, 0, Width::word, t2});
  w.calculate(Op::shift_left, t1, LookupCache::answer_bits);
  w.calculate(Op::bit_xor, t1, t2);
  w.jump_if(t1, Is::not_below, LookupCache::absent, unless_present);
}

Cell field_at_offset(Writer& w) {
  w.add(t1, PERIGEE_CELL(t0, Table, slots));
  return {t1};
}

// Goes on if the metatable in t2 certainly has no such metamethod.
void expect_lacking(Writer& w, Metamethod metamethod, Label otherwise) {
  w.load(t2, PERIGEE_CELL(t2, Table, shape));
  w.jump_if(PERIGEE_CELL(t2, Shape, metamethods), Is::overlapping, static_cast<std::int32_t>(bit_of(metamethod)),
            otherwise);
}

// For a read from the table in t0, which has no value for the key.
void finish_with_nil(Writer& w, Label if_inherited) {
  const Label is_nil = w.new_label();
  w.load(t2, PERIGEE_CELL(t0, Table, metatable));
  w.jump_if(t2, Is::equal, 0, is_nil, Reach::near);
  expect_lacking(w, Metamethod::index, if_inherited);
  w.bind(is_nil);
  w.store_value(Writer::slot(w.pc().a), {});
  w.jump(w.next());
}

// Goes on if the table in t0 takes the value without a barrier or a metamethod. It uses t2.
void expect_plain_store(Writer& w, Cell value, Label otherwise) {
  const Label is_plain = w.new_label();
  const Label needs_no_barrier = w.new_label();
  w.jump_if(PERIGEE_CELL(t0, Table, barrier), Is::unequal, 0, w.out_of_line([&] {
    w.jump_if(tag_at(value), Is::below, number_of(Tag::short_string), needs_no_barrier);
    w.jump(otherwise);
  }));
  w.bind(needs_no_barrier);
  w.jump_if(w.in_state(w.state.shapes.metamethods_in_use), Is::overlapping,
            static_cast<std::int32_t>(bit_of(Metamethod::new_index)), w.out_of_line([&] {
              w.load(t2, PERIGEE_CELL(t0, Table, metatable));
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
  w.load(t3, PERIGEE_CELL(t0, Table, array_capacity));
  w.jump_if(t1, Is::not_below, t3, if_outside);
  w.load(t2, PERIGEE_CELL(t0, Table, array));
  w.load_address(t3, {t2, 0, Width::word, t3});
}

}  // namespace

void write_get_field(Writer& w) {
  Instruction& pc = w.pc();
  const bool is_global = pc.plain == Opcode::get_global;
  LookupCache::Entry* row =
      !is_global && pc.cache().other_shape != nullptr ? w.lookups.row_of(pc.cache().key) : nullptr;
  const Label searches =
      w.by_step(is_global ? steps::get_by_name<Opcode::get_global> : steps::get_by_name<Opcode::get_field>);
  const Label is_nil = w.new_label();
  load_table(w, is_global ? w.variable_of_upvalue(pc.b) : Writer::slot(pc.b), searches);
  if (row == nullptr) {
    find_in_inline_cache(w, searches);
  } else {
    find_in_row(w, row, w.out_of_line([&] {
      w.jump_if(t1, Is::equal, LookupCache::absent, is_nil, Reach::near);
      w.store(w.in_state(w.state.scratch[scratch::lookup_row]), t3);
      w.take_step(steps::get_and_note_slot);
      w.jump(w.next());
    }));
  }
  const Cell field = field_at_offset(w);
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
  const Label searches = w.by_step(steps::set_by_name);
  load_table(w, pc.plain == Opcode::set_global ? w.variable_of_upvalue(pc.a) : Writer::slot(pc.a), searches);
  find_in_inline_cache(w, searches);
  expect_plain_store(w, Writer::slot(pc.b), searches);
  w.copy_value(field_at_offset(w), Writer::slot(pc.b));
}

Cell find_item(Writer& w, Label if_outside) {
  find_tags(w, if_outside);
  w.load(t3, {t3, 0, Width::byte, t1});
  return {t2, 0, Width::word, t1};
}

void write_get_item(Writer& w) {
  const Label searches = w.by_step(w.pc().plain == Opcode::get_index ? steps::get_by_key<Opcode::get_index>
                                                                     : steps::get_by_key<Opcode::get_item>);
  load_index(w, searches);
  load_table(w, Writer::slot(w.pc().b), searches);
  const Cell item = find_item(w, searches);
  w.jump_if(t3, Is::equal, number_of(Tag::nil), searches);
  w.load(t0, item);
  w.store(Writer::slot(w.pc().a), t0);
  w.store(tag_at(Writer::slot(w.pc().a)), t3);
}

void write_set_item(Writer& w) {
  const Cell value = Writer::slot(w.pc().b);
  const Label searches = w.by_step(steps::set_by_key);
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

// As Table's constructor does. The interpreter makes a table for each run of free cells, so the site goes on learning,
// and the code stays out of the way if that changes the layout.
void write_new_table(Writer& w) {
  Instruction& pc = w.pc();
  const TableSite& site = TableSite::of(&pc);
  const TableLayout layout = TableLayout::plan(site.fields, site.items);
  if (site.samples_left != 0 || layout.slot_capacity != site.fields || layout.array_capacity != site.items)
    return w.take_step(steps::make_table);
  const FreeRun& run = w.state.free_runs[layout.size_class];
  const Label in_general = w.by_step(steps::make_table);
  w.set_address(t0, &site);
  w.jump_if(Cell{t0, offsetof(TableSite, layout), Width::two}, Is::unequal,
            layout.slot_capacity | layout.array_capacity << CHAR_BIT, in_general);
  w.jump_if(w.in_state(w.state.attention), Is::unequal, 0, w.slow());
  w.load(t0, w.in_state(run.next));
  w.jump_if(t0, Is::equal, w.in_state(run.end), w.slow());
  w.load_address(t1, {t0, layout.cell_size});
  w.store(w.in_state(run.next), t1);

  const auto point_inside = [&](Cell pointer, bool is_there, std::size_t offset) {
    if (is_there) w.load_address(t2, {t0, static_cast<std::int64_t>(offset)});
    w.store(pointer, is_there ? t2 : t1);
  };
  const Cell array{t0, static_cast<std::int64_t>(layout.array_offset() + Table::array_header_size)};
  w.set(t1, 0);
  w.store({t0}, header_of<Table>(pc.shape, layout));
  w.store(PERIGEE_CELL(t0, Table, shape), reinterpret_cast<std::intptr_t>(pc.shape));
  w.store(PERIGEE_CELL(t0, Table, metatable), t1);
  point_inside(PERIGEE_CELL(t0, Table, slots), layout.slot_capacity != 0, sizeof(Table));
  point_inside(PERIGEE_CELL(t0, Table, array), layout.array_capacity != 0, array.offset);
  w.store(PERIGEE_CELL(t0, Table, hash), t1);
  for (int slot = 0; slot < pc.shape->slot_count; ++slot)
    w.store(tag_at({t0, static_cast<std::int64_t>(sizeof(Table) + slot * sizeof(Value))}), t1);
  constexpr std::int64_t word_size = sizeof(std::uint64_t);
  if (layout.array_capacity != 0) w.store(array.plus(-word_size), t1);
  for (std::int64_t first = 0; first < layout.array_capacity; first += word_size)
    w.store(array.plus(layout.array_capacity * word_size + first), t1);
  w.store_value(Writer::slot(pc.a), Tag::table, t0);
}

}  // namespace perigee::jit::baseline
