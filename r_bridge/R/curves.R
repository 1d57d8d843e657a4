# FuzzyNumber objects with the exact arms of a model, as plain R closures.

as_curved_numbers <- function(sample, left_arm, right_arm) {
  top <- length(sample$alpha)
  distributions <- list(left_distribution = distribution_functions(left_arm$distribution), right_distribution = distribution_functions(right_arm$distribution))
  shared <- list2env(distributions, parent = .curve_tools)
  left <- sample$lower[top, ] - sample$lower[1, ]
  right <- sample$upper[1, ] - sample$upper[top, ]
  values <- .fill_copies(sample, FuzzyNumbers::FuzzyNumber(0, 0, 0, 0), function(i) {
    own <- list(
      left = c(spread = left[i], chance = left_arm$chance[i]),
      right = c(spread = right[i], chance = right_arm$chance[i])
    )
    .bind_shapes(.curve_shapes, own, shared)
  })
  attr(values, "alpha") <- sample$alpha
  attr(values, "polygons") <- sample[c("lower", "upper")] # for a reader with no R to run the curves
  values
}

# Returns an environment with the distribution's functions p and q. The numbers of a sample share it.
distribution_functions <- function(distribution) {
  if (is.null(distribution$family)) {
    tools <- .self_contained(.tabled_distribution)
    return(list2env(lapply(distribution, .hermite), tools))
  }
  standard <- .other_standards[[distribution$family]]
  if (is.null(standard)) standard <- .standard_of_stats
  tools <- .self_contained(c(.placed_distribution, standard))
  list2env(distribution[c("family", "shapes", "loc", "scale")], tools)
}

.hermite <- function(table) list(curve = do.call(stats::splinefunH, table), ends = range(table$x))

.tabled_distribution <- list(
  look_up = function(table, at) table$curve(pmin(pmax(at, table$ends[1]), table$ends[2])),
  p = function(x) look_up(cdf, log(x)),
  q = function(p) look_up(quantile, stats::qlogis(p))
)

.placed_distribution <- list(
  p = function(x) standard_p((x - loc) / scale),
  q = function(p) loc + scale * standard_q(p)
)

.standard_of_stats <- list(
  of_stats = function(prefix, value) {
    do.call(getExportedValue("stats", paste0(prefix, family)), c(list(value), shapes))
  },
  standard_p = function(x) of_stats("p", x),
  standard_q = function(p) of_stats("q", p)
)

# The families that stats lacks, or whose first parameter there is no shape.
.other_standards <- list(
  lnorm = list(
    standard_p = function(x) stats::plnorm(x, 0, shapes),
    standard_q = function(p) stats::qlnorm(p, 0, shapes)
  ),
  halfnorm = list(
    standard_p = function(x) stats::pchisq(pmax(x, 0)^2, 1),
    standard_q = function(p) sqrt(stats::qchisq(p, 1))
  )
)

# Both take and give shares of the spread, measured outward from the core. FuzzyNumbers needs
# them inside [0, 1] exactly. An arm with no length has no shape, and is given a straight one.
.curve_tools <- .self_contained(list(
  in_unit = function(value, at) ifelse(at <= 0, 1, ifelse(at >= 1, 0, pmin(pmax(value, 0), 1))),
  reach = function(distribution, arm, alpha) {
    if (arm[["chance"]] == 0) return(1 - alpha)
    in_unit(distribution$q((1 - alpha) * arm[["chance"]]) / arm[["spread"]], alpha)
  },
  height = function(distribution, arm, share) {
    if (arm[["chance"]] == 0) return(1 - share)
    in_unit(1 - distribution$p(share * arm[["spread"]]) / arm[["chance"]], share)
  }
))

.curve_shapes <- list(
  lower = function(alpha) 1 - reach(left_distribution, left, alpha),
  upper = function(alpha) reach(right_distribution, right, alpha),
  left = function(x) height(left_distribution, left, 1 - x),
  right = function(x) height(right_distribution, right, x)
)
