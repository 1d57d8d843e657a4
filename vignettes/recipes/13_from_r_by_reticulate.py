"""
How do I call the package from R?
=================================

Through reticulate. The text below is the R script, and the lines after it run it. Whole numbers
need no ``L``. The ratings are made-up.
"""

# %%
import os
import shutil
import subprocess
import sys

script = """
if (!requireNamespace("reticulate", quietly = TRUE)) {
  cat("SKIPPED this recipe, which needs the R package reticulate.")
  quit()
}
fs <- reticulate::import("pyfuzzysim", convert = FALSE)

ratings <- data.frame(a1 = c(1, 2, 2, 4, 3, 5), a2 = c(2, 3, 4, 5, 4, 6))
ratings <- transform(ratings, a3 = a2 + 0.5, a4 = a2 + 2)
path <- tempfile(fileext = ".csv")
write.csv(ratings, path, row.names = FALSE) # a file needs no conversion, in any reticulate
x <- fs$read_sample(path)

result <- fs$one_sample_test(x, list(0, 1, 2, 3), n_resamples = 999, rng = 1)
print(reticulate::py_to_r(result$pvalue))
print(read.csv(text = reticulate::py_to_r(fs$mean(x)$to_csv(index = FALSE))))
"""

if shutil.which("Rscript"):
    environment = os.environ | {"RETICULATE_PYTHON": sys.executable}
    command = ["Rscript", "-"]
    print(subprocess.check_output(command, input=script, text=True, env=environment))
else:
    print("SKIPPED this recipe, which needs R.")
