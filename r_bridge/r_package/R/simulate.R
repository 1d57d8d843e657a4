simulate_fuzzy <- function(n, original, core_left, core_right, spread_left, spread_right,
                           knots = NULL, alphas = NULL, bounds = NULL, correlation = NULL,
                           as = c("fuzzy_numbers", "simres", "sample", "matrix"),
                           seed = sample.int(.Machine$integer.max, 1),
                           command = getOption("pyfuzzysim.command", "pyfuzzysim")) {
  as <- match.arg(as)
  if (!is.numeric(n) || length(n) != 1 || !isTRUE(n >= 1)) {
    stop("n must be one number of at least 1; got ", deparse(n)[1], ".", call. = FALSE)
  }
  .host(command)
  parts <- list(original, core_left, core_right, spread_left, spread_right)
  arguments <- c(parts, list(
    n = n, knots = knots, alphas = alphas, bounds = bounds, correlation = correlation, seed = seed
  ))
  sample <- .request("simulate", NULL, arguments)
  switch(as,
    fuzzy_numbers = as_fuzzy_numbers(sample),
    simres = structure(as_simres(sample), class = "fuzzy_simres"),
    sample = sample,
    matrix = as_trapezoid_matrix(sample)
  )
}
