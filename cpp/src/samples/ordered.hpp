// A block of series in time order, each year with its bounds and covariates. One lane is a series.
#pragma once

#include "contract/status.hpp"
#include "samples/design.hpp"

namespace floodlab::core {

// Each lane's first failure.
class Statuses {
 public:
  void fail(Mask lanes, Status status) {
    codes_ = where(lanes & ok(), static_cast<double>(status), codes_);
  }
  Mask ok() const { return codes_ == 0.0; }
  Real codes() const { return codes_; }

 private:
  Real codes_ = 0.0;
};

// The flows are standardised, after any logarithm. Each lane's years come first, so that its
// results do not depend on where its gaps were; the rows after them are open at both ends.
class Ordered {
 public:
  // `log_base` is the natural logarithm of the base of the family's logarithms, or 0 for none.
  Ordered(const NonstationaryModel& model, bool shaped, double log_base, std::size_t covariates,
          std::size_t length);

  // Fill these with a block, as OrderedSeries has it, and then call `prepare`.
  std::span<Real> given_lower() { return ends_[0]; }
  std::span<Real> given_upper() { return ends_[1]; }
  std::span<Real> given_covariate(std::size_t i) { return covariates_[i]; }
  Statuses prepare();

  const NonstationaryModel& model() const { return *model_; }
  const Design& design() const { return design_; }
  const Columns& columns() const { return columns_; }
  std::span<const Real> lower() const { return ends_[0]; }
  std::span<const Real> upper() const { return ends_[1]; }
  // The exact flow or the middle of a finite interval, and otherwise NaN.
  Real middle(std::size_t row) const {
    const Real value = 0.5 * (lower()[row] + upper()[row]);
    return where(is_finite(value), value, nan);
  }
  // The rows in which some lane has no exact flow.
  std::span<const std::size_t> inexact_rows() const { return inexact_rows_; }
  std::array<Real, 2> range_of(std::size_t covariate) const;

  Real size() const { return size_; }
  Real exact() const { return exact_; }
  Real measured() const { return measured_; }  // the years that have a middle
  Mask censored() const { return exact_ < size_; }

  Real datum() const { return datum_; }
  Real unit() const { return unit_; }
  Real centre() const { return centre_; }  // the mean of the standardised flows
  double log_base() const { return log_base_; }
  Real standardise(Real flow) const { return (variate(flow) - datum_) / unit_; }
  Real restore(Real standardised) const;
  Real flow_per_unit(Real standardised) const;  // the derivative of `restore`
  // Add it to a log-likelihood of standardised flows to have that of the flows.
  Real log_jacobian() const { return log_jacobian_; }

 private:
  Real variate(Real flow) const;
  void close_gaps();
  void censor(Statuses& statuses);
  void standardise_all(Statuses& statuses);

  const NonstationaryModel* model_;
  double log_base_;
  std::size_t covariate_count_;
  Design design_;
  Columns ends_, covariates_, columns_;
  std::vector<std::size_t> inexact_rows_;
  Real size_{}, exact_{}, measured_{}, datum_{}, unit_{}, centre_{}, log_jacobian_{};
};

}  // namespace floodlab::core
