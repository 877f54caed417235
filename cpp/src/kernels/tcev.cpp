// Regions whose sites share the TCEV's shape.
#include "estimators/tcev/sites.hpp"
#include "kernels/blocks.hpp"
#include "kernels/kernels.hpp"

namespace floodlab::core {
namespace {

class Region {
 public:
  Region(const TcevRegions& request, std::size_t index) : request_(&request), index_(index) {}

  void fit_sites(Estimator estimator, OptionValue shape) const {
    estimator.options[0] = shape;
    for (const SiteGroup& group : request_->sites) {
      const FitTask task{.estimator = estimator, .output = group.output};
      fit(group.source, {&task, 1}, members(group));
    }
  }

  // The first failure among the sites that have data, of those up to `last` in Status.
  Status site_failure(Status last) const {
    Status result = Status::ok;
    for_each_site([&](const FitOutput& out, std::size_t site) {
      const auto status = static_cast<Status>(out.status[site]);
      if (result == Status::ok && status != Status::no_data && status <= last) result = status;
    });
    return result;
  }

  OptionValue find_shape(Estimate& outcome) const {
    std::vector<tcev::Sites> blocks;
    for (const SiteGroup& group : request_->sites) {
      for_each_block(group.source, members(group), [&](const Sample& sample, const Places& places) {
        const Mask present = sample.size() > 0.0;
        if (none(present)) return;
        tcev::Sites& sites = blocks.emplace_back(sample, present);
        sites.counted = present & (lane_numbers() < static_cast<double>(places.used));
        outcome.fail(Mask(any(present & !sites.used)), Status::overflow);
      });
    }
    outcome.fail(Mask(blocks.empty()), Status::no_data);
    if (none(outcome.ok())) return {};
    const auto pool = tcev::Pool::of_all(blocks);
    const auto spare = [](const tcev::Sites& sites) {
      return Vector<1>{sites.sample.size() - 2.0};
    };
    outcome.fail(pool.sum(spare)[0] < 2.0, Status::too_few_values);
    if (none(outcome.ok())) return {};

    const Estimator& estimator = request_->shape_estimator;
    const TcevShape shape = method_table()[estimator.method].info.likelihood
                                ? tcev::shape_by_likelihood(pool, outcome)
                                : tcev::shape_by_entropy(pool, estimator, outcome);
    return {.first = unpack(exp(shape.log_theta))[0], .second = unpack(exp(shape.log_lam))[0]};
  }

  // A site that was itself sound takes the region's status.
  void withdraw_sites(Status cause) const {
    for_each_site([&](const FitOutput& out, std::size_t site) {
      if (out.status[site] == 0) out.status[site] = static_cast<std::uint8_t>(cause);
      out.flags[site] = 0;
      for (std::size_t i = 0; i < parameter_count<Tcev>; ++i) {
        out.parameters[i * out.count + site] = nan;
      }
    });
  }

 private:
  Chunk members(const SiteGroup& group) const {
    const std::size_t each = group.output.count / request_->status.size();
    return {.begin = index_ * each, .end = (index_ + 1) * each};
  }

  void for_each_site(const std::function<void(const FitOutput&, std::size_t)>& visit) const {
    for (const SiteGroup& group : request_->sites) {
      const auto [begin, end] = members(group);
      for (std::size_t site = begin; site < end; ++site) visit(group.output, site);
    }
  }

  const TcevRegions* request_;
  std::size_t index_;
};

}  // namespace

void fit_tcev_region(const TcevRegions& request, std::size_t index) {
  const Region region(request, index);
  Estimate outcome;
  const auto take = [&](Status status) { outcome.fail(Mask(status != Status::ok), status); };
  // A fit at a Gumbel's shape puts each record through the checks that all methods share.
  region.fit_sites(request.shape_estimator, {.first = 1, .second = 1});
  take(region.site_failure(Status::censoring_unsupported));
  OptionValue shape;
  if (all(outcome.ok())) shape = region.find_shape(outcome);
  if (all(outcome.ok())) {
    region.fit_sites(request.site_estimator, shape);
    take(region.site_failure(Status::overflow));
  }
  if (none(outcome.ok())) {
    region.withdraw_sites(outcome.status(0));
    shape = {};
  }
  request.theta[index] = shape.first;
  request.lam[index] = shape.second;
  request.status[index] = static_cast<std::uint8_t>(outcome.status(0));
  request.flags[index] = outcome.flags(0);
}

TcevExpectations tcev_expectations(const Distribution& distribution) {
  const auto& p = distribution.parameters;
  const TcevShape shape = Tcev::shape({p[0], p[1], p[2], p[3]});
  const auto [mean, basic, outlier] = shape.expectations();
  return {.mean = unpack(mean)[0],
          .outlier_probability = unpack(outlier / (basic + outlier))[0],
          .fourth_constraint = unpack(shape.mean_log_density_ratio())[0],
          .approximate_fourth_constraint = unpack(tcev::approximate_log_density_ratio(shape))[0]};
}

}  // namespace floodlab::core
