// Reads annual peaks from standard input, and estimates their 100-year flood in several ways.
#include <cstdlib>
#include <floodlab/floodlab.hpp>
#include <iostream>
#include <iterator>
#include <limits>
#include <vector>

int main() try {
  const std::vector<double> flows(std::istream_iterator<double>(std::cin), {});
  std::cout.precision(17);

  const floodlab::Distribution gev = floodlab::Estimator("gev", "lmom").fit(flows).distribution();
  std::cout << "complete " << gev.return_level(100) << '\n';
  std::cout << "chance_of_first " << gev.sf(flows[0]) << '\n';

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
