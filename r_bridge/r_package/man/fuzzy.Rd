\name{fuzzy}
\alias{fuzzy}
\alias{pyfuzzysim}
\docType{data}
\title{The Functions of the Python Package}
\description{
\code{fuzzy$name} is any public function of the Python package pyfuzzysim. \code{names(fuzzy)} lists
them, and printing one shows its help.
}
\usage{fuzzy}
\details{
A sample is a matrix with a row of four ends for each number, a list of FuzzyNumbers objects,
FuzzySimRes's list, or a data frame. Tables come back as data frames, in which a column of fuzzy
numbers has the class \code{fuzzy_column}. A model or a result comes back as an object, whose parts
and methods follow a \code{$}. A named list stands for a dict, and whole numbers need no \code{L}.

A row of \code{NA} in a matrix is a missing answer. After the sample, \code{by}, \code{cluster},
\code{id} and \code{weights} may be vectors with a value for each number. A formula is text.

\code{set.seed} decides every result, and \code{seed} gives the numbers that \code{rng} gives in
Python. Errors have the class \code{pyfuzzysim_error}, and warnings \code{pyfuzzysim_warning}.

In \code{fuzzy$study}, \code{generate} and the methods may be R functions, which are seeded for each
replication. An R method gets what an R \code{generate} returned. A list with no names is spread
over its arguments. Elsewhere, an R function gets samples in the form of the first sample in the
call, or else as lists of FuzzyNumbers objects.
}
\seealso{\code{\link{simulate_fuzzy}}, \code{\link{as_trapezoid_matrix}}}
\examples{
\donttest{
set.seed(1)
draw <- function(n) simulate_fuzzy(n, "N(0,1)", 0.5, 0.5, 1, 1, knots = 0, as = "matrix")
test <- fuzzy$two_sample_test(draw(30), draw(30) + 1)
test$pvalue

generate <- function(n) list(draw(n), draw(n) + 1)
welch <- function(x, y) t.test(rowMeans(x), rowMeans(y))
grid <- list(n = c(10, 30))
result <- fuzzy$study(generate, list(Welch = welch), grid, replications = 20, progress = FALSE)
result$table("rejection_rate")
}
}
