# Build the objects of R's fuzzy packages, in plain R. The Python package's bridge uses these too.
#
# A sample is a list of `alpha` (the levels), `lower` and `upper` (a row a level, a column a
# number), `numbers` (a data frame of ids, originals and labels) and `by` (the group columns).

as_fuzzy_numbers <- function(sample) {
  sample <- .as_sample(sample)
  top <- length(sample$alpha)
  if (top == 2) {
    return(.fill_copies(sample, FuzzyNumbers::TrapezoidalFuzzyNumber(0, 0, 0, 0), function(i) NULL))
  }
  inner <- 2:(top - 1)
  template <- FuzzyNumbers::PiecewiseLinearFuzzyNumber(
    0, 1, 2, 3,
    knot.n = top - 2, knot.alpha = sample$alpha[inner],
    knot.left = rep(1, top - 2), knot.right = rep(2, top - 2)
  )
  left <- .share_of_arm(sample$lower, sample$alpha)
  right <- .share_of_arm(sample$upper, sample$alpha)
  shared <- list2env(list(levels = sample$alpha), parent = .polygon_tools)
  .fill_copies(sample, template, function(i) {
    c(
      list(knot.left = sample$lower[inner, i], knot.right = sample$upper[rev(inner), i]),
      .bind_shapes(.polygon_shapes, list(left = left[, i], right = right[, i]), shared)
    )
  })
}

as_simres <- function(sample, value = as_fuzzy_numbers(sample)) {
  original <- .as_sample(sample)$numbers[["original"]]
  list(original = if (is.null(original)) rep(NA_real_, length(value)) else original, value = value)
}

as_safd <- function(sample) {
  sample <- .as_sample(sample)
  alpha <- c(sample$alpha, rev(sample$alpha))
  outline <- rbind(sample$lower, sample$upper[rev(seq_along(sample$alpha)), , drop = FALSE])
  table_of <- function(i) list2DF(list(x = outline[, i], alpha = alpha))
  .with_identity(lapply(seq_len(ncol(outline)), table_of), sample)
}

as_trapezoid_matrix <- function(sample, increases = FALSE) {
  sample <- .as_sample(sample)
  top <- length(sample$alpha)
  alpha <- sample$alpha
  bend <- function(arm) abs(arm - outer(1 - alpha, arm[1, ]) - outer(alpha, arm[top, ]))
  if (any(pmax(bend(sample$lower), bend(sample$upper)) > rep(.rounding(sample), each = top))) {
    stop("sample must hold only trapezoids; got curved numbers. Use as_fuzzy_numbers or as_safd.")
  }
  ends <- cbind(
    a1 = sample$lower[1, ], a2 = sample$lower[top, ],
    a3 = sample$upper[top, ], a4 = sample$upper[1, ]
  )
  if (increases) {
    ends[, c(1, 4)] <- ends[, c(2, 4)] - ends[, c(1, 3)]
    colnames(ends)[c(1, 4)] <- c("left_increase", "right_increase")
  }
  rownames(ends) <- .number_names(sample)
  ends
}

as_levels_array <- function(sample) {
  sample <- .as_sample(sample)
  shape <- dim(sample$lower)
  values <- rbind(matrix(sample$alpha, shape[1], shape[2]), sample$lower, sample$upper)
  names <- list(NULL, c("alpha", "lower", "upper"), .number_names(sample))
  array(values, c(shape[1], 3, shape[2]), names)
}

read_fuzzy_csv <- function(path, by = character()) {
  text <- utils::read.csv(
    path,
    colClasses = "character", check.names = FALSE, na.strings = "", encoding = "UTF-8"
  )
  .with_class(.of_text(text[nzchar(names(text))], by, "path")) # a saved index has no name
}

# The sample in a tidy table of text.
.of_text <- function(text, by, name) {
  is_cuts <- all(c("lower", "upper") %in% names(text))
  layout <- c("alpha", if (is_cuts) c("lower", "upper") else c("side", "x"))
  if (length(absent <- setdiff(c("sample_id", layout, by), names(text)))) {
    stop(name, " must hold a tidy frame; it lacks the columns ", toString(absent), ".")
  }
  keys <- lapply(text[c(by, "sample_id")], .natural_rank)
  rows <- unname(split(seq_len(nrow(text)), rev(keys), drop = TRUE))
  alpha <- as.numeric(text$alpha)
  if (anyNA(text[c("sample_id", layout, by)]) || !isTRUE(all(alpha >= 0 & alpha <= 1))) {
    stop(name, " must have no missing values, and levels in [0, 1].")
  }
  levels <- sort(unique(c(0, alpha, 1)))
  arm <- function(column, side) {
    x <- as.numeric(text[[if (is_cuts) column else "x"]])
    vapply(rows, function(own) {
      id <- text$sample_id[own[1]]
      if (!is_cuts) own <- own[text$side[own] == side]
      if (anyDuplicated(alpha[own])) stop("ids collide at ", id, ": name the groups in by.")
      if (!all(0:1 %in% alpha[own])) stop("sample_id ", id, " must have the levels 0 and 1.")
      stats::approx(alpha[own], x[own], levels)$y
    }, levels)
  }
  others <- text[setdiff(names(text), c(layout, if (!is_cuts) "knot"))]
  first <- vapply(rows, min, 0L)
  is_label <- function(x) identical(x[unlist(rows)], rep(x[first], lengths(rows)))
  numbers <- list2DF(lapply(Filter(is_label, others)[first, , drop = FALSE], .typed))
  .nested(list(
    alpha = levels, lower = arm("lower", "left"), upper = arm("upper", "right"),
    numbers = numbers, by = by
  ))
}

