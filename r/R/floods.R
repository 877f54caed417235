return_level <- function(model, return_period, events_per_year = 1) {
  .Call(
    C_return_level, fits_of(model), numbers(return_period, "return_period"),
    one_number(events_per_year, "events_per_year")
  )
}

interval <- function(model, return_period, level = 0.9, events_per_year = 1) {
  periods <- numbers(return_period, "return_period")
  rate <- one_number(events_per_year, "events_per_year")
  fits <- fits_of(model)
  estimate <- .Call(C_return_level, fits, periods, rate)
  found <- .Call(C_interval, fits, periods, rate, one_number(level, "level"))
  warn_of_flags(found$flags)
  data.frame(return_period = periods, estimate, lower = found$lower, upper = found$upper)
}

predictive_level <- function(model, return_period, events_per_year = 1) {
  found <- .Call(
    C_predictive_level, fits_of(model), numbers(return_period, "return_period"),
    one_number(events_per_year, "events_per_year")
  )
  warn_of_flags(found$flags)
  found$floods
}
