// The hazard of a flow over stated years, and the flow with a stated hazard, as functions of the
// coefficients. Flows are standardised.
#pragma once

#include "likelihood/regression.hpp"

namespace floodlab::core::nonstationary {

using Full = Jet<max_coefficients>;

class Hazards {
 public:
  // `rates` has one for each of the covariates' years, or none.
  Hazards(const Regression& regression, const Columns& covariates, std::span<const double> rates,
          bool lower_tail);
  Hazards(const Hazards&) = delete;
  Hazards& operator=(const Hazards&) = delete;
  ~Hazards() = default;

  struct Value {
    Full jet;
    ByFlow by_flow;
  };
  Value of(Real flow, const Coefficients& point);
  Full level(const Full& hazard, const Coefficients& point);

  // Whether both are of one year, and have one shape and one rate. Flows of equal hazard then have
  // equal standardised values, which exist beyond a bound too.
  bool differs_only_in_units(const Hazards& other) const;
  // From now on that value stands for the hazard.
  void use_standardised_flows() { standardised_ = true; }

  // Whether a hazard is the mean number of peaks in one year.
  bool is_a_rate() const { return rates_.size() == 1; }

 private:
  Jet<3> year_term(std::size_t year, Real flow) const;
  Real solve(Real hazard) const;

  const Regression* regression_;
  std::span<const double> rates_;
  bool lower_tail_;
  bool standardised_ = false;
  Columns columns_;
  Chain chain_;
};

}  // namespace floodlab::core::nonstationary
