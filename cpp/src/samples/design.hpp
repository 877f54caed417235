// The covariates of a block of series, as columns that are orthonormal within each predictor. No
// scaling of a covariate, and no correlation between them, then slows a search.
#pragma once

#include "contract/nonstationary.hpp"
#include "math/lanes.hpp"

namespace floodlab::core {

// Columns of years. Each is padded with zeros to a multiple of `padding` rows.
class Columns {
 public:
  static constexpr std::size_t padding = 4;

  Columns(std::size_t count, std::size_t length)
      : length_(length), stride_(round_up(length, padding)), values_(count * stride_, Real(0.0)) {}

  std::size_t length() const { return length_; }
  std::size_t padded_length() const { return stride_; }
  std::span<Real> operator[](std::size_t i) { return {values_.data() + i * stride_, length_}; }
  std::span<const Real> operator[](std::size_t i) const {
    return {values_.data() + i * stride_, length_};
  }

 private:
  std::size_t length_;
  std::size_t stride_;
  std::vector<Real> values_;
};

// The sum of term(row) over a padded column. Zeros at its end change no bit.
template <class Term>
FLOODLAB_HOT Real sum_over_years(std::size_t padded_length, Term term) {
  Vector<Columns::padding> sums = filled<Columns::padding>(0.0);
  for (std::size_t row = 0; row < padded_length; row += Columns::padding) {
#pragma GCC unroll 4
    for (std::size_t i = 0; i < Columns::padding; ++i) sums[i] += term(row + i);
  }
  return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

using Coefficients = Vector<max_coefficients>;  // by variable; the spare places hold anything

class Design {
 public:
  // A coefficient of the search. Each predictor's slopes come before its intercept, and the shape's
  // intercept is last.
  struct Variable {
    Predictor predictor;
    std::optional<std::size_t> covariate;  // none for an intercept
    std::size_t reported;                  // its place in the results
  };

  // To logarithms of flows a factor is a location.
  Design(const NonstationaryModel& model, bool shaped, bool logarithmic);

  std::span<const Variable> variables() const { return variables_; }
  std::size_t size() const { return variables_.size(); }
  bool shaped() const { return variables_.back().predictor == Predictor::shape; }
  // The variables of a predictor's slopes are [begin, end), and that of its intercept is `end`.
  std::size_t begin(Predictor predictor) const {
    return begin_[static_cast<std::size_t>(predictor)];
  }
  std::size_t end(Predictor predictor) const { return end_[static_cast<std::size_t>(predictor)]; }
  bool varies(Predictor predictor) const { return begin(predictor) < end(predictor); }

  // Makes a column for each variable, with mean 0 and mean square 1 over each lane's first `count`
  // years. Returns the lanes whose covariates are constant or collinear.
  Mask orthonormalise(const Columns& covariates, Real count, Columns& columns);
  // The same combinations of the covariates, in other years.
  Columns columns_at(const Columns& covariates) const;

  // From coefficients of the columns to those of the covariates as given.
  Coefficients as_given(const Coefficients& point) const;
  Real mean(std::size_t variable) const { return means_[variable]; }

 private:
  std::vector<Variable> variables_;
  std::array<std::size_t, predictor_count> begin_{};
  std::array<std::size_t, predictor_count> end_{};
  // Column i is the sum over j of weights_[i][j] (covariate j - means_[j]).
  Coefficients means_{};
  std::array<Coefficients, max_coefficients> weights_{};
};

}  // namespace floodlab::core
