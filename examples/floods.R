# Reads annual peaks from standard input, and gives their 100-year flood with its 90% limits.
library(floodlab)

flows <- scan("stdin", quiet = TRUE)

report <- function(label, model) {
  limits <- interval(model, 100)
  floods <- c(limits$estimate, limits$lower, limits$upper, predictive_level(model, 100))
  writeLines(paste(c(label, sprintf("%.17g", floods)), collapse = " "))
}

report("complete", fit(flows, "gev", "lmom"))
report("censored", fit(flows, "gev", "ml", censor = list(lower_fraction = 0.2)))
report("prediction", prediction(flows))
