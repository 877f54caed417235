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
  FLOODLAB_OVERFLOW = 11
};

/* Bits that qualify a successful fit. */
enum {
  FLOODLAB_FLAG_EXCLUDES_DATA = 1,     /* an observation lies outside the fitted support */
  FLOODLAB_FLAG_BOUND_AT_DATA = 2,     /* the lower bound is the smallest value */
  FLOODLAB_FLAG_SEVERAL_SOLUTIONS = 4, /* the method's rule chose among them */
  FLOODLAB_FLAG_IRREGULAR = 8,         /* the covariance does not hold at this shape */
  FLOODLAB_FLAG_INFINITE_MEAN = 16,
  FLOODLAB_FLAG_FALLBACK = 32 /* the simpler model that the caller allowed was used */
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
 * core that OMP_NUM_THREADS and the CPU affinity allow. */
FLOODLAB_API int floodlab_fit_many(const floodlab_estimator* estimator, const double* flows,
                                   size_t series, size_t years, ptrdiff_t series_stride,
                                   ptrdiff_t year_stride, int threads, floodlab_fits** fits);
FLOODLAB_API int floodlab_fit_many_float(const floodlab_estimator* estimator, const float* flows,
                                         size_t series, size_t years, ptrdiff_t series_stride,
                                         ptrdiff_t year_stride, int threads, floodlab_fits** fits);

FLOODLAB_API void floodlab_fits_free(floodlab_fits* fits); /* NULL is allowed */

/* ---- Results. Each writes a value for each series, and `count` must be their number. ---- */

FLOODLAB_API int floodlab_fits_status(const floodlab_fits* fits, int* results, size_t count);
FLOODLAB_API int floodlab_fits_flags(const floodlab_fits* fits, int* results, size_t count);

/* `name` is a parameter's; "n" for the number of years, censored ones included; or, for a
 * likelihood method, "loglik" or "aic". */
FLOODLAB_API int floodlab_fits_value(const floodlab_fits* fits, const char* name, double* results,
                                     size_t count);

/* Of two parameters, for a likelihood method. Zero if either is fixed or put at the data. */
FLOODLAB_API int floodlab_fits_covariance(const floodlab_fits* fits, const char* first,
                                          const char* second, double* results, size_t count);

FLOODLAB_API int floodlab_fits_return_level(const floodlab_fits* fits, double return_period,
                                            double events_per_year, double* results, size_t count);

#ifdef __cplusplus
}
#endif
/* NOLINTEND(modernize-*, performance-enum-size) */

#endif
