# What this package and the Python package's bridge both need of R's session.

restore_stream <- function(stream) {
  if (!is.null(stream)) {
    assign(".Random.seed", stream, envir = globalenv())
  } else if (exists(".Random.seed", envir = globalenv(), inherits = FALSE)) {
    rm(".Random.seed", envir = globalenv())
  }
}

# Given the data itself, a test would spend most of its time turning that into a title.
.call_on_symbols <- function(f, arguments) {
  symbols <- lapply(sprintf("argument%d", seq_along(arguments)), as.name)
  holder <- list2env(stats::setNames(arguments, as.character(symbols)), parent = globalenv())
  do.call(f, stats::setNames(symbols, names(arguments)), envir = holder)
}

# An error in the caller's input. `kind` picks the exception where Python is the caller.
refuse <- function(kind, ...) stop(errorCondition(paste0(...), kind = kind, class = "refusal"))

need_packages <- function(packages) {
  for (package in packages) {
    if (requireNamespace(package, quietly = TRUE)) next
    # R leaves out a user's library that was not there when it started.
    own <- path.expand(strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]])
    if (length(find.package(package, own, quiet = TRUE))) .libPaths(c(own, .libPaths()))
    if (!length(find.package(package, quiet = TRUE))) refuse("package", package)
    tryCatch(
      loadNamespace(package),
      error = function(e) refuse("broken", package, " ", conditionMessage(e))
    )
  }
}
