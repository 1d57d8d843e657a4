# Print R's library paths, and for each package named on the command line its version, or why it
# does not load.

say <- function(...) cat("\n", paste(..., sep = "\t", collapse = "\n"), "\n", sep = "")

say("library", seq_along(.libPaths()), .libPaths())
for (package in commandArgs(trailingOnly = TRUE)) {
  loaded <- tryCatch(suppressWarnings(loadNamespace(package)), error = conditionMessage)
  if (is.environment(loaded)) {
    say("version", package, utils::packageDescription(package)$Version)
  } else if (length(find.package(package, quiet = TRUE))) {
    say("fault", package, gsub("\\s+", " ", loaded))
  }
}
