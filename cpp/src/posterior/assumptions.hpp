// A PosteriorModel, with its priors sorted by the coordinates of the family's form.
#pragma once

#include "likelihood/prior.hpp"
#include "posterior/forms.hpp"

namespace floodlab::core::bayes {

// The form's formulas divide by k, so it is kept this far from zero.
inline constexpr double least_k = 1e-6;
// Further out, powers of the flows leave the range of a double.
inline constexpr double largest_k = 6;

struct Assumptions {
  struct Belief {
    Target target;
    PriorDensity density;
    std::optional<Coordinate> coordinate;  // none for a flood
    std::array<double, 2> bounds;          // those that the prior itself sets, or infinities
  };

  explicit Assumptions(const PosteriorModel& model);

  const Belief* prior_on(Coordinate coordinate) const;
  const Belief* first_flood_prior() const;
  bool is_fixed(Coordinate coordinate) const { return !std::isnan(fixed[coordinate]); }
  bool is_flat(Coordinate coordinate) const {
    return !is_fixed(coordinate) && prior_on(coordinate) == nullptr;
  }
  bool has_free_shape() const { return form->has_shape() && !is_fixed(shape); }
  bool has_rating_error() const { return rating.log_sd > 0; }
  // Whether location and scale are free, with the flat prior and no prior on a flood.
  bool is_invariant() const {
    return is_flat(origin) && is_flat(log_spread) && first_flood_prior() == nullptr && !ratios;
  }

  // The same model with a flat prior over the usual shapes, and no other.
  Assumptions without_priors() const;

  // The prior's own bounds, or where k is not followed further. The others are infinite.
  std::array<double, 2> bounds_of(const Belief& prior) const;
  // The values of k within this many standard deviations of its prior's centre, in order.
  std::array<double, 2> shapes_within(double deviates) const;
  // The logarithm of the prior density of k itself.
  Real log_shape_prior(Real k) const;

  const Form* form;
  std::vector<Belief> priors;                           // in the model's order
  Parameters given;                                     // the model's fixed parameters
  std::array<double, 3> fixed{nan, nan, 0};             // and their coordinates
  std::array<double, 2> shapes{-largest_k, largest_k};  // outside these, k is not followed
  RatingError rating;
  // With this, the shape's prior only tells the proposal where to look, and is divided out.
  std::optional<RatioPrior> ratios;
  double tolerance;  // for floods
  // A flood changes about a third as much as its chance does.
  double tolerance_for_chances() const { return 3 * tolerance; }
};

}  // namespace floodlab::core::bayes
