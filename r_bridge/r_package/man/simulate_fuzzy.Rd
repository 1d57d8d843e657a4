\name{simulate_fuzzy}
\alias{simulate_fuzzy}
\title{Draw Random LR Fuzzy Intervals}
\description{
Draws from the model of Romaniuk, Parchami and Grzegorzewski. Python starts at the first call, which
takes a few seconds.
}
\usage{
simulate_fuzzy(n, original, core_left, core_right, spread_left, spread_right,
  knots = NULL, alphas = NULL, bounds = NULL, correlation = NULL,
  as = c("fuzzy_numbers", "simres", "sample", "matrix"),
  seed = sample.int(.Machine$integer.max, 1),
  command = getOption("pyfuzzysim.command", "pyfuzzysim"))
}
\arguments{
\item{n}{How many numbers to draw.}
\item{original, core_left, core_right, spread_left, spread_right}{The distributions of the true
  value, of the core's reach to each side, and of the arms' lengths. Each is text such as
  \code{"N(0, 1)"}, one number, or a vector of data, whose quantiles are interpolated.}
\item{knots}{The knots on each arm, where 0 gives trapezoids. Without it, the arms are curves.}
\item{alphas}{For curves, a count of even levels, or the levels. By default, as many as they need.}
\item{bounds}{The two ends of a rating scale.}
\item{correlation}{The 5 by 5 matrix of a Gaussian copula for the five draws.}
\item{as}{What to return: a list of FuzzyNumbers objects; FuzzySimRes's list of \code{original} and
  \code{value}; a compact sample for \code{\link{as_fuzzy_numbers}} and its kin; or, for trapezoids,
  a matrix with a row of four ends for each number.}
\item{seed}{It gives the same numbers as \code{rng} in Python. By default R draws it, so
  \code{set.seed} decides the numbers.}
\item{command}{The \code{pyfuzzysim} command, whose Python is used. It counts only at the first call.}
}
\value{A sample, from which \code{x[1:10]}, or a matrix's \code{x[1:10, ]}, takes ten numbers.}
\seealso{\code{\link{fuzzy}}}
\examples{
\donttest{
set.seed(1)
simulate_fuzzy(3, "N(0,1)", "U(0,1)", "U(0,1)", "U(0,2)", "Exp(1)", knots = 0, as = "matrix")
}
}
