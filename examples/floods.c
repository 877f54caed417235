/* Reads annual peaks from standard input, and finds their 100-year flood in several ways. */
#include <floodlab/floodlab.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST_YEARS = 1000, DECADE = 10 };

static void check(int status) {
  if (status == FLOODLAB_OK) return;
  fprintf(stderr, "%s\n", floodlab_last_error());
  exit(EXIT_FAILURE);
}

static void print_flood(const char* label, const floodlab_fits* fit) {
  double flood;
  check(floodlab_fits_return_level(fit, 100, 1, &flood, 1));
  printf("%s %.17g\n", label, flood);
}

static void print_warnings(int flags) {
  for (int flag = 1; flag <= flags; flag *= 2) {
    if (flags & flag) printf("warning %s\n", floodlab_flag_name(flag));
  }
}

static void print_limits(const floodlab_fits* fit) {
  const double period = 100;
  double lower, upper;
  int flags;
  check(floodlab_fits_interval(fit, &period, 1, 1, 0.9, &lower, &upper, &flags, 1));
  printf("lower %.17g\nupper %.17g\n", lower, upper);
  print_warnings(flags);
}

/* The flood to build to, from these peaks and from what other rivers have in common. */
static void predict(const double* flows, size_t years) {
  const double period = 100;
  floodlab_estimator* rivers;
  floodlab_fits* prediction;
  double flood;
  int of_fit, of_flood;
  check(floodlab_predict_new(&rivers));
  check(floodlab_fit(rivers, flows, years, &prediction));
  check(floodlab_fits_flags(prediction, &of_fit, 1));
  check(floodlab_fits_predictive_level(prediction, &period, 1, 1, &flood, &of_flood, 1));
  printf("predictive %.17g\n", flood);
  print_warnings(of_fit | of_flood);
  floodlab_fits_free(prediction);
  floodlab_estimator_free(rivers);
}

static void fit_complete(const double* flows, size_t years) {
  floodlab_estimator* lmom;
  floodlab_fits* fit;
  double parameters[3];
  double chance;
  check(floodlab_estimator_new("gev", "lmom", &lmom));
  check(floodlab_fit(lmom, flows, years, &fit));
  print_flood("complete", fit);
  print_limits(fit);
  for (size_t i = 0; i < 3; ++i) {
    check(floodlab_fits_value(fit, floodlab_parameter_name("gev", i), &parameters[i], 1));
  }
  check(floodlab_evaluate("gev", parameters, 3, "sf", &flows[0], &chance, 1));
  printf("chance_of_first %.17g\n", chance);
  floodlab_fits_free(fit);
  floodlab_estimator_free(lmom);
}

static void fit_censored(const double* flows, size_t years) {
  floodlab_estimator* ml;
  floodlab_fits* fit;
  double upper[MOST_YEARS];
  check(floodlab_estimator_new("gev", "ml", &ml));

  /* Suppose that the first year's flood overtopped the gauge. */
  for (size_t i = 0; i < years; ++i) upper[i] = i == 0 ? INFINITY : flows[i];
  check(floodlab_fit_intervals(ml, flows, upper, years, &fit));
  print_flood("overtopped", fit);
  floodlab_fits_free(fit);

  check(floodlab_estimator_censor(ml, "lower_fraction", 0.2));
  check(floodlab_fit(ml, flows, years, &fit));
  print_flood("censored", fit);
  floodlab_fits_free(fit);
  floodlab_estimator_free(ml);
}

/* Each decade is one series of a batch. */
static void fit_decades(const double* flows, size_t decades) {
  floodlab_estimator* gumbel;
  floodlab_fits* fits;
  int status[MOST_YEARS / DECADE];
  double floods[MOST_YEARS / DECADE];
  check(floodlab_estimator_new("gumbel", "ml", &gumbel));
  check(floodlab_estimator_censor(gumbel, "largest", 1));
  check(floodlab_fit_many(gumbel, flows, decades, DECADE, DECADE, 1, 0, &fits));
  check(floodlab_fits_status(fits, status, decades));
  check(floodlab_fits_return_level(fits, 100, 1, floods, decades));
  for (size_t i = 0; i < decades; ++i) {
    printf("decade_%s %.17g\n", floodlab_status_name(status[i]), floods[i]);
  }
  floodlab_fits_free(fits);
  floodlab_estimator_free(gumbel);
}

int main(void) {
  double flows[MOST_YEARS] = {0};
  size_t years = 0;
  while (years < MOST_YEARS && scanf("%lf", &flows[years]) == 1) ++years;

  fit_complete(flows, years);
  predict(flows, years);
  fit_censored(flows, years);
  fit_decades(flows, years / DECADE);
  printf("level %s\n", floodlab_cpu_level());
  return EXIT_SUCCESS;
}
