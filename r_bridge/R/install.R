# Install packages into the user's library: install.R SECONDS REPOSITORY PACKAGE...
# A repository of "-" stands for the one that R is configured with. The exit status is 2 if
# it does not offer them all.

arguments <- commandArgs(trailingOnly = TRUE)
packages <- arguments[-(1:2)]
options(timeout = as.integer(arguments[1]))
repos <- if (arguments[2] == "-") getOption("repos") else arguments[2]
repos[repos == "@CRAN@"] <- utils::getCRANmirrors(local.only = TRUE)$URL[1]

offered <- tryCatch(
  suppressWarnings(rownames(utils::available.packages(repos = repos))),
  error = function(e) NULL
)
if (length(absent <- setdiff(packages, offered))) {
  fault <- if (length(offered)) "does not offer" else "cannot be reached, or is empty, for"
  message("The repository ", toString(repos), " ", fault, " ", toString(absent), ".")
}
if (length(wanted <- intersect(packages, offered))) {
  user_library <- path.expand(strsplit(Sys.getenv("R_LIBS_USER"), .Platform$path.sep)[[1]][1])
  dir.create(user_library, recursive = TRUE, showWarnings = FALSE)
  .libPaths(c(user_library, .libPaths()))
  options(timeout = max(getOption("timeout"), 120)) # it answers, so allow for slow downloads
  logs <- tempfile()
  utils::install.packages(wanted, user_library, repos, quiet = TRUE, keep_outputs = logs)
  for (log in lapply(list.files(logs, full.names = TRUE), readLines)) {
    if (any(startsWith(log, "ERROR"))) message(paste(utils::tail(log, 20), collapse = "\n"))
  }
}
quit(status = if (length(absent)) 2 else 0)
