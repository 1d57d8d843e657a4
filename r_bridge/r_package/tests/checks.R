# Each of these stops where the package does not do what its help says.

library(pyfuzzysim)
stopifnot(!reticulate::py_available())

error_of <- function(code) conditionMessage(tryCatch(code, error = identity))
same <- function(x, y) isTRUE(all.equal(x, y, check.attributes = FALSE))
draw <- function(n, as = "matrix", knots = 0, ...) {
  simulate_fuzzy(n, "N(0,1)", "U(0,1)", "U(0,1)", "U(0,2)", "Exp(1)", knots = knots, as = as, ...)
}
has_fuzzy_numbers <- requireNamespace("FuzzyNumbers", quietly = TRUE)

# The converters need no Python.
ends <- rbind(c(0, 1, 2, 4), c(1, 2, 2, 3))
stopifnot(
  same(as_trapezoid_matrix(as_safd(ends)), ends),
  same(as_trapezoid_matrix(ends, increases = TRUE)[1, ], c(1, 1, 2, 2)),
  grepl("must nest", error_of(as_safd(ends[, 4:1]))),
  !reticulate::py_available()
)

# Every form can be subset.
x <- draw(30, seed = 1)
sample <- draw(30, "sample", seed = 1)
stopifnot(
  length(sample) == 30,
  same(as_trapezoid_matrix(sample[3:5]), x[3:5, ]),
  same(as_trapezoid_matrix(sample[-1][[1]]), x[2, , drop = FALSE]),
  grepl("among the 30", error_of(sample[31])),
  grepl("only trapezoids", error_of(draw(3, knots = 2))),
  all(simulate_fuzzy(20, c(7, 7.5, 9), 0, 0, 0, 0, knots = 0, as = "matrix") >= 7)
)

# On crisp numbers, the Wald test of one sample is Student's.
values <- c(1.2, 3.4, 2.2, 5.1, 4.4, 2.9)
test <- fuzzy$one_sample_test(matrix(values, 6, 4), 2, method = "wald")
stopifnot(
  same(test$pvalue, t.test(values, mu = 2)$p.value),
  grepl("One-sample Wald test", format(test)),
  "pvalue" %in% names(test),
  is.data.frame(test$differences),
  same(unserialize(serialize(test, NULL))$pvalue, test$pvalue)
)

# set.seed and seed decide a result.
pvalue <- function(...) fuzzy$two_sample_test(x, x + 0.3, n_resamples = 999, ...)$pvalue
seeded <- function(seed) {
  set.seed(seed)
  pvalue()
}
stopifnot(seeded(1) == seeded(1), seeded(1) != seeded(2), pvalue(seed = 3) == pvalue(rng = 3))

# Tables go in and come out.
table <- data.frame(x, arm = factor(rep(c("b", "a"), 15), c("b", "a")))
means <- fuzzy$describe(table, by = "arm")
stopifnot(
  identical(as.character(means$arm), c("b", "a")),
  same(means$expected_value, c(tapply(rowMeans(x), table$arm, mean))),
  same(as_trapezoid_matrix(means[2, "mean"])[1, ], colMeans(x[table$arm == "a", ])),
  same(as_trapezoid_matrix(fuzzy$mean(x))[1, ], colMeans(x)),
  same(fuzzy$to_trapezoids(sample)$a3, x[, 3])
)
survey <- fuzzy$make_survey(40, seed = 1)
stopifnot(fuzzy$describe(survey[1:30, ])$missing == colSums(is.na(survey[1:30, paste0("q", 1:5)])))

# A vector gives each number its group, cluster or weight.
by_vector <- fuzzy$describe(x, by = table$arm)
school <- rep(1:10, each = 3)
clustered <- fuzzy$one_sample_test(matrix(x[, 1], 30, 4), 0, cluster = school)
stopifnot(
  same(by_vector$expected_value, means$expected_value),
  same(fuzzy$describe(table, by = c(table$arm))$expected_value, means$expected_value),
  same(clustered$pvalue, t.test(tapply(x[, 1], school, mean))$p.value),
  same(as_trapezoid_matrix(fuzzy$mean(x, weights = 1:30))[1, ], apply(x, 2, weighted.mean, 1:30)),
  grepl("each of the 30 numbers; got 29", error_of(fuzzy$describe(x, by = school[-1])))
)

