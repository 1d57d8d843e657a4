# Print R's library paths, and the version of each package named on the command line.

cat(paste0("library\t", .libPaths(), "\n"), sep = "")
for (package in commandArgs(trailingOnly = TRUE)) {
  loads <- suppressWarnings(requireNamespace(package, quietly = TRUE))
  if (loads) cat(package, "\t", utils::packageDescription(package)$Version, "\n", sep = "")
}
