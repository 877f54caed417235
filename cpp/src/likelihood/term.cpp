#include "likelihood/term.hpp"

namespace floodlab::core {
namespace {

// One member of a family, as a distribution of flows.
template <std::size_t N>
class Member {
 public:
  Member(const Model<N>& model, const Vector<N>& p) : model_(model), p_(p) {}

  Jet<N> log_density(Real x) const {
    return divided_by_scale(model_.log_density(p_, standardise(x)), 1.0, p_[1]);
  }
  Jet<N> log_cdf(Real x) const { return model_.log_cdf(p_, standardise(x)); }
  Jet<N> log_sf(Real x) const { return model_.log_sf(p_, standardise(x)); }

  Jet<N> log_between(Real lower, Real upper) const {
    const Jet<N> result = log_between_from_tails(*this, lower, upper);
    const Real width = upper - lower;
    const Mask narrow = width < narrow_interval * p_[1];
    if (none(narrow)) return result;
    const Jet<N> density = model_.log_density(p_, 0.5 * (standardise(lower) + standardise(upper)));
    return where(narrow, divided_by_scale(density, 1.0, p_[1] / width), result);
  }

 private:
  Real standardise(Real x) const { return (x - p_[0]) / p_[1]; }

  const Model<N>& model_;
  const Vector<N>& p_;
};

}  // namespace

template <std::size_t N>
Jet<N> term(const Model<N>& model, const Vector<N>& p, const Observation& observation) {
  const Member<N> member(model, p);
  const auto& [lower, upper, exact] = observation;
  if (all(exact)) return member.log_density(lower);
  const Jet<N> censored = log_probability(member, lower, upper);
  return none(exact) ? censored : where(exact, member.log_density(lower), censored);
}

template Jet<2> term(const Model<2>&, const Vector<2>&, const Observation&);
template Jet<3> term(const Model<3>&, const Vector<3>&, const Observation&);

}  // namespace floodlab::core
