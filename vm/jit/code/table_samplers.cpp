#include "vm/jit/code/table_samplers.h"

#include <algorithm>
#include <span>
#include <utility>

#include "vm/loader/constructors.h"

namespace perigee::jit {
namespace {

// The room that three in four have needed at most. The others grow, as they would from no room at all.
std::uint8_t usual_need(std::span<std::uint8_t> needs) {
  const auto usual = needs.begin() + std::ssize(needs) * 3 / 4 - 1;
  std::ranges::nth_element(needs, usual);
  return *usual;
}

}  // namespace

void PendingSamples::measure_all(const Space& space) {
  for (; first_ != nullptr; first_ = first_->next_pending_) {
    first_->measure(space);
    first_->is_pending_ = false;
  }
}

TableSampler::TableSampler(Instruction* new_table, PendingSamples& pending)
    : constructor_(new_table),
      pending_(pending),
      fields_(TableSite::of(new_table).fields),
      items_(static_cast<std::uint8_t>(TableSite::of(new_table).items)) {}

void TableSampler::take(const Space& space, void* cell) {
  measure(space);
  sample_ = new (cell) Table(space.shapes.empty, {});  // the code may exit before it fills the cell in
  sample_cycle_ = space.collection_count;
  if (!std::exchange(is_pending_, true)) next_pending_ = std::exchange(pending_.first_, this);
}

void TableSampler::measure(const Space& space) {
  const Table* table = std::exchange(sample_, nullptr);
  if (table == nullptr || sample_cycle_ != space.collection_count) return;
  used_fields_[count_] = std::min(table->shape->slot_count, fields_);
  used_items_[count_] = static_cast<std::uint8_t>(items_needed_of(*table, items_));
  if (++count_ == tuning::tables_for_a_size_review) review();
}

// Less than a third of the cell is not worth a compilation.
void TableSampler::review() {
  count_ = 0;
  TableSite& site = TableSite::of(constructor_);
  const std::uint8_t fields = std::max(usual_need(used_fields_), constructor_->shape->slot_count);
  const std::uint8_t items = site.has_list ? items_ : usual_need(used_items_);
  if (3 * TableLayout::plan(fields, items).cell_size > 2 * TableLayout::plan(fields_, items_).cell_size) return;
  site.fields = fields;
  site.items = items;
  site.layout = TableLayout::plan(fields, items);
  has_shrunk_site_ = true;
}

}  // namespace perigee::jit