# A row of NA is a missing answer, also under the names that FuzzyStatTra's data sets have.
gaps <- rbind(x[1:4, ], NA)
named <- stats::setNames(as.data.frame(gaps), c("inf0", "inf1", "sup1", "sup0"))
stopifnot(
  same(fuzzy$describe(gaps)[c("missing", "expected_value")], list(1, mean(x[1:4, ]))),
  identical(fuzzy$describe(named), fuzzy$describe(gaps)),
  fuzzy$describe(data.frame(q = I(gaps)))$missing == 1
)

# The converters get a matrix as it is.
increases <- cbind(x[, 2] - x[, 1], x[, 2:3], x[, 4] - x[, 3])
stopifnot(
  same(as_trapezoid_matrix(fuzzy$from_trapezoids(unname(increases), increases = TRUE)), x),
  same(as_trapezoid_matrix(fuzzy$to_fuzzy(x[1:4, ])), x[1:4, ]),
  grepl("formula must be text", error_of(fuzzy$lm(y ~ arm, table)))
)

# Errors and warnings are conditions.
failure <- tryCatch(fuzzy$two_sample_test(x, x, theta = -1), pyfuzzysim_error = identity)
tied <- matrix(c(1, 1, 1, 2), 4, 4)
doubt <- tryCatch(fuzzy$one_sample_test(tied, 5, seed = 1), pyfuzzysim_warning = identity)
stopifnot(
  inherits(failure, "ValueError"), grepl("^theta must", conditionMessage(failure)),
  grepl("tied", conditionMessage(doubt)), grepl("two_sample_test", error_of(fuzzy$two_sample))
)

# A study seeds R's functions, keeps their data, and leaves R's stream alone.
generate <- function(n, shift) list(draw(n), draw(n) + shift)
methods <- list(
  Welch = function(x, y) t.test(rowMeans(x), rowMeans(y)),
  noise = function(x, y) c(estimate = runif(1), is_matrix = is.matrix(y)),
  ours = fuzzy$two_sample_test,
  fails = function(x, y, shift) if (x[1] > -1) stop("too far") else 0
)
run <- function() {
  grid <- list(n = 12, shift = c(0, 3))
  suppressWarnings(fuzzy$study(generate, methods, grid, replications = 8, progress = FALSE, seed = 1))
}
stream <- .Random.seed
rows <- run()$replicates
summary <- run()$summary()
stopifnot(
  identical(stream, .Random.seed), identical(rows, run()$replicates),
  length(unique(rows$estimate[rows$method == "noise"])) == 8,
  all(rows$is_matrix == 1, na.rm = TRUE), any(grepl("too far", rows$error)),
  summary$rejection_rate[summary$shift == 3 & summary$method %in% c("Welch", "ours")] == 1,
  grepl("n_jobs must be 1", error_of(fuzzy$study(generate, methods, n_jobs = 2)))
)

# An R test in a power study gets the form of the population.
by_rows <- function(x, y) t.test(rowMeans(x), rowMeans(y))$p.value
power <- fuzzy$power_study(x, n = 20, shift = 5, test = by_rows, replications = 5, progress = FALSE)
stopifnot(power$rejections == 5)

if (has_fuzzy_numbers) {
  curves <- draw(30, "fuzzy_numbers", knots = 3, seed = 1)
  simres <- draw(30, "simres", seed = 1)
  model <- fuzzy$RandomLRFI("N(0,1)", "U(0,1)", "U(0,1)", "U(0,2)", "Exp(1)")
  first <- function(x) FuzzyNumbers::expectedValue(x[[1]])
  study <- fuzzy$study(model$sample, list(first = first), list(n = 2), replications = 3, progress = FALSE)
  stopifnot(
    same(fuzzy$characteristics(curves)$expected_value, sapply(curves, FuzzyNumbers::expectedValue)),
    same(as_trapezoid_matrix(simres[2:3]), x[2:3, ]),
    same(fuzzy$characteristics(simres$value[4:5])$expected_value, rowMeans(x[4:5, ])),
    same(as_safd(model$sample_piecewise(30, 3, seed = 1)), as_safd(curves)),
    same(study$replicates$estimate[1], fuzzy$characteristics(study$data(0))$expected_value[1])
  )
}

# Forked workers give what this process gives, and their results outlive them.
if (.Platform$OS.type == "unix") {
  one <- function(seed) fuzzy$two_sample_test(draw(20, seed = seed), x, seed = seed)
  pvalues <- function(results) vapply(results, function(each) each$pvalue, 0)
  forked <- parallel::mclapply(1:6, one, mc.cores = 2)
  stopifnot(identical(pvalues(forked), pvalues(lapply(1:6, one))))
}
