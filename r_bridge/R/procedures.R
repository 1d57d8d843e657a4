# Calls into FuzzyResampling, SAFD and FuzzySimRes, as an R user would type them.

resampling_test <- function(samples, mu0, method, theta, count) {
  ends <- lapply(samples, function(sample) unname(as_trapezoid_matrix(sample)))
  if (is.null(mu0)) {
    FuzzyResampling::TwoSampleCTest(ends[[1]], ends[[2]], count, theta, method)
  } else {
    FuzzyResampling::OneSampleCTest(ends[[1]], c(as_trapezoid_matrix(mu0)), count, theta, method)
  }
}

safd_test <- function(samples, mu0, by_groups, theta, count) {
  tables <- lapply(samples, function(sample) unname(c(as_safd(sample))))
  with_printed_faults("SAFD", if (by_groups) {
    SAFD::btestk.mean(tables, seq_along(tables), theta, count, pic = 0)
  } else if (is.null(mu0)) {
    SAFD::btest2.mean(tables[[1]], tables[[2]], theta, count, pic = 0)
  } else {
    SAFD::btest1.mean(tables[[1]], as_safd(mu0)[[1]], theta, count, pic = 0)
  })
}

resample_ends <- function(sample, method, size) {
  drawn <- getExportedValue("FuzzyResampling", method)(unname(as_trapezoid_matrix(sample)), size)
  as.numeric(drawn)
}

# FuzzySimRes wants a sample of one as the bare number.
simres_numbers <- function(sample) {
  values <- as_fuzzy_numbers(sample)
  if (length(values) == 1) values[[1]] else c(values)
}

epistemic_pvalue <- function(x, y, distribution, options) {
  samples <- list(sample1 = simres_numbers(x), sample2 = if (!is.null(y)) simres_numbers(y))
  if (!is.null(distribution)) options$y <- distribution_functions(distribution)$p
  do.call(FuzzySimRes::EpistemicTest, c(samples, options))
}