# Numbers rise by value, and in text "X2" comes before "X10", as in pyfuzzysim.
.natural_rank <- function(text) {
  key <- .typed(text)
  if (is.character(key)) {
    padded <- gsub("([0-9]+)", paste0(strrep("0", 20), "\\1"), key)
    key <- gsub("0*([0-9]{20})", "\\1", padded)
  }
  match(text, unique(text[order(key, text, method = "radix")]))
}

# Codes such as 007, T and NA stay text.
.typed <- function(text) {
  is_number <- grepl("^-?(0|[1-9][0-9]{0,14})([.][0-9]+)?(e[+-][0-9]+)?$", text) | is.na(text)
  if (all(text %in% c("True", "False", NA))) {
    text == "True"
  } else if (all(is_number)) {
    utils::type.convert(text, as.is = TRUE)
  } else {
    text
  }
}

.rounding <- function(sample) 1e-13 * pmax(abs(sample$lower[1, ]), abs(sample$upper[1, ]))

.nested <- function(sample) {
  top <- length(sample$alpha)
  outline <- rbind(sample$lower, sample$upper[top:1, , drop = FALSE])
  straight <- array(apply(outline, 2, cummax), dim(outline))
  steps_back <- colSums(straight - outline > rep(.rounding(sample), each = 2 * top)) > 0
  if (any(steps_back)) {
    stop("cuts must nest; those of ", .number_names(sample)[steps_back][1], " do not.")
  }
  sample$lower <- straight[1:top, , drop = FALSE]
  sample$upper <- straight[(2 * top):(top + 1), , drop = FALSE]
  sample
}

.number_names <- function(sample) {
  # as.character() would write 100000 as 1e+05.
  as_text <- function(x) {
    if (is.numeric(x) && all(x == round(x))) sprintf("%.0f", x) else as.character(x)
  }
  keys <- lapply(sample$numbers[c(sample$by, "sample_id")], as_text)
  make.unique(do.call(paste, c(unname(keys), sep = ".")))
}

# A list has only names, so ids, originals and labels travel in the attribute "numbers".
.with_identity <- function(values, sample) {
  names(values) <- .number_names(sample)
  attr(values, "numbers") <- structure(sample$numbers, row.names = names(values))
  values
}

# The constructors of FuzzyNumbers take about a millisecond a number, mostly to check what is
# known to hold here. Filling the slots of a copy is far faster.
.fill_copies <- function(sample, template, further_slots) {
  top <- length(sample$alpha)
  lower <- sample$lower
  upper <- sample$upper
  slots <- attributes(template)
  values <- lapply(seq_len(ncol(lower)), function(i) {
    own <- c(
      list(a1 = lower[1, i], a2 = lower[top, i], a3 = upper[top, i], a4 = upper[1, i]),
      further_slots(i)
    )
    slots[names(own)] <- own
    attributes(template) <- slots
    template
  })
  .with_identity(values, sample)
}

# How far each knot has come from the support toward the core, from 0 to 1.
.share_of_arm <- function(arm, alpha) {
  start <- rep(arm[1, ], each = nrow(arm))
  share <- (arm - start) / (rep(arm[nrow(arm), ], each = nrow(arm)) - start)
  is_vertical <- is.nan(share)
  share[is_vertical] <- alpha[row(share)[is_vertical]]
  share
}

# Each number's functions see its own values and what all numbers share, and nothing else, so
# that saving one number does not save the sample.
.bind_shapes <- function(shapes, own, shared) {
  lapply(shapes, `environment<-`, list2env(own, parent = shared, hash = FALSE))
}

.self_contained <- function(functions, parent = baseenv()) {
  tools <- new.env(parent = parent)
  list2env(lapply(lapply(functions, utils::removeSource), `environment<-`, tools), tools)
}

.polygon_tools <- .self_contained(list(
  along = function(from, to, at) pmin(stats::approx(from, to, at, ties = "ordered")$y, 1)
))

.polygon_shapes <- lapply(list(
  lower = function(alpha) along(levels, left, alpha),
  upper = function(alpha) 1 - along(levels, right, alpha),
  left = function(x) along(left, levels, x),
  right = function(x) along(right, levels, 1 - x)
), utils::removeSource)
