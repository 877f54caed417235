/* Carries R's vectors to the C interface and back. The R code has checked their types.
 *
 * An R error never returns, so each handle is given to the garbage collector as soon as it exists.
 */
#define R_NO_REMAP
#include <R_ext/Rdynload.h>
#include <Rinternals.h>
#include <floodlab/floodlab.h>

static void check(int status) {
  if (status != FLOODLAB_OK) Rf_errorcall(R_NilValue, "%s", floodlab_last_error());
}

static const char* text(SEXP string) { return Rf_translateCharUTF8(Rf_asChar(string)); }

static size_t size(SEXP vector) { return (size_t)Rf_xlength(vector); }

static void free_estimator(SEXP handle) { floodlab_estimator_free(R_ExternalPtrAddr(handle)); }

static void free_fits(SEXP handle) { floodlab_fits_free(R_ExternalPtrAddr(handle)); }

static SEXP owned(void* address, R_CFinalizer_t release) {
  SEXP handle = PROTECT(R_MakeExternalPtr(address, R_NilValue, R_NilValue));
  R_RegisterCFinalizer(handle, release);
  UNPROTECT(1);
  return handle;
}

static SEXP estimator_new(SEXP family, SEXP method) {
  floodlab_estimator* estimator;
  check(floodlab_estimator_new(text(family), text(method), &estimator));
  return owned(estimator, free_estimator);
}

static SEXP predict_new(void) {
  floodlab_estimator* estimator;
  check(floodlab_predict_new(&estimator));
  return owned(estimator, free_estimator);
}

static SEXP censor(SEXP estimator, SEXP kind, SEXP value) {
  check(floodlab_estimator_censor(R_ExternalPtrAddr(estimator), text(kind), Rf_asReal(value)));
  return R_NilValue;
}

static SEXP fix(SEXP estimator, SEXP parameter, SEXP value) {
  check(floodlab_estimator_fix(R_ExternalPtrAddr(estimator), text(parameter), Rf_asReal(value)));
  return R_NilValue;
}

static SEXP option(SEXP handle, SEXP name, SEXP value) {
  floodlab_estimator* estimator = R_ExternalPtrAddr(handle);
  check(Rf_isString(value)
            ? floodlab_estimator_choice(estimator, text(name), text(value))
            : floodlab_estimator_option(estimator, text(name), REAL(value), size(value)));
  return R_NilValue;
}

static SEXP caveat(SEXP estimator) {
  const char* words = floodlab_estimator_caveat(R_ExternalPtrAddr(estimator));
  return Rf_ScalarString(Rf_mkCharCE(words, CE_UTF8));
}

static SEXP fit(SEXP estimator, SEXP flows) {
  floodlab_fits* fits;
  check(floodlab_fit(R_ExternalPtrAddr(estimator), REAL(flows), size(flows), &fits));
  return owned(fits, free_fits);
}

static SEXP flags(SEXP fits) {
  int bits;
  check(floodlab_fits_flags(R_ExternalPtrAddr(fits), &bits, 1));
  return Rf_ScalarInteger(bits);
}

static SEXP flag_name(SEXP bit) { return Rf_mkString(floodlab_flag_name(Rf_asInteger(bit))); }

static SEXP parameters(SEXP fits, SEXP family) {
  R_xlen_t count = 0;
  while (floodlab_parameter_name(text(family), (size_t)count) != NULL) ++count;
  SEXP values = PROTECT(Rf_allocVector(REALSXP, count));
  SEXP names = PROTECT(Rf_allocVector(STRSXP, count));
  for (R_xlen_t i = 0; i < count; ++i) {
    const char* name = floodlab_parameter_name(text(family), (size_t)i);
    SET_STRING_ELT(names, i, Rf_mkChar(name));
    check(floodlab_fits_value(R_ExternalPtrAddr(fits), name, REAL(values) + i, 1));
  }
  Rf_setAttrib(values, R_NamesSymbol, names);
  UNPROTECT(2);
  return values;
}

static SEXP return_level(SEXP fits, SEXP periods, SEXP rate) {
  SEXP floods = PROTECT(Rf_allocVector(REALSXP, Rf_xlength(periods)));
  for (size_t i = 0; i < size(periods); ++i) {
    check(floodlab_fits_return_level(R_ExternalPtrAddr(fits), REAL(periods)[i], Rf_asReal(rate),
                                     REAL(floods) + i, 1));
  }
  UNPROTECT(1);
  return floods;
}

/* Adds a vector with a place for each period to a list. */
static double* column(SEXP list, R_xlen_t index, SEXP periods) {
  return REAL(SET_VECTOR_ELT(list, index, Rf_allocVector(REALSXP, Rf_xlength(periods))));
}

static SEXP interval(SEXP fits, SEXP periods, SEXP rate, SEXP level) {
  SEXP found = PROTECT(Rf_mkNamed(VECSXP, (const char*[]){"lower", "upper", "flags", ""}));
  int bits;
  check(floodlab_fits_interval(R_ExternalPtrAddr(fits), REAL(periods), size(periods),
                               Rf_asReal(rate), Rf_asReal(level), column(found, 0, periods),
                               column(found, 1, periods), &bits, 1));
  SET_VECTOR_ELT(found, 2, Rf_ScalarInteger(bits));
  UNPROTECT(1);
  return found;
}

static SEXP predictive_level(SEXP fits, SEXP periods, SEXP rate) {
  SEXP found = PROTECT(Rf_mkNamed(VECSXP, (const char*[]){"floods", "flags", ""}));
  int bits;
  check(floodlab_fits_predictive_level(R_ExternalPtrAddr(fits), REAL(periods), size(periods),
                                       Rf_asReal(rate), column(found, 0, periods), &bits, 1));
  SET_VECTOR_ELT(found, 1, Rf_ScalarInteger(bits));
  UNPROTECT(1);
  return found;
}

#define ROUTINE(name, arguments) {#name, (DL_FUNC)(void (*)(void))(name), arguments}

void R_init_floodlab(DllInfo* library) {
  static const R_CallMethodDef routines[] = {ROUTINE(estimator_new, 2),
                                             ROUTINE(predict_new, 0),
                                             ROUTINE(censor, 3),
                                             ROUTINE(fix, 3),
                                             ROUTINE(option, 3),
                                             ROUTINE(caveat, 1),
                                             ROUTINE(fit, 2),
                                             ROUTINE(flags, 1),
                                             ROUTINE(flag_name, 1),
                                             ROUTINE(parameters, 2),
                                             ROUTINE(return_level, 3),
                                             ROUTINE(interval, 4),
                                             ROUTINE(predictive_level, 3),
                                             {NULL, NULL, 0}};
  R_registerRoutines(library, NULL, routines, NULL, NULL);
  R_useDynamicSymbols(library, FALSE);
}
