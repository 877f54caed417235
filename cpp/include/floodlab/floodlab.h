/* floodlab's C interface (C99). Later versions add functions and names, and change none.
 *
 * Families, methods, parameters and options go by their names in Python. No function throws,
 * prints, changes its input or keeps a pointer that it was given. Any may be called from several
 * threads at once, so long as no handle is changed or freed while another thread uses it.
 */
#ifndef FLOODLAB_FLOODLAB_H
#define FLOODLAB_FLOODLAB_H

/* NOLINTBEGIN(modernize-*, performance-enum-size): this is C */
#include <stddef.h>
#include <stdint.h>

#ifndef _WIN32
#define FLOODLAB_API __attribute__((visibility("default")))
#elif defined(floodlab_EXPORTS)
#define FLOODLAB_API __declspec(dllexport)
#else
#define FLOODLAB_API __declspec(dllimport)
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* What a function that returns int returns. */
enum {
  FLOODLAB_OK = 0,
  /* The call failed. */
  FLOODLAB_INVALID_ARGUMENT = -1,
  FLOODLAB_OUT_OF_MEMORY = -2,
  FLOODLAB_LIBRARY_ERROR = -3, /* such as a missing file of the installation */
  /* A series has no fit. */
  FLOODLAB_NO_DATA = 1,
  FLOODLAB_TOO_FEW_VALUES = 2,
  FLOODLAB_CONSTANT = 3,
  FLOODLAB_INFINITE_VALUE = 4,
  FLOODLAB_NOT_POSITIVE = 5,          /* a logarithmic family met a flow <= 0 */
  FLOODLAB_CENSORING_UNSUPPORTED = 6, /* the method cannot use this pattern of censoring */
  FLOODLAB_NO_SOLUTION = 7,
  FLOODLAB_NO_MAXIMUM = 8,
  FLOODLAB_NOT_CONVERGED = 9,
  FLOODLAB_FIXED_EXCLUDES_DATA = 10,
  FLOODLAB_OVERFLOW = 11,
  FLOODLAB_IMPROPER = 12,          /* a posterior has no finite integral */
  FLOODLAB_MISSING_COVARIATE = 13, /* in a year that has a flow */
  FLOODLAB_COLLINEAR = 14          /* a covariate is constant, or a combination of others */
};

/* Bits that qualify a result. Python turns them into warnings. */
enum {
  /* Of a fit. */
  FLOODLAB_FLAG_EXCLUDES_DATA = 1,     /* an observation lies outside the fitted support */
  FLOODLAB_FLAG_BOUND_AT_DATA = 2,     /* the lower bound is the smallest value */
  FLOODLAB_FLAG_SEVERAL_SOLUTIONS = 4, /* the method's rule chose among them */
  FLOODLAB_FLAG_IRREGULAR = 8,         /* the covariance does not hold at this shape */
  FLOODLAB_FLAG_INFINITE_MEAN = 16,
  FLOODLAB_FLAG_FALLBACK = 32, /* the simpler model that the caller allowed was used */
  /* Of a posterior or a prediction. */
  FLOODLAB_FLAG_PRIOR_CONFLICT = 64,  /* the record fits far better without the priors */
  FLOODLAB_FLAG_BOUND_DECIDES = 128,  /* much of the posterior lies against a prior's bound */
  FLOODLAB_FLAG_ZEROS_CENSORED = 256, /* as lying under the smallest positive flow */
  /* Of limits and predictive floods. */
  FLOODLAB_FLAG_NOT_FOUND = 512,       /* one could not be found or is withheld, and is NaN */
  FLOODLAB_FLAG_UNBOUNDED = 1024,      /* a limit is infinite, or over ten times its flood */
  FLOODLAB_FLAG_RAISED = 2048,         /* a limit was raised to that of a shorter period */
  FLOODLAB_FLAG_OUTSIDE_LIMITS = 4096, /* an estimate lies outside its own limits */
  FLOODLAB_FLAG_WIDER_FAMILY = 8192,   /* they are those of gno, which has the shapes ln3 lacks */
  FLOODLAB_FLAG_ROUGH = 16384,         /* the method's approximations are poor for this record */
  FLOODLAB_FLAG_EXTRAPOLATED = 32768   /* a covariate lies outside the range that was fitted */
};

