// Random series, as blocks to fit or as values to keep.
#include "distributions/table.hpp"
#include "kernels/blocks.hpp"
#include "kernels/kernels.hpp"
#include "math/sort.hpp"

namespace floodlab::core {
namespace {

// Each position of each replicate gets the same value in either layout.
class Generator {
 public:
  explicit Generator(const RandomSeries& series)
      : parameters_(broadcast(series.parent.parameters)),
        family_(&family_table()[series.parent.family]),
        key_{series.seed, series.stream},
        choice_key_{series.seed, series.stream ^ choice_stream},
        first_(series.first_replicate),
        others_(series.others) {}

  // `rows` needs room for an even number.
  void across(std::size_t first_series, std::size_t length, Real* rows) {
    fill({rows, round_up(length, 2)},
         [&](const Key& key) { return RandomRows::across(key, first_ + first_series); });
  }
  void along(std::size_t series, std::size_t position, std::size_t length, Real* rows) {
    fill({rows, round_up(length, 2 * lane_count) / lane_count},
         [&](const Key& key) { return RandomRows::along(key, first_ + series, position); });
  }

 private:
  // Every population draws from the same uniforms, so a mixture shares them with other parents.
  template <class Numbers>
  void fill(std::span<Real> rows, const Numbers& numbers) {
    family_->draw(parameters_, rows, numbers(key_));
    if (others_.empty()) return;
    choices_.resize(rows.size());
    drawn_.resize(rows.size());
    numbers(choice_key_).fill(choices_);
    for (const auto& [parent, from] : others_) {
      family_table()[parent.family].draw(broadcast(parent.parameters), drawn_, numbers(key_));
      for (std::size_t i = 0; i < rows.size(); ++i) {
        rows[i] = where(choices_[i] >= from, drawn_[i], rows[i]);
      }
    }
  }

  AnyParameters parameters_;
  const AnyFamily* family_;
  Key key_;
  Key choice_key_;
  std::uint64_t first_;
  std::span<const Component> others_;
  std::vector<Real> choices_;
  std::vector<Real> drawn_;
};

}  // namespace

void for_each_block(const RandomSeries& random, Chunk series, const BlockVisitor& visit) {
  Generator generator(random);
  const std::size_t length = random.length;
  const bool across = length <= longest_across;
  const std::size_t per_row = across ? 1 : lane_count;
  std::vector<Real> rows(round_up(length + 1, per_row * row_padding) / per_row);
  for (std::size_t first = series.begin; first < series.end; first += lane_count / per_row) {
    if (across) {
      generator.across(first, length, rows.data());
      sort_lanes(rows.data(), length);
    } else {
      generator.along(first, 0, length, rows.data());
      sort_flat(rows, length);
    }
    const Sample sample(rows.data(), across ? Layout::across : Layout::along,
                        static_cast<double>(length));
    visit(sample, Places::from(first, across ? series.end : first + 1));
  }
}

void draw(const RandomSeries& series, std::span<double> values, Chunk pieces) {
  Generator generator(series);
  const std::size_t per_series = piece_count(series.length);
  std::vector<Real> rows(round_up(std::min(series.length, piece_length), 2 * lane_count) /
                         lane_count);
  for (std::size_t piece = pieces.begin; piece < pieces.end; ++piece) {
    const std::size_t index = piece / per_series;
    const std::size_t position = piece % per_series * piece_length;
    const std::size_t length = std::min(piece_length, series.length - position);
    generator.along(index, position, length, rows.data());
    std::copy_n(flat(rows.data()), length, &values[index * series.length + position]);
  }
}

}  // namespace floodlab::core
