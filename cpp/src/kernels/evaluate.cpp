// Distribution functions and properties.
#include <numeric>

#include "distributions/table.hpp"
#include "kernels/kernels.hpp"
#include "likelihood/term.hpp"

namespace floodlab::core {
namespace {

// Lanes past `end` repeat the last element.
Real load(const Column& column, std::size_t first, std::size_t end) {
  if (column.repeated) return *column.data;
  if (first + lane_count <= end) return Real::load_unaligned(column.data + first);
  Lanes lanes;
  for (std::size_t i = 0; i < lane_count; ++i) lanes[i] = column.data[std::min(first + i, end - 1)];
  return pack(lanes);
}

template <std::size_t N>
std::array<double, N> first_lanes(const Vector<N>& values) {
  std::array<double, N> result{};
  std::ranges::transform(values, result.begin(), [](Real x) { return unpack(x)[0]; });
  return result;
}

// Any family's member as log_probability takes it, with no derivatives.
struct Tails {
  const AnyFamily& family;
  AnyParameters parameters;

  Jet<0> log_of(Function function, Real x) const {
    family.functions[static_cast<std::size_t>(function)](parameters, {&x, 1});
    return {{log(x)}};
  }
  Jet<0> log_cdf(Real x) const { return log_of(Function::cdf, x); }
  Jet<0> log_sf(Real x) const { return log_of(Function::sf, x); }
  Jet<0> log_between(Real lower, Real upper) const {
    return log_between_from_tails(*this, lower, upper);
  }
};

}  // namespace

void evaluate(std::size_t family, Function function, std::span<const Column> parameters,
              Column argument, std::span<double> results, Chunk elements) {
  const AnyFamily& entry = family_table()[family];
  const bool of_probability = function == Function::ppf || function == Function::isf;
  // Rows that share their parameters go in one call, which hoists the work on those.
  constexpr std::size_t most_rows = 32;
  const std::size_t step =
      lane_count * (std::ranges::all_of(parameters, &Column::repeated) ? most_rows : 1);
  AnyParameters p = filled<max_parameters>(nan);
  Vector<most_rows> rows;
  std::array<Mask, most_rows> defined;
  for (std::size_t first = elements.begin; first < elements.end; first += step) {
    for (std::size_t i = 0; i < parameters.size(); ++i)
      p[i] = load(parameters[i], first, elements.end);
    const Mask valid = entry.valid(p);
    for (std::size_t i = 0; i < parameters.size(); ++i) {
      p[i] = where(valid, p[i], entry.info.parameters[i].example);
    }
    const std::size_t count = std::min(step, elements.end - first);
    const std::size_t row_count = round_up(count, lane_count) / lane_count;
    for (std::size_t row = 0; row < row_count; ++row) {
      const Real x = load(argument, first + row * lane_count, elements.end);
      defined[row] = valid & (of_probability ? (x >= 0.0) & (x <= 1.0) : !is_nan(x));
      rows[row] = where(defined[row], x + 0.0, 0.5);
    }
    entry.functions[static_cast<std::size_t>(function)](p, std::span(rows).first(row_count));
    for (std::size_t row = 0; row < row_count; ++row)
      rows[row] = where(defined[row], rows[row], nan);
    if (count == lane_count) {
      rows[0].store_unaligned(&results[first]);
    } else {
      std::copy_n(flat(rows.data()), count, &results[first]);
    }
  }
}

double log_likelihood(const Distribution& distribution, std::span<const double> exact,
                      std::span<const CensoredGroup> censored) {
  const Tails tails{family_table()[distribution.family], broadcast(distribution.parameters)};
  std::vector<Real> rows(round_up(exact.size(), lane_count) / lane_count, 1.0);
  const auto present = [](double x) { return !std::isnan(x); };
  double* const end = std::ranges::copy_if(exact, flat(rows.data()), present).out;
  tails.family.functions[static_cast<std::size_t>(Function::logpdf)](tails.parameters, rows);
  double total = std::accumulate(flat(rows.data()), end, 0.0);
  for (const auto& [lower, upper, count] : censored) {
    if (count > 0) total += count * first_lane(log_probability(tails, lower, upper).value());
  }
  return total;
}

bool valid(const Distribution& distribution) {
  return all(family_table()[distribution.family].valid(broadcast(distribution.parameters)));
}

Properties properties(const Distribution& distribution) {
  const AnyFamily& family = family_table()[distribution.family];
  const AnyParameters p = broadcast(distribution.parameters);
  const Range support = family.support(p);
  const Vector<4> moments = family.moments(p);
  const Vector<5> undefined{moments[0], infinity, nan, nan, nan};
  return {.support = first_lanes<2>({support.low, support.high}),
          .moments = first_lanes(moments),
          .lmoments = first_lanes(where(family.has_mean(p), family.lmoments(p), undefined))};
}

}  // namespace floodlab::core
