\name{as_fuzzy_numbers}
\alias{as_fuzzy_numbers}
\alias{as_simres}
\alias{as_safd}
\alias{as_trapezoid_matrix}
\alias{as_levels_array}
\alias{read_fuzzy_csv}
\title{Give a Sample the Form of Another Package}
\description{
These build the objects of FuzzyNumbers, FuzzySimRes, SAFD, FuzzyResampling and FuzzyStatTra, and
read a tidy frame that was saved as CSV. Only a \code{fuzzy_column} needs Python.
}
\usage{
as_fuzzy_numbers(sample)
as_simres(sample, value = as_fuzzy_numbers(sample))
as_safd(sample)
as_trapezoid_matrix(sample, increases = FALSE)
as_levels_array(sample)
read_fuzzy_csv(path, by = character())
}
\arguments{
\item{sample}{Anything that \code{\link{simulate_fuzzy}} or \code{read_fuzzy_csv} returns, a tidy
  data frame, or a column of fuzzy numbers.}
\item{value}{The list of numbers that goes beside the originals.}
\item{increases}{Whether the outer columns hold the arms' lengths.}
\item{path}{The file.}
\item{by}{The columns that name groups, where ids repeat across them.}
}
\value{
In turn: a list of FuzzyNumbers objects; a list of \code{original} and \code{value}; a list of data
frames; a matrix with a row of four ends, for trapezoids alone; an array of cuts; and a sample for
those five. SAFD and FuzzyStatTra assume even levels, so draw for them with \code{alphas = 101}.
}
\examples{
ends <- rbind(c(0, 1, 2, 4), c(1, 2, 2, 3))
as_safd(ends)
as_trapezoid_matrix(as_safd(ends), increases = TRUE)
}
