"""Plain R draws samples through the command, and the manual's page on it runs."""

import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import r_bridge
from r_bridge.runtime.discovery import rscript
from tests.helpers import MODEL

pytestmark = pytest.mark.r("FuzzyNumbers")
PAGE = (Path(__file__).parents[2] / "docs/calling-from-r.md").read_text("utf-8")
BLOCKS = re.findall(r"```r\n(.*?)```", PAGE, re.DOTALL)
START = """
source(system2("pyfuzzysim", "--r-script", stdout = TRUE))
draw <- function(n, ...) simulate_fuzzy(n, "N(0,1)", "U(0,1)", "U(0,1)", "U(0,2)", "Exp(1)", ...)
"""


def run_r(code, folder):
    (folder / "script.R").write_text(code, "utf-8")
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "RETICULATE_PYTHON": sys.executable}
    command = [rscript(), "script.R"]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=False)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.decode()


def test_r_gets_the_generators_numbers_and_set_seed_decides_them(tmp_path):
    code = """
    set.seed(7); seed <- sample.int(.Machine$integer.max, 1); cat(seed)
    set.seed(7); saveRDS(draw(3, knots = 2), "knots.rds")
    matrix <- matrix(1 / 3, 5, 5); diag(matrix) <- 1
    limit <- draw(3, alphas = c(0, 0.1, 1), bounds = c(-Inf, 1), correlation = matrix,
                  seed = 1e5, as = "simres")
    stopifnot(identical(names(limit), c("original", "value")))
    saveRDS(limit, "limit.rds")
    """
    seed = int(run_r(START + code, tmp_path))
    assert r_bridge.read_rds(tmp_path / "knots.rds").equals(MODEL.sample_piecewise(3, 2, rng=seed))
    model = MODEL.replace(bounds=(-np.inf, 1), correlation=np.where(np.eye(5), 1, 1 / 3))
    expected = model.sample(3, [0, 0.1, 1], rng=10**5)
    assert r_bridge.read_rds(tmp_path / "limit.rds").equals(expected)


def test_text_is_never_shell_code_and_mistakes_are_errors_of_r(tmp_path):
    code = """
    say <- function(call) cat(tryCatch(call, error = conditionMessage), "\\n")
    say(simulate_fuzzy(2, "'; touch a; $(touch b) `touch c`", 0, 0, 0, 0))
    say(draw(2, knots = "1; touch d"))
    say(simulate_fuzzy(2, c(1, 2), 0, 0, 0, 0))
    say(draw(0))
    say(draw(2, command = "no-such-program"))
    """
    starts = [" ".join(line.split()[:3]) for line in run_r(START + code, tmp_path).splitlines()]
    assert starts == [
        *("original must be", "knots: invalid int", "original must be"),
        *("n must be", "command must be"),
    ]
    assert [path.name for path in tmp_path.iterdir()] == ["script.R"]


@pytest.mark.r("FuzzyNumbers", "FuzzyResampling", "FuzzySimRes")
def test_the_pages_plain_r_runs(tmp_path):
    code = "".join(block for block in BLOCKS if "reticulate" not in block)
    checks = "stopifnot(length(x) == 50, pvalue < 0.05, abs(estimate$value) < 1); cat('done')"
    assert run_r(code + checks, tmp_path).endswith("done")


def test_the_pages_reticulate_runs(tmp_path):
    if run_r('cat(nzchar(system.file(package = "reticulate")))', tmp_path) == "FALSE":
        pytest.skip("needs the R package reticulate")
    code = "".join(block for block in BLOCKS if "reticulate" in block)
    checks = "stopifnot(rates$rejection_rate[2] > rates$rejection_rate[1] + 0.5); cat('done')"
    assert run_r(code + checks, tmp_path).endswith("done")
