# A power study as it is written with FuzzySimRes and FuzzyResampling, and then with one line
# changed, and then with two. The argument is the count of replications.

library(pyfuzzysim)
replications <- as.numeric(c(commandArgs(TRUE), 20)[1])

timed <- function(title, count, power) {
  seconds <- system.time(force(power))[["elapsed"]]
  cat(sprintf("%-22s power %.2f, %8.2f ms a replication\n", title, power, 1000 * seconds / count))
}
loop <- function(draw, test) {
  set.seed(1)
  mean(replicate(replications, test(draw(20), draw(20) + 0.8) <= 0.05))
}

their_draw <- function(n) {
  drawn <- FuzzySimRes::SimulateSample(
    n, "rnorm", list(0, 1), "runif", list(0, 1), "runif", list(0, 2), "rexp", list(1),
    type = "trapezoidal"
  )
  as_trapezoid_matrix(drawn)
}
our_draw <- function(n) {
  simulate_fuzzy(n, "N(0,1)", "U(0,1)", "U(0,1)", "U(0,2)", "Exp(1)", knots = 0, as = "matrix")
}
their_test <- function(x, y) FuzzyResampling::TwoSampleCTest(x, y, numberOfSamples = 199)
our_test <- function(x, y) fuzzy$two_sample_test(x, y, n_resamples = 199)$pvalue

# Python starts once, and the packages load once. That is left out of the times.
invisible(c(our_test(our_draw(20), our_draw(20)), their_test(their_draw(20), their_draw(20))))

timed("All in R", replications, loop(their_draw, their_test))
timed("Our draw", replications, loop(our_draw, their_test))
timed("Our draw and test", replications, suppressWarnings(loop(our_draw, our_test)))

# A whole study needs no loop, and its replications share their work.
model <- fuzzy$RandomLRFI("N(0,1)", "U(0,1)", "U(0,1)", "U(0,2)", "Exp(1)")
timed("power_study", 100 * replications, fuzzy$power_study(
  model,
  n = 20, shift = 0.8, test = "two_sample", knots = 0, n_resamples = 199,
  replications = 100 * replications, progress = FALSE, seed = 1
)$rejection_rate)

for (draw in c("their_draw", "our_draw")) {
  seconds <- system.time(replicate(5 * replications, get(draw)(20)))[["elapsed"]]
  cat(sprintf("%-22s %8.2f ms for 20 numbers\n", draw, 1000 * seconds / (5 * replications)))
}
