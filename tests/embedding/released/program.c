/* Prints the 100-year flood of its input. It and floodlab/floodlab.h stay as at version 0.1.0. */
#include <floodlab/floodlab.h>
#include <stdio.h>

int main(void) {
  double flows[100];
  double flood;
  size_t years = 0;
  floodlab_estimator* estimator;
  floodlab_fits* fit;
  while (years < 100 && scanf("%lf", &flows[years]) == 1) ++years;
  if (floodlab_estimator_new("gev", "lmom", &estimator) != FLOODLAB_OK ||
      floodlab_fit(estimator, flows, years, &fit) != FLOODLAB_OK ||
      floodlab_fits_return_level(fit, 100, 1, &flood, 1) != FLOODLAB_OK) {
    puts(floodlab_last_error());
    return 1;
  }
  printf("%.17g\n", flood);
  floodlab_fits_free(fit);
  floodlab_estimator_free(estimator);
  return 0;
}
