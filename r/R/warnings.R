flag_meanings <- c(
  excludes_data = "an observed flow lies outside the range of the fitted distribution",
  bound_at_data = "the fitted lower bound was put at the smallest flow",
  several_solutions = "there are several solutions, and the method's rule chose this one",
  irregular = "large-sample theory does not hold at this shape",
  infinite_mean = "the fitted tail is so heavy that the mean flood is infinite",
  fallback = "the method has no solution, so its simpler model was fitted",
  prior_conflict = "the record fits far better without the prior",
  bound_decides = "much of the posterior lies against a bound of the prior",
  zeros_censored = "zero flows were taken to lie under the smallest positive flow",
  not_found = "a limit or a flood could not be found, and is NaN",
  unbounded = "a limit is infinite, or over ten times its flood",
  raised = "a limit was raised to that of a shorter return period",
  outside_limits = "an estimate lies outside its own limits",
  wider_family = "the results are those of gno, which has the shapes that ln3 lacks",
  rough = "the method's approximations are poor for this record"
)

warn <- function(text) warning(warningCondition(text, class = "floodlab_warning"))

warn_of_flags <- function(flags) {
  for (bit in 2^(which(intToBits(flags) == 1) - 1)) {
    name <- .Call(C_flag_name, bit)
    warn(if (name %in% names(flag_meanings)) flag_meanings[[name]] else name)
  }
}

warn_of_model <- function(model) {
  warn_of_flags(.Call(C_flags, fits_of(model)))
  caveat <- .Call(C_caveat, estimator_of(model))
  if (nzchar(caveat)) warn(caveat)
  flows <- model$flows[!is.na(model$flows)]
  if (min(flows) < 0) {
    warn(sprintf("%g was taken as a flow: if it marks a missing year, make it NA", min(flows)))
  }
  if (any(flows == 0) && inherits(model, "floodlab_fit") && length(model$censor) == 0) {
    warn("zero flows were fitted as ordinary values: consider censoring them")
  }
  if (length(flows) < 10) warn(sprintf("%d flows say little about rare floods", length(flows)))
}
