// The logarithm of the product of spacings (Cheng and Amin, 1983; Ranneby, 1984).
#pragma once

#include "estimators/spacings/masses.hpp"
#include "likelihood/model.hpp"

namespace floodlab::core {

// What a value that occurs m times contributes, D being the spacing below it.
enum class Ties : std::uint8_t {
  density,  // ln D + (m - 1) ln f
  share,    // m ln D, less a constant
};

template <std::size_t N>
class Spacings final : public Objective<N> {
 public:
  // For a sample without censored values.
  Spacings(const Model<N>& model, Masses<N> masses, const Sample& sample, Ties ties);

  // Derivatives are with respect to the parameters themselves.
  Jet<N> operator()(const Vector<N>& p) const override;
  Vector<N> reach(const Vector<N>& p) const override;

 private:
  void deal_out(std::span<const double> series);
  Jet<N> log_mass(const Vector<N>& p, Real lower, Real upper, Mask lanes) const;

  const Model<N>* model_;
  Masses<N> masses_;
  const Sample* sample_;
  std::vector<Real> flows_;    // ascending; a lane that ends early repeats its last
  std::vector<Real> weights_;  // of the spacings between them
  Real lowest_weight_ = 1.0;   // of the spacing below them all
  bool dealt_ = false;         // the lanes hold parts of one long series
};

}  // namespace floodlab::core