/* ---- The library. Its text lasts while it is loaded, and is not to be freed. ---- */

FLOODLAB_API const char* floodlab_version(void);

/* "baseline", "avx2" or "avx512": the best that the CPU has and FLOODLAB_CPU allows. NULL if none
 * could be loaded. */
FLOODLAB_API const char* floodlab_cpu_level(void);

/* Why this thread's last failed call failed. Its next failure replaces the text. */
FLOODLAB_API const char* floodlab_last_error(void);

/* "ok", "no_maximum" and so on, or "unknown". */
FLOODLAB_API const char* floodlab_status_name(int status);

/* Of one bit: "excludes_data", "unbounded" and so on, or "unknown". */
FLOODLAB_API const char* floodlab_flag_name(int flag);

/* Each counts from 0, and gives NULL past the last name or for an unknown family. The order of a
 * family's parameters is fixed; those of families and methods are not. */
FLOODLAB_API const char* floodlab_family_name(size_t index);
FLOODLAB_API const char* floodlab_method_name(const char* family, size_t index);
FLOODLAB_API const char* floodlab_parameter_name(const char* family, size_t index);

/* ---- Distributions. `results` has `count` places, and may be the array of arguments. ---- */

/* `function` is "pdf", "logpdf", "cdf", "sf", "ppf" or "isf". A NaN argument gives NaN. */
FLOODLAB_API int floodlab_evaluate(const char* family, const double* parameters,
                                   size_t parameter_count, const char* function,
                                   const double* arguments, double* results, size_t count);

/* `events_per_year` is 1 for annual maxima. */
FLOODLAB_API int floodlab_return_levels(const char* family, const double* parameters,
                                        size_t parameter_count, double events_per_year,
                                        const double* return_periods, double* results,
                                        size_t count);

/* `count` random flows. They depend only on the distribution and the seed. */
FLOODLAB_API int floodlab_random(const char* family, const double* parameters,
                                 size_t parameter_count, uint64_t seed, double* results,
                                 size_t count);

/* The first `count` of a series' L-moments l1, l2, l3 and so on (not their ratios), up to 20.
 * NaN is a missing year. If the series has none, the result is its status. */
FLOODLAB_API int floodlab_lmoments(const double* flows, size_t years, double* results,
                                   size_t count);

/* ---- Estimators. A setting that is refused leaves the estimator as it was. ---- */

typedef struct floodlab_estimator floodlab_estimator;

/* On failure *estimator is NULL. */
FLOODLAB_API int floodlab_estimator_new(const char* family, const char* method,
                                        floodlab_estimator** estimator);
FLOODLAB_API void floodlab_estimator_free(floodlab_estimator* estimator); /* NULL is allowed */

/* Censors one side of every series, and each side once. `kind` is "below" or "above" for a
 * threshold, "smallest" or "largest" for a count, "lower_fraction" or "upper_fraction", or
 * "low_outliers", with the value 1, for those that the multiple Grubbs-Beck test finds. */
FLOODLAB_API int floodlab_estimator_censor(floodlab_estimator* estimator, const char* kind,
                                           double value);

FLOODLAB_API int floodlab_estimator_fix(floodlab_estimator* estimator, const char* parameter,
                                        double value);

/* Sets an option that is one number (1 or 0 for true or false) or two. */
FLOODLAB_API int floodlab_estimator_option(floodlab_estimator* estimator, const char* option,
                                           const double* values, size_t count);

/* Sets an option that is one of several words. */
FLOODLAB_API int floodlab_estimator_choice(floodlab_estimator* estimator, const char* option,
                                           const char* choice);

/* A warning to show with every fit by this estimator, or "". */
FLOODLAB_API const char* floodlab_estimator_caveat(const floodlab_estimator* estimator);

/* ---- Four more kinds of estimator. Each is set, used and freed like any other. ---- */

