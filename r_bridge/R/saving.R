# Save a drawn sample for the command.
# The arguments are the R package's code, the sample, the file to write, and the form.

# Read the .npy file of the command: a header, and then the frame's five columns, row after row.
.read_drawn <- function(path) {
  file <- file(path, "rb")
  on.exit(close(file))
  readBin(file, "raw", 8) # the format's name and version
  readBin(file, "raw", readBin(file, "integer", size = 2, signed = FALSE, endian = "little"))
  values <- readBin(file, "double", file.size(path) / 8, endian = "little")
  frame <- matrix(values, 5, dimnames = list(c("sample_id", "alpha", "lower", "upper", "original")))
  starts <- which(frame["alpha", ] == 0)
  top <- ncol(frame) / length(starts)
  list(
    alpha = unname(frame["alpha", seq_len(top)]),
    lower = matrix(frame["lower", ], top),
    upper = matrix(frame["upper", ], top),
    numbers = list2DF(list(
      sample_id = as.integer(frame["sample_id", starts]),
      original = unname(frame["original", starts])
    )),
    by = character()
  )
}

arguments <- commandArgs(TRUE)
for (script in c("converters.R", "samples.R")) source(file.path(arguments[1], script))
convert <- if (arguments[4] == "matrix") as_trapezoid_matrix else as_fuzzy_numbers
saveRDS(convert(.read_drawn(arguments[2])), arguments[3])
invisible(readRDS(arguments[3])) # R does not report a full disk
