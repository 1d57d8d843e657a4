# Run a call so that R is left as it was found, and all that the call says is handed back.

as_guest <- function(f, arguments, packages, seed) {
  stream <- globalenv()$.Random.seed
  # With no seed the call draws from R's own stream, and so moves it on.
  if (!is.null(seed) || is.null(stream)) on.exit(restore_stream(stream))
  said <- list(warnings = character(), error = character())
  printed <- utils::capture.output(value <- tryCatch(
    withCallingHandlers(
      {
        need_packages(packages)
        if (!is.null(seed)) set.seed(seed)
        do.call(f, arguments, quote = TRUE)
      },
      warning = function(w) {
        said$warnings <<- union(said$warnings, conditionMessage(w))
        invokeRestart("muffleWarning")
      },
      message = function(m) invokeRestart("muffleMessage")
    ),
    error = function(e) {
      said$error <<- c(if (inherits(e, "refusal")) e$kind else "r", conditionMessage(e))
      NULL
    }
  ))
  # SAFD prints its errors and returns nothing.
  if (is.null(value) && !length(said$error) && length(printed)) {
    said$error <- c("r", paste(printed, collapse = " "))
  }
  list(value, said)
}

restore_stream <- function(stream) {
  if (!is.null(stream)) {
    assign(".Random.seed", stream, envir = globalenv())
  } else if (exists(".Random.seed", envir = globalenv(), inherits = FALSE)) {
    rm(".Random.seed", envir = globalenv())
  }
}

# An error in the caller's input. `kind` picks the Python exception.
refuse <- function(kind, ...) stop(errorCondition(paste0(...), kind = kind, class = "refusal"))

need_packages <- function(packages) {
  for (package in packages) {
    if (!requireNamespace(package, quietly = TRUE)) refuse("package", package)
  }
}