/* Bulletin 17C. Its options are "regional_skew" and "regional_skew_mse". Its choices are "skew"
 * ("station", "weighted" or "regional") and "weighting" ("inv" or "hwn"). "low_outliers" is a
 * choice ("mgbt", "single" or "none"), or an option that gives a flow. It takes no censor. */
FLOODLAB_API int floodlab_bulletin17c_new(floodlab_estimator** estimator);

/* A Bayesian posterior. Its options are "tolerance", and "rating_error" with two numbers: the flow
 * above which the rating is in doubt, and the standard deviation of the error's logarithm. */
FLOODLAB_API int floodlab_posterior_new(const char* family, floodlab_estimator** estimator);

/* A posterior of annual peaks under the prior that floodlab learnt from real rivers. Its options
 * are a posterior's, and for another prior "lcv", "lcv_log_sd", "lskew", "lskew_slope" and
 * "lskew_sd". */
FLOODLAB_API int floodlab_predict_new(floodlab_estimator** estimator);

/* Maximum likelihood with parameters that follow covariates. It censors only by thresholds. */
FLOODLAB_API int floodlab_nonstationary_new(const char* family, floodlab_estimator** estimator);

/* Makes "loc", "scale", "shape" or "factor" (all flows together) follow one more covariate. */
FLOODLAB_API int floodlab_nonstationary_follow(floodlab_estimator* estimator, const char* what,
                                               const char* covariate);

/* A posterior's prior on a parameter or on a flood such as "T500", or a nonstationary model's on
 * its shape. `kind` is "normal" (mean, sd), "lognormal" (median, log_sd), "beta" (a, b) or
 * "uniform", which ignores `first` and `second`. It is zero outside `low` to `high`, which may be
 * infinite for the first two kinds. */
FLOODLAB_API int floodlab_estimator_prior(floodlab_estimator* estimator, const char* target,
                                          const char* kind, double first, double second, double low,
                                          double high);

/* ---- Records: one series or many, with all that is known of each year. ---- */

/* Each array is copied, and has year i of series s at [s * series_stride + i * year_stride]. A
 * stride of 0 repeats its values for every series or year. */
typedef struct floodlab_records floodlab_records;

/* On failure *records is NULL. */
FLOODLAB_API int floodlab_records_new(const double* flows, size_t series, size_t years,
                                      ptrdiff_t series_stride, ptrdiff_t year_stride,
                                      floodlab_records** records);
FLOODLAB_API void floodlab_records_free(floodlab_records* records); /* NULL is allowed */

/* `name` is one of these.
 *   "upper"            The flow lies from the value first given up to this one.
 *   "perception_low"   Any flood above this would have been recorded, so a year without a flow lay
 *                      under it. NaN is no threshold, and infinity a year that nobody observed.
 *   "perception_high"  A flood above this could not have been measured. NaN is no threshold.
 *   "historic"         1 for a peak from outside the gauged record, which needs a threshold. */
FLOODLAB_API int floodlab_records_set(floodlab_records* records, const char* name,
                                      const double* values, ptrdiff_t series_stride,
                                      ptrdiff_t year_stride);

FLOODLAB_API int floodlab_records_covariate(floodlab_records* records, const char* name,
                                            const double* values, ptrdiff_t series_stride,
                                            ptrdiff_t year_stride);

/* ---- Fitting. NaN is a missing year. Unless the result is FLOODLAB_OK, *fits is NULL. ---- */

/* The fits of one series or of many. */
typedef struct floodlab_fits floodlab_fits;

/* One series. If it has no fit, the result is its status. */
FLOODLAB_API int floodlab_fit(const floodlab_estimator* estimator, const double* flows,
                              size_t years, floodlab_fits** fits);

/* One series whose flow in year i lies from lower[i] to upper[i]. The two are equal for an exact
 * flow, and an open end is infinite. An estimator that censors takes only exact flows. */
FLOODLAB_API int floodlab_fit_intervals(const floodlab_estimator* estimator, const double* lower,
                                        const double* upper, size_t years, floodlab_fits** fits);

