// The TCEV's log-likelihood for exact, left-, right- and interval-censored observations.
#pragma once

#include "distributions/tcev.hpp"
#include "math/newton.hpp"

namespace floodlab::core::tcev {

// The variables, for y = rate z - offset. ln theta is last, because climb() keeps that one in
// range.
enum Variable : std::uint8_t { offset, log_rate, log_lam, log_theta };

// The logarithm of a component's yearly number of floods above z: intercept + slope z.
struct LogRate {
  Jet<4> intercept;
  Jet<4> slope;

  Jet<4> at(Real z) const { return intercept + z * slope; }
};

std::array<LogRate, 2> components(const Vector<4>& point);

class Likelihood final : public Objective<4> {
 public:
  explicit Likelihood(const Sample& sample) : sample_(&sample) {}

  Jet<4> operator()(const Vector<4>& point) const override;
  Vector<4> reach(const Vector<4>& point) const override;

 private:
  const Sample* sample_;
};

}  // namespace floodlab::core::tcev
