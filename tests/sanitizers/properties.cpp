// Runs every family and method on awkward input, in a build with sanitizers (.ci/sanitize).
// Usage: floodlab_properties FIRST_SEED SEEDS. A seed is one case of each family and method.
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <string>

#include "engine/bulletin17c.hpp"
#include "engine/posterior.hpp"
#include "inputs.hpp"
#include "interface_cases.hpp"

namespace floodlab::testing {
namespace {

constexpr unsigned seconds_for_a_case = 120;

std::size_t fitted = 0;

void on_fatal_signal(int signal) {
  const std::string_view cause = signal == SIGALRM ? ": does not end\n" : ": aborted\n";
  if (write(STDERR_FILENO, current.data(), current.size()) >= 0) {
    [[maybe_unused]] const auto written = write(STDERR_FILENO, cause.data(), cause.size());
  }
  _exit(EXIT_FAILURE);
}

// Every length up to past the largest unrolled sorting network; then those around each merge, the
// change from short series to long, and the runs of the long sort at 2, 4 and 8 lanes.
std::size_t length_at(std::size_t turn) {
  constexpr std::size_t consecutive = 74;
  constexpr std::array<std::size_t, 8> edges{128, 192, 256, 512, 2048, 4096, 8192, 16384};
  turn %= consecutive + 3 * edges.size();
  if (turn < consecutive) return turn;
  return edges[(turn - consecutive) / 3] + (turn - consecutive) % 3 - 1;
}

// Each array has exactly its own size, so that AddressSanitizer sees any step beyond it.
struct Table {
  Table(Inputs& inputs, std::size_t length, double unit)
      : shape{length > 100 ? 1 + inputs.below(3) : inputs.any_of({1UL, 3UL, 4UL, 5UL, 8UL, 9UL}),
              length},
        doubles(shape[0] * length) {
    const bool by_rows = inputs.one_in(2);
    const std::array<std::size_t, 2> steps{by_rows ? length : 1, by_rows ? 1 : shape[0]};
    for (std::size_t row = 0; row < shape[0]; ++row) {
      const std::vector<double> flows = inputs.series(length, unit);
      for (std::size_t i = 0; i < length; ++i) doubles[row * steps[0] + i * steps[1]] = flows[i];
    }
    if (unit == 1 && inputs.one_in(4)) floats.assign(doubles.begin(), doubles.end());
    for (std::size_t axis = 0; axis < 2; ++axis) {
      strides[axis] = static_cast<std::ptrdiff_t>(steps[axis] * (floats.empty() ? 8 : 4));
    }
  }

  SeriesArray view() const {
    const void* data = floats.empty() ? static_cast<const void*>(doubles.data()) : floats.data();
    return {.shape = shape,
            .type = floats.empty() ? ValueType::f64 : ValueType::f32,
            .values = {.data = data, .strides = strides},
            .censored = groups};
  }

