\name{fit}
\alias{fit}
\alias{prediction}
\title{Fit a Distribution to Peak Flows, or Predict from Them}
\description{
  \code{fit} estimates a distribution from one river's peak flows. \code{prediction} combines the
  river's annual peaks with a prior that was learnt from real rivers; it is Python's
  \code{floodlab.predict}. Give either result to \code{\link{return_level}},
  \code{\link{interval}} or \code{\link{predictive_level}}.
}
\usage{
fit(flows, dist = "gev", method = "lmom", censor = NULL, fixed = NULL, options = NULL)

prediction(flows, censor = NULL)
}
\arguments{
  \item{flows}{a numeric vector of peak flows, in which \code{NA} is a missing year.}
  \item{dist}{the family of distributions, such as \code{"gev"}, \code{"gumbel"}, \code{"glo"},
    \code{"gpa"} or \code{"lp3"}.}
  \item{method}{the estimator, such as \code{"lmom"} (L-moments), \code{"ml"} (maximum likelihood)
    or \code{"mom"} (moments).}
  \item{censor}{a named list that says which flows are to count only as small or large:
    \code{below} or \code{above} a threshold, a number of the \code{smallest} or \code{largest}, a
    \code{lower_fraction} or \code{upper_fraction}, or \code{low_outliers = TRUE}. The method must
    be one that can use censored flows, such as \code{"ml"}.}
  \item{fixed}{a named list of parameters to hold, such as \code{list(k = -0.1)}.}
  \item{options}{a named list of the method's options, which floodlab's manual describes.}
}
\details{
  The shape \code{k} has Hosking's sign, as in \pkg{lmom}: a negative \code{k} is a heavy tail.
  The \code{shape} of \pkg{evd} and \pkg{extRemes} has the opposite sign.

  A fit that has no solution is an error. A doubtful one gives a warning of class
  \code{"floodlab_warning"}.
}
\value{
  An object of class \code{"floodlab_fit"} or \code{"floodlab_prediction"}, which can be printed
  and saved. \code{coef} gives the parameters of a fit.
}
\examples{
set.seed(1)
peaks <- 300 - 120 * log(rexp(40)) # a simulated river
fit(peaks)
coef(fit(peaks, "gev", "ml", censor = list(below = 200)))
prediction(peaks)
}
