# A model holds its flows and settings, and no pointer, so it can be saved or sent to another
# process. Each question fits it again.

fit <- function(flows, dist = "gev", method = "lmom", censor = NULL, fixed = NULL, options = NULL) {
  model <- new_model("floodlab_fit", flows, censor,
    dist = one_word(dist, "dist"), method = one_word(method, "method"),
    fixed = named_numbers(fixed, "fixed"), options = named_options(options)
  )
  warn_of_model(model)
  model
}

prediction <- function(flows, censor = NULL) {
  model <- new_model("floodlab_prediction", flows, censor)
  warn_of_model(model)
  model
}

new_model <- function(class, flows, censor, ...) {
  flows <- numbers(flows, "flows")
  censor <- named_numbers(censor, "censor")
  structure(list(flows = flows, censor = censor, ...), class = c(class, "floodlab_model"))
}

estimator_of <- function(model) {
  estimator <- if (inherits(model, "floodlab_prediction")) {
    .Call(C_predict_new)
  } else {
    .Call(C_estimator_new, model$dist, model$method)
  }
  for (kind in names(model$censor)) .Call(C_censor, estimator, kind, model$censor[[kind]])
  for (name in names(model$fixed)) .Call(C_fix, estimator, name, model$fixed[[name]])
  for (name in names(model$options)) .Call(C_option, estimator, name, model$options[[name]])
  estimator
}

fits_of <- function(model) {
  if (!inherits(model, "floodlab_model")) refuse("model must come from fit() or prediction()")
  .Call(C_fit, estimator_of(model), numbers(model$flows, "flows"))
}

coef.floodlab_fit <- function(object, ...) .Call(C_parameters, fits_of(object), object$dist)

print.floodlab_fit <- function(x, ...) {
  cat(x$dist, " by ", x$method, ", fitted to ", describe_flows(x), "\n", sep = "")
  print(coef(x), ...)
  invisible(x)
}

print.floodlab_prediction <- function(x, ...) {
  cat("A prediction from ", describe_flows(x), "\n", sep = "")
  periods <- c(10, 100, 1000)
  floods <- data.frame(return_period = periods, predictive_level = predictive_level(x, periods))
  print(floods, row.names = FALSE, ...)
  invisible(x)
}

describe_flows <- function(model) {
  censor <- sprintf("censor %s = %g", names(model$censor), unlist(model$censor))
  paste(c(paste(sum(!is.na(model$flows)), "flows"), censor), collapse = ", ")
}