  std::array<std::size_t, 2> shape;
  std::array<std::ptrdiff_t, 2> strides{};
  std::vector<double> doubles;
  std::vector<float> floats;
  std::vector<CensoredGroup> groups;
};

std::vector<double> evaluated(const Distribution& distribution, Function function,
                              const std::vector<double>& arguments) {
  std::vector<Column> columns(families()[distribution.family].parameters.size());
  for (std::size_t i = 0; i < columns.size(); ++i) {
    columns[i] = {.data = &distribution.parameters[i], .repeated = true};
  }
  std::vector<double> results(arguments.size());
  evaluate(distribution.family, function, columns, {.data = arguments.data()}, results);
  return results;
}

void check_fits(Inputs& inputs, const Table& table, const Estimator& estimator) {
  const MethodInfo& method = methods()[estimator.method];
  const std::size_t count = table.shape[0];
  const std::size_t n = families()[method.family].parameters.size();
  std::vector<double> parameters(n * count), loglik(count), aic(count), cov(n * n * count);
  std::vector<double> limits(2 * count);
  std::vector<std::uint8_t> status(count), flags(count);
  const Target flood{.exceedance = 0.01};
  const bool profiled =
      method.profile != Profiled::nothing && table.shape[1] < 100 && inputs.one_in(8);
  const FitTask task{
      .estimator = estimator,
      .output = {.count = count,
                 .parameters = parameters.data(),
                 .status = status.data(),
                 .flags = flags.data(),
                 .log_likelihood = loglik.data(),
                 .aic = aic.data(),
                 .covariance = method.likelihood ? cov.data() : nullptr,
                 .limits = profiled ? limits.data() : nullptr},
      .limits = {.targets = {&flood, 1}, .deviate = 1.645, .modified = inputs.one_in(2)}};
  fit(table.view(), {&task, 1});

  for (std::size_t row = 0; row < count; ++row) {
    const bool ok = status[row] == FLOODLAB_OK;
    Distribution result{.family = method.family};
    for (std::size_t i = 0; i < n; ++i) {
      const double value = result.parameters[i] = parameters[i * count + row];
      expect(ok ? std::isfinite(value) : std::isnan(value), "parameters go with the status", row);
    }
    if (!ok) continue;
    ++fitted;
    expect(!method.likelihood || std::isfinite(loglik[row] + aic[row]), "finite likelihood", row);
    const std::vector<double> floods = evaluated(result, Function::isf, {0.5, 0.01});
    expect(std::isfinite(floods[0]) && std::isfinite(floods[1]), "finite floods", row);
    if (!method.likelihood || (flags[row] & FLOODLAB_FLAG_IRREGULAR) != 0) continue;
    for (std::size_t i = 0; i < n * n; ++i) {
      expect(std::isfinite(cov[i * count + row]), "a covariance is finite or flagged", row);
    }
  }
}

void try_method(Inputs& inputs, std::size_t index, std::size_t length) {
  const double unit = inputs.unit();
  // Unoptimised and instrumented, a search that finds no maximum in a long series takes minutes.
  const bool searches = methods()[index].likelihood || methods()[index].name == "mps";
  if (searches && inputs.quick()) length %= 20;
  Table table(inputs, length, unit);
  Estimator estimator = inputs.estimator(index, unit);
  try {
    completed(estimator);
  } catch (const std::invalid_argument&) {
    estimator = {.method = index};
  }
  if (!inputs.one_in(methods()[index].censoring == Censoring::none ? 8 : 2)) {
    check_fits(inputs, table, estimator);
    return;
  }
  if (inputs.one_in(3)) {
    table.groups = inputs.groups(unit);
  } else {
    estimator.censor = inputs.censor(length, unit);
  }
  check_fits(inputs, table, estimator);
}

void try_statistics(Inputs& inputs, std::size_t length) {
  const double unit = inputs.unit();
  const Table table(inputs, length, unit);
  Statistic statistic{.order = inputs.any_of({1UL, 4UL, 5UL, max_statistic_order})};
  if (inputs.one_in(2)) {
    statistic.kind = static_cast<Statistic::Kind>(inputs.below(2));
    statistic.censor = inputs.censor(length, unit);
    statistic.filling = static_cast<Statistic::Filling>(inputs.below(3));
  } else {
    statistic.trim_smallest = inputs.any_of({0UL, 1UL, max_trim});
    statistic.trim_largest = inputs.any_of({0UL, 1UL, max_trim});
  }
  std::vector<double> values(table.shape[0] * statistic.order);
  std::vector<std::uint8_t> status(table.shape[0]);
  sample_statistics(table.view(), statistic, values, status);
  for (std::size_t i = 0; i < values.size(); ++i) {
    const std::size_t row = i / statistic.order;
    expect(status[row] != FLOODLAB_OK || std::isfinite(values[i]), "finite statistics", row);
  }
}

void try_family(Inputs& inputs, std::size_t index, std::size_t length) {
  const auto parameters = families()[index].parameters;
  Distribution parent{.family = index};
  for (std::size_t i = 0; i < parameters.size(); ++i) {
    parent.parameters[i] = inputs.one_in(3) ? inputs.extreme() : parameters[i].example;
  }
  try {
    properties(parent);
  } catch (const std::invalid_argument&) {
    return;
  }
  std::vector<double> flows(length);
  draw(RandomSeries{.parent = parent, .length = length, .count = 1}, flows);
  flows.resize(inputs.below(10));
  flows.insert(flows.end(), {inputs.extreme(), infinity, -infinity});
  for (const Function function : {Function::pdf, Function::logpdf, Function::cdf, Function::sf}) {
    evaluated(parent, function, flows);
  }
  for (const Function function : {Function::ppf, Function::isf}) {
    evaluated(parent, function, {0, 5e-324, 1e-300, inputs.uniform(), 1 - 0x1p-53, 1, unset});
  }
}

void try_bulletin(Inputs& inputs, std::size_t length) {
  using namespace bulletin17c;
  Station station{.years = {},
                  .test = static_cast<Test>(inputs.below(4)),
                  .threshold = 90,
                  .skew = static_cast<Skew>(inputs.below(3)),
                  .regional_skew = inputs.any_of({0.0, -0.4, 3.0}),
                  .regional_skew_mse = inputs.any_of({0.3, 1e-9, 1e9})};
  const double perceived = inputs.any_of({0.0, 0.0, 120.0, 1e6});
  const std::size_t longest = station.test == Test::multiple ? inputs.longest_tested() : 100;
  for (const double flow : inputs.series(length % (longest + 1), 1)) {
    if (std::isnan(flow)) continue;
    const double peak = flow <= 0 ? 0 : std::clamp(flow, 1e-15, 1e15);
    const double low = inputs.one_in(2) ? perceived : 0;
    station.years.push_back({.lower = peak < low ? 0 : peak,
                             .upper = inputs.one_in(20) ? infinity : std::max(peak, low),
                             .perceived_low = low});
  }
  const Analysis analysis = analyse({&station, 1})[0];
  if (analysis.status != Status::ok) return;
  const Curve& curve = analysis.curve;
  expect(std::isfinite(curve.mean + curve.sd + curve.skew), "finite moments", 0);
  Limits limits{};
  confidence_limits({&curve, 1}, std::array{0.01}, 0.9, {&limits, 1});
  double flood = 0;
  predictive_floods({&curve, 1}, std::array{0.01}, {&flood, 1});
}

// Instrumented nodes are slow, so there is one short series, and a loose tolerance.
void try_posterior(Inputs& inputs, const PosteriorInfo& info, std::size_t length) {
  const double unit = inputs.unit();
  const auto parameters = families()[info.family].parameters;
  Table table(inputs, length % 24, unit);
  table.shape[0] = 1;
  PosteriorModel model{.family = info.family, .tolerance = 0.05};
  if (inputs.one_in(3)) table.groups = inputs.groups(unit);
  if (table.groups.empty() && inputs.one_in(3)) model.censor = inputs.censor(length % 24, unit);
  if (inputs.one_in(8)) model.rating = {.anchor = 110 * unit, .log_sd = 0.3};
  const std::size_t chosen = inputs.below(parameters.size());
  const double typical = parameters[chosen].example;
  if (inputs.one_in(4)) {
    model.fixed[chosen] = inputs.any_of({typical, inputs.extreme()});
  } else if (inputs.one_in(2)) {
    const double centre = inputs.any_of({typical, 200 * unit, inputs.extreme()});
    model.priors.push_back(
        {inputs.one_in(2) ? Target{.parameter = chosen} : Target{.exceedance = 0.01},
         {static_cast<Prior::Kind>(inputs.below(4)), std::abs(centre), 0.5,
          centre - std::abs(centre) / 2, centre + std::abs(centre)}});
  }
  try {
    completed(model);
  } catch (const std::invalid_argument&) {
    model = {.family = info.family, .tolerance = 0.05};
  }
  const std::array chance{0.01};
  const std::array target{Target{.exceedance = 0.01}};
  const bool in_full = inputs.one_in(4);
  std::uint8_t status = 0;
  std::uint8_t flags = 0;
  double evidence = 0;
  std::vector<double> predictive(2), quantiles(2), waic(2), draws(3 * (parameters.size() + 1));
  posterior(table.view(), model,
            {.exceedances = chance,
             .targets = std::span(target).first(in_full ? 1 : 0),
             .probabilities = chance,
             .draws = in_full ? 3U : 0U},
            {.count = 1,
             .status = &status,
             .flags = &flags,
             .predictive = predictive.data(),
             .quantiles = quantiles.data(),
             .draws = draws.data(),
             .log_evidence = &evidence,
             .waic = in_full ? waic.data() : nullptr});
  expect(status == FLOODLAB_OK ? std::isfinite(evidence) : std::isnan(predictive[0]),
         "a posterior's results go with its status", 0);
}

// Each case has a stream of its own, so that a new method changes no other's input.
template <class Case>
void run(std::size_t seed, const std::string& name, Case attempt) {
  const std::size_t stream = std::hash<std::string>{}(name) >> 1;
  const std::size_t length = length_at(stream + 37 * seed);
  current = "seed " + std::to_string(seed) + ", " + name + ", " + std::to_string(length) + " years";
  alarm(seconds_for_a_case);
  Inputs inputs(stream, seed);
  attempt(inputs, length);
}

void run_seed(std::size_t seed) {
  // These are cheap, and all methods read and sort as they do: the first seeds reach every length.
  for (std::size_t i = 0; i < 10; ++i) run(10 * seed + i, "statistics", try_statistics);
  run(seed, "Bulletin 17C", try_bulletin);
  run(seed, "a posterior", [&](Inputs& inputs, std::size_t length) {
    try_posterior(inputs, posterior_families()[seed % posterior_families().size()], length);
  });
  run(seed, "limits", [&](Inputs& inputs, std::size_t length) {
    InterfaceCase(inputs, 1 + inputs.below(2), length % 20)
        .by_method(methods()[inputs.below(methods().size())]);
  });
  run(seed, "Bulletin 17C from C", [](Inputs& inputs, std::size_t length) {
    InterfaceCase(inputs, inputs.below(3), length % 24).by_bulletin();
  });
  run(seed, "a prediction", [](Inputs& inputs, std::size_t length) {
    InterfaceCase(inputs, 1, length % 16).by_prediction();
  });
  run(seed, "covariates", [&](Inputs& inputs, std::size_t length) {
    const auto known = nonstationary_families();
    InterfaceCase(inputs, inputs.any_of({1UL, 3UL, 5UL}), length % 24)
        .with_covariates(known[seed % known.size()]);
  });
  for (std::size_t i = 0; i < families().size(); ++i) {
    run(seed, std::string(families()[i].name),
        [&](Inputs& inputs, std::size_t length) { try_family(inputs, i, length); });
  }
  for (std::size_t i = 0; i < methods().size(); ++i) {
    const std::string family(families()[methods()[i].family].name);
    run(seed, family + " by " + std::string(methods()[i].name),
        [&](Inputs& inputs, std::size_t length) { try_method(inputs, i, length); });
  }
}

}  // namespace
}  // namespace floodlab::testing

int main(int count, char** arguments) {
  using namespace floodlab::testing;
  if (count != 3) {
    std::fputs("usage: floodlab_properties FIRST_SEED SEEDS\n", stderr);
    return EXIT_FAILURE;
  }
  std::setvbuf(stdout, nullptr, _IOLBF, 0);
  std::signal(SIGALRM, on_fatal_signal);
  std::signal(SIGABRT, on_fatal_signal);
  const std::size_t first = std::stoul(arguments[1]);
  const std::size_t seeds = std::stoul(arguments[2]);
  for (std::size_t seed = first; seed < first + seeds; ++seed) run_seed(seed);
  std::printf("%zu seeds at %s: %zu series fitted, %zu properties broken\n", seeds,
              floodlab_cpu_level(), fitted, failures);
  return failures == 0 && fitted > 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
