\name{return_level}
\alias{return_level}
\alias{interval}
\alias{predictive_level}
\title{Design Floods and Their Limits}
\description{
  \code{return_level} estimates the river's true flood of each return period, and \code{interval}
  adds its limits. \code{predictive_level} is the flow that will be exceeded once in that period
  when the error of the estimate is allowed for. It is the one to build to.
}
\usage{
return_level(model, return_period, events_per_year = 1)

interval(model, return_period, level = 0.9, events_per_year = 1)

predictive_level(model, return_period, events_per_year = 1)
}
\arguments{
  \item{model}{a result of \code{\link{fit}} or \code{\link{prediction}}.}
  \item{return_period}{a numeric vector of return periods, in years.}
  \item{level}{the probability between the two limits.}
  \item{events_per_year}{1 for annual maxima, or the mean number of peaks over a threshold in a
    year.}
}
\details{
  The limits are those that floodlab gives by default in Python. Methods that simulate use a fixed
  seed of their own, so they give the same result each time and leave R's generator alone.
}
\value{
  \code{interval} gives a data frame with the columns \code{return_period}, \code{estimate},
  \code{lower} and \code{upper}. The others give a numeric vector, in the units of the flows.
}
\examples{
set.seed(1)
peaks <- 300 - 120 * log(rexp(40)) # a simulated river
interval(fit(peaks), c(10, 100))
predictive_level(prediction(peaks), 100)
}
