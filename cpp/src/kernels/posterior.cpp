// Answers a query about each series' posterior. A series' nodes last only until the next.
#include "posterior/posterior.hpp"

#include "estimators/solve.hpp"
#include "kernels/blocks.hpp"
#include "kernels/kernels.hpp"
#include "posterior/summaries.hpp"

namespace floodlab::core {
namespace {

using bayes::Mean;

// Writes one series' column of each array.
class Answers {
 public:
  Answers(const PosteriorQuery& query, const PosteriorOutput& out, std::size_t parameters,
          std::size_t series)
      : query_(query), out_(out), quantities_(parameters + 1), series_(series) {}

  void fail(Status status, std::uint8_t flags = 0) const {
    out_.status[series_] = static_cast<std::uint8_t>(status);
    out_.flags[series_] = flags;
    if (out_.binding_priors != nullptr) out_.binding_priors[series_] = 0;
    const auto clear = [&](double* array, std::size_t rows) {
      for (std::size_t row = 0; row < rows; ++row) put(array, row, nan);
    };
    clear(out_.log_evidence, 1);
    clear(out_.predictive, 2 * query_.exceedances.size());
    clear(out_.risks, 2 * query_.risks.size());
    clear(out_.quantiles, 2 * query_.targets.size() * query_.probabilities.size());
    clear(out_.moments, 3 * quantities_);
    clear(out_.waic, 2);
    clear(out_.ratio_moments, ratio_moment_count);
    clear(out_.draws, quantities_ * query_.draws);
  }

  void write(bayes::Posterior& posterior) const {
    if (posterior.status() != Status::ok) {
      fail(posterior.status(), posterior.flags());
      return;
    }
    out_.status[series_] = static_cast<std::uint8_t>(Status::ok);
    out_.flags[series_] = posterior.flags();
    if (out_.binding_priors != nullptr) out_.binding_priors[series_] = posterior.binding_priors();
    write_means(*posterior.for_means().nodes, posterior.for_means().count);
    if (query_.targets.empty() && query_.draws == 0 && out_.moments == nullptr &&
        out_.waic == nullptr) {
      return;
    }
    const auto [nodes, count] = posterior.for_quantiles();
    if (nodes) {
      write_others(*nodes, count);
    } else {
      fail(Status::not_converged);
    }
  }

 private:
  void put(double* array, std::size_t row, double value) const {
    if (array != nullptr) array[row * out_.count + series_] = value;
  }
  void put(double* array, std::size_t pair, const Mean& mean) const {
    put(array, 2 * pair, mean.value);
    put(array, 2 * pair + 1, mean.error);
  }

  void write_ratio_moments(bayes::Nodes& nodes, std::size_t count) const {
    Vector<ratio_moment_count> sums = filled<ratio_moment_count>(0.0);
    for (const bayes::Nodes::Block& block : nodes.first(count)) {
      const Real t = block.at.lcv;
      const Real u = log(t);
      const Real v = block.at.lskew;
      const Vector<ratio_moment_count> terms{u, t, v, u * u, t * t, t * v, v * v};
      for (std::size_t i = 0; i < sums.size(); ++i) {
        sums[i] += where(block.weight > 0.0, block.weight * terms[i], 0.0);
      }
    }
    const double weight = bayes::total(nodes.weights(count));
    for (std::size_t i = 0; i < sums.size(); ++i) {
      put(out_.ratio_moments, i, xsimd::reduce_add(sums[i]) / weight);
    }
  }

  void write_means(bayes::Nodes& nodes, std::size_t count) const {
    put(out_.log_evidence, 0, nodes.log_evidence(count).value);
    if (out_.ratio_moments != nullptr) write_ratio_moments(nodes, count);
    for (std::size_t i = 0; i < query_.exceedances.size(); ++i) {
      put(out_.predictive, i, bayes::predictive_flood(nodes, count, query_.exceedances[i]));
    }
    for (std::size_t i = 0; i < query_.risks.size(); ++i) {
      const auto& [flow, years] = query_.risks[i];
      put(out_.risks, i, bayes::risk(nodes, count, flow.data[flow.repeated ? 0 : series_], years));
    }
  }

  void write_others(bayes::Nodes& nodes, std::size_t count) const {
    std::size_t row = 0;
    for (const Target& target : query_.targets) {
      for (const Mean& found : bayes::quantiles(nodes, count, target, query_.probabilities)) {
        put(out_.quantiles, row++, found);
      }
    }
    for (std::size_t i = 0; i < quantities_ && out_.moments != nullptr; ++i) {
      const auto moments = bayes::moments(nodes, count, {.parameter = i});
      for (std::size_t j = 0; j < moments.size(); ++j) put(out_.moments, 3 * i + j, moments[j]);
    }
    if (out_.waic != nullptr) {
      const auto [waic, parameters] = bayes::waic(nodes, count);
      put(out_.waic, 0, waic);
      put(out_.waic, 1, parameters);
    }
    std::size_t drawn = 0;
    const auto keep = [&](const bayes::Nodes::Block& block, std::size_t lane) {
      for (std::size_t i = 0; i < quantities_; ++i) {
        const Real value =
            nodes.density().value_of({.parameter = i}, block.at.member, block.at.log_factor);
        put(out_.draws, i * query_.draws + drawn, unpack(value)[lane]);
      }
      ++drawn;
    };
    if (query_.draws > 0) bayes::draw_posterior(nodes, count, query_.draws, query_.seed, keep);
  }

  const PosteriorQuery& query_;
  const PosteriorOutput& out_;
  std::size_t quantities_;
  std::size_t series_;
};

std::vector<CensoredGroup> groups_in(const Sample& sample, std::size_t lane) {
  std::vector<CensoredGroup> groups;
  for (const auto& [lower, upper, count] : sample.intervals()) {
    const CensoredGroup group{unpack(lower)[lane], unpack(upper)[lane], unpack(count)[lane]};
    if (group.count > 0) groups.push_back(group);
  }
  return groups;
}

}  // namespace

std::span<const PosteriorInfo> posterior_families() {
  static const std::vector<PosteriorInfo> all = [] {
    std::vector<PosteriorInfo> result;
    for (const bayes::Form& form : bayes::form_table()) result.push_back(form.info);
    return result;
  }();
  return all;
}

void posterior(const Source& source, const PosteriorModel& model, const PosteriorQuery& query,
               const PosteriorOutput& out, Chunk series) {
  bayes::Assumptions assumptions(model);
  const auto answer = [&](const Sample& sample, Mask infinite, const Places& places) {
    for (std::size_t lane = 0; lane < places.used; ++lane) {
      const std::size_t index = places.series[lane];
      const Answers answers(query, out, assumptions.form->links.size(), index);
      if (out.size != nullptr)
        out.size[index] = static_cast<std::int32_t>(unpack(sample.size())[lane]);
      std::vector<CensoredGroup> groups = groups_in(sample, lane);
      if (infinite.get(lane)) {
        answers.fail(Status::infinite_value);
      } else if (std::ranges::any_of(groups, [](const auto& g) { return !(g.lower < g.upper); })) {
        answers.fail(Status::too_few_values);  // a cut by rank has left no value to censor at
      } else {
        if (!query.ratios.empty()) assumptions.ratios = query.ratios[index];
        bayes::Posterior one(assumptions, sample.exact_values(lane), std::move(groups));
        answers.write(one);
      }
    }
  };
  for_each_block(source, series, [&](const Sample& observed, const Places& places) {
    with_hidden(observed, model.censor, [&](const Sample& sample) {
      answer(sample, has_infinite_value(observed), places);
    });
  });
}

}  // namespace floodlab::core