/* Many series, with year i of series s at flows[s * series_stride + i * year_stride]. A series that
 * has no fit gets NaN and a status, and the call succeeds. `threads` changes no result; 0 is every
 * core that OMP_NUM_THREADS and the CPU affinity allow. Fits by a family and a method keep no
 * flows, to save memory, so for their limits and predictive floods use floodlab_fit_records. */
FLOODLAB_API int floodlab_fit_many(const floodlab_estimator* estimator, const double* flows,
                                   size_t series, size_t years, ptrdiff_t series_stride,
                                   ptrdiff_t year_stride, int threads, floodlab_fits** fits);
FLOODLAB_API int floodlab_fit_many_float(const floodlab_estimator* estimator, const float* flows,
                                         size_t series, size_t years, ptrdiff_t series_stride,
                                         ptrdiff_t year_stride, int threads, floodlab_fits** fits);

/* As floodlab_fit_many, even for one series. The records may then be changed or freed. */
FLOODLAB_API int floodlab_fit_records(const floodlab_estimator* estimator,
                                      const floodlab_records* records, int threads,
                                      floodlab_fits** fits);

FLOODLAB_API void floodlab_fits_free(floodlab_fits* fits); /* NULL is allowed */

/* ---- Results. Each writes a value for each series, and `count` must be their number. ---- */

FLOODLAB_API int floodlab_fits_status(const floodlab_fits* fits, int* results, size_t count);
FLOODLAB_API int floodlab_fits_flags(const floodlab_fits* fits, int* results, size_t count);

/* `name` is a parameter's; "n" for the number of years, censored ones included; or, for a
 * likelihood method, "loglik" or "aic".
 *   Bulletin 17C adds "station_skew", "station_skew_mse", "low_outlier_threshold" (0 for none) and
 * "n_low_outliers". A posterior gives each parameter's mean, "rating_factor", "log_evidence" and
 * "waic". A nonstationary fit's parameters are its coefficients: "loc", "log_scale", the shape, and
 * slopes such as "loc:year", "log_scale:year" and "factor:year". */
FLOODLAB_API int floodlab_fits_value(const floodlab_fits* fits, const char* name, double* results,
                                     size_t count);

/* Of two parameters, for a likelihood method. Zero if either is fixed or put at the data. */
FLOODLAB_API int floodlab_fits_covariance(const floodlab_fits* fits, const char* first,
                                          const char* second, double* results, size_t count);

/* For a posterior, the median of the flood. */
FLOODLAB_API int floodlab_fits_return_level(const floodlab_fits* fits, double return_period,
                                            double events_per_year, double* results, size_t count);

/* The chance that `flow` is exceeded in so many years, by a posterior, a prediction or a
 * nonstationary fit of annual maxima. */
FLOODLAB_API int floodlab_fits_risk(const floodlab_fits* fits, double flow, double years,
                                    double* results, size_t count);

/* The next two take several return periods, and write period p of series s at [p * count + s].
 * `flags` has a place for each series, or is NULL. */

/* Python's default limits, with `level` (such as 0.9) between them. */
FLOODLAB_API int floodlab_fits_interval(const floodlab_fits* fits, const double* return_periods,
                                        size_t periods, double events_per_year, double level,
                                        double* lower, double* upper, int* flags, size_t count);

/* The floods that are exceeded once in each period when the fit's own error is allowed for. */
FLOODLAB_API int floodlab_fits_predictive_level(const floodlab_fits* fits,
                                                const double* return_periods, size_t periods,
                                                double events_per_year, double* results, int* flags,
                                                size_t count);

/* ---- Settings of later results. Each changes the handle. ---- */

/* For the methods that simulate. Until this is called they are Python's: a seed of 1, and the 3999
 * or more replicates that 0 stands for. */
FLOODLAB_API int floodlab_fits_simulation(floodlab_fits* fits, size_t replicates, uint64_t seed);

/* The value of a covariate at which a nonstationary fit gives its floods. For a risk it may instead
 * be a value for each of the years. */
FLOODLAB_API int floodlab_nonstationary_at(floodlab_fits* fits, const char* covariate,
                                           const double* values, size_t years);

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*, performance-enum-size) */

#endif
