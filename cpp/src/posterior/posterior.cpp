#include "posterior/posterior.hpp"

#include "posterior/checks.hpp"

namespace floodlab::core::bayes {
namespace {

// By the number of dimensions.
constexpr std::array<std::size_t, 5> fewest_for_means{64, 64, 128, 256, 4096};
constexpr std::array<std::size_t, 5> fewest_for_quantiles{2048, 2048, 2048, 4096, 8192};
// A posterior that cannot be integrated better than this is given up.
constexpr double largest_error = 0.2;
constexpr double least_effective_size = 30;

// A short record has long tails, which need more nodes, but its nodes are cheap.
std::size_t effort(const Series& series) {
  const std::size_t exact = series.exact().size();
  return exact < 8 ? 16 : exact < 16 ? 4 : exact < 32 ? 2 : 1;
}

}  // namespace

Posterior::Posterior(Assumptions assumptions, std::vector<double> exact,
                     std::vector<CensoredGroup> groups)
    : assumptions_(std::move(assumptions)),
      series_(std::move(exact), std::move(groups), assumptions_),
      status_(series_.status()) {
  if (status_ != Status::ok) return;
  if (const auto missing = missing_prior(assumptions_, series_)) {
    status_ = Status::improper;
    flag(*missing);
    return;
  }
  means_ = integrate(Density::can_be_marginal(assumptions_, series_));
  if (!means_.nodes) {
    status_ = means_.count == 0 ? Status::fixed_excludes_data : Status::not_converged;
    return;
  }
  binding_priors_ = bayes::binding_priors(*means_.nodes, means_.count);
  if (binding_priors_ != 0) flag(PosteriorFlag::bound_decides);
  if (priors_conflict(*means_.nodes, means_.count)) flag(PosteriorFlag::prior_conflict);
  if (series_.zeros_censored()) flag(PosteriorFlag::zeros_censored);
}

// Takes the chart whose first nodes do better. After a failure, the count is 0 if no
// point had any density.
Posterior::Lattice Posterior::integrate(bool marginal) {
  Lattice best;
  double best_error = infinity;
  const auto consider = [&](std::unique_ptr<Chart> chart) {
    auto nodes = std::make_unique<Nodes>(
        std::make_shared<Density>(assumptions_, series_, std::move(chart), marginal));
    if (!nodes->proposal().found()) return;
    best.count = fewest_for_means[nodes->proposal().dimensions()] * effort(series_);
    if (assumptions_.ratios) best.count = 128;  // so firm a prior leaves no long tails
    // The estimate of the error may be small by chance, but then the weights are still uneven.
    const double error =
        nodes->log_evidence(best.count).error + 0.1 / nodes->effective_size(best.count);
    if (best.nodes != nullptr && !(error < best_error)) return;
    best.nodes = tried_.emplace_back(std::move(nodes)).get();
    best_error = std::isnan(error) ? infinity : error;
  };
  if (has_pivotal_chart(assumptions_, series_)) consider(pivotal_chart(assumptions_, series_));
  // There, a bound on anything but the shape is a step, which a lattice integrates slowly.
  if (best.nodes != nullptr && !assumptions_.is_invariant()) {
    const unsigned binding = bayes::binding_priors(*best.nodes, best.count);
    for (std::size_t i = 0; i < assumptions_.priors.size(); ++i) {
      if ((binding >> i & 1U) != 0 && assumptions_.priors[i].coordinate != shape) best_error *= 10;
    }
  }
  const bool poor =
      !assumptions_.is_invariant() && !assumptions_.ratios && best_error > assumptions_.tolerance;
  if (!marginal && (best.nodes == nullptr || poor)) consider(prior_chart(assumptions_, series_));
  if (!best.nodes) return best;

  const auto error = [&] { return best.nodes->log_evidence(best.count).error; };
  while (!(error() <= assumptions_.tolerance_for_chances()) && best.count < most_nodes)
    best.count *= 2;
  if (!(error() <= largest_error) ||
      best.nodes->effective_size(best.count) < least_effective_size) {
    best = {.nodes = nullptr, .count = best.nodes->effective_size(best.count) > 0 ? best.count : 0};
  }
  return best;
}

Posterior::Lattice Posterior::for_quantiles() {
  Lattice result = means_.nodes->density().marginal() ? integrate(false) : means_;
  if (result.nodes != nullptr) {
    result.nodes = tried_.emplace_back(std::make_unique<Nodes>(result.nodes->replicated())).get();
    result.count =
        std::max(result.count, fewest_for_quantiles[result.nodes->proposal().dimensions()]);
    if (!(result.nodes->log_evidence(result.count).error < 1)) result.nodes = nullptr;
  }
  return result;
}

}  // namespace floodlab::core::bayes
