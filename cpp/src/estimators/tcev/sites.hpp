// What the TCEV's estimators share: records in standard units, alone or pooled into a region.
#pragma once

#include "distributions/tcev.hpp"
#include "estimators/method.hpp"

namespace floodlab::core::tcev {

// A free shape is looked for between these. At theta = 1 the two components are one Gumbel, and
// far out the first component describes only the smallest value.
inline constexpr double lowest_theta = 1.05;
inline constexpr double highest_theta = 50;
inline constexpr double lowest_lam = 1e-4;
inline constexpr double highest_lam = 20;

inline Mask is_interior(const TcevShape& shape) {
  return (shape.log_theta > std::log(lowest_theta)) & (shape.log_theta < std::log(highest_theta)) &
         (shape.log_lam > std::log(lowest_lam)) & (shape.log_lam < std::log(highest_lam));
}

// The first option of both methods.
inline constexpr OptionInfo shape_option{
    .name = "shape",
    .summary = "a known regional shape (theta, lam), which leaves two parameters to fit",
    .kind = OptionKind::pair,
    .lowest = 1,
    .highest = 100,
    .second_lowest = 1e-6,
    .second_highest = highest_lam};

inline std::optional<TcevShape> given_shape(const Estimator& estimator) {
  const auto [theta, lam] = estimator.options[0];
  if (!is_set(theta)) return std::nullopt;
  return TcevShape{.log_theta = std::log(theta), .log_lam = std::log(lam)};
}

inline double held_by_shape(const Estimator& estimator) { return given_shape(estimator) ? 2 : 0; }

// A block of records as z = (x - datum)/unit. A fit is a line y = rate z - offset, and a shape.
struct Sites {
  Sites(const Sample& flows, Mask lanes)
      : datum(where(flows.kept() > 0.0, flows.median(), flows.lowest_ceiling())),
        unit(flows.highest_floor() - flows.lowest_ceiling()),
        used(lanes & is_finite(unit)),
        sample(flows.mapped([&](Real x) { return (x - datum) / unit; })) {}

  void store(Real rate, Real offset, const TcevShape& shape, Estimate& estimate) const {
    const Real theta = exp(shape.log_theta);
    const Real log_lambda1 = fma(rate, datum / unit, offset);
    // A subnormal lambda1 would have lost its digits.
    estimate.fail(log_lambda1 < -700.0, Status::overflow);
    estimate.parameters = {exp(log_lambda1), unit / rate, exp(shape.log_lam + log_lambda1 / theta),
                           theta * (unit / rate), nan};
  }

  Real datum;
  Real unit;
  Mask used;
  Mask counted = used;  // by a region: a long record fills every lane, but is one site
  Sample sample;
};

// The records that share a shape: each lane's own, or all those of a region, whose total every lane
// then carries.
class Pool {
 public:
  static Pool of_each(const Sites& block) { return {{&block, 1}, false}; }
  static Pool of_all(std::span<const Sites> blocks) { return {blocks, true}; }

  Mask used() const { return regional_ ? Mask(true) : blocks_[0].used; }

  // Adds up term(block), a Vector.
  template <class Term>
  auto sum(Term term) const {
    auto total = term(blocks_[0]);
    if (!regional_) return total;
    for (Real& value : total) value = where(blocks_[0].counted, value, 0.0);
    for (const Sites& block : blocks_.subspan(1)) {
      const auto terms = term(block);
      for (std::size_t i = 0; i < total.size(); ++i)
        total[i] += where(block.counted, terms[i], 0.0);
    }
    for (Real& value : total) value = xsimd::reduce_add(value);
    return total;
  }

 private:
  Pool(std::span<const Sites> blocks, bool regional) : blocks_(blocks), regional_(regional) {}

  std::span<const Sites> blocks_;
  bool regional_;
};

// The shape of a pool. Failures and flags go to `outcome`.
TcevShape shape_by_entropy(const Pool& pool, const Estimator& estimator, Estimate& outcome);
TcevShape shape_by_likelihood(const Pool& region, Estimate& outcome);

// Arora and Singh's (1987) approximation, eq. 6.28, to TcevShape::mean_log_density_ratio.
Real approximate_log_density_ratio(const TcevShape& shape);

}  // namespace floodlab::core::tcev
