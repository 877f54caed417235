// Reads annual peaks from standard input, and finds their 100-year flood in several ways.
#include <cstdlib>
#include <floodlab/floodlab.hpp>
#include <iostream>
#include <iterator>
#include <limits>
#include <vector>

static void print_warnings(int flags) {
  for (int flag = 1; flag <= flags; flag *= 2) {
    if ((flags & flag) != 0) std::cout << "warning " << floodlab_flag_name(flag) << '\n';
  }
}

int main() try {
  const std::vector<double> flows(std::istream_iterator<double>(std::cin), {});
  std::cout.precision(17);

  const floodlab::Fit fit = floodlab::Estimator("gev", "lmom").fit(flows);
  std::cout << "complete " << fit.return_level(100) << '\n';
  const floodlab::Limits limits = fit.interval({100});
  std::cout << "lower " << limits.lower[0] << "\nupper " << limits.upper[0] << '\n';
  print_warnings(limits.flags[0]);
  std::cout << "chance_of_first " << fit.distribution().sf(flows[0]) << '\n';

  // The flood to build to, from these peaks and from what other rivers have in common.
  const floodlab::Fit prediction = floodlab::Estimator::predict().fit(flows);
  const floodlab::Floods design = prediction.predictive_level({100});
  std::cout << "predictive " << design.values[0] << '\n';
  print_warnings(prediction.flags() | design.flags[0]);

  // Suppose that the first year's flood overtopped the gauge.
  floodlab::Estimator ml("gev", "ml");
  std::vector<double> upper = flows;
  upper[0] = std::numeric_limits<double>::infinity();
  std::cout << "overtopped " << ml.fit_intervals(flows, upper).return_level(100) << '\n';

  ml.censor("lower_fraction", 0.2);
  std::cout << "censored " << ml.fit(flows).return_level(100) << '\n';

  // Each decade is one series of a batch.
  const floodlab::Fits decades = floodlab::Estimator("gumbel", "ml")
                                     .censor("largest", 1)
                                     .fit_many(flows.data(), {flows.size() / 10, 10});
  const std::vector<int> status = decades.status();
  const std::vector<double> floods = decades.return_level(100);
  for (std::size_t i = 0; i < decades.size(); ++i) {
    std::cout << "decade_" << floodlab_status_name(status[i]) << ' ' << floods[i] << '\n';
  }
  std::cout << "level " << floodlab::cpu_level() << '\n';
} catch (const floodlab::Error& error) {
  std::cerr << error.what() << '\n';
  return EXIT_FAILURE;
}
