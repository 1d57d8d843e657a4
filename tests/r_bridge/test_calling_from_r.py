"""The R package, installed outside the checkout as the manual says."""

import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

import r_bridge
from r_bridge.runtime import environment
from r_bridge.runtime.discovery import rscript
from tests.helpers import MODEL

pytestmark = pytest.mark.r("FuzzyNumbers", "reticulate")
ROOT = Path(__file__).parents[2]
INSTALL, *BLOCKS = re.findall(
    r"```r\n(.*?)```", (ROOT / "docs/coming-from-r.md").read_text("utf-8"), re.DOTALL
)
START = """
library(pyfuzzysim)
draw <- function(n, ...) simulate_fuzzy(n, "N(0,1)", "U(0,1)", "U(0,1)", "U(0,2)", "Exp(1)", ...)
"""


@pytest.fixture(scope="module")
def variables(tmp_path_factory):
    """Install the package in a library of its own, and return the environment that has it."""
    library = tmp_path_factory.mktemp("library")
    found = {name: value for name, value in os.environ.items() if name != "RETICULATE_PYTHON"}
    found["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), found["PATH"]])
    found["R_LIBS"] = os.pathsep.join([str(library), found.get("R_LIBS", "")])
    subprocess.run([rscript(), "-e", INSTALL], env=found, check=True, capture_output=True)
    assert (library / "pyfuzzysim").is_dir()
    return found


@pytest.fixture
def run_r(variables, tmp_path):
    def run(code, *arguments):
        (tmp_path / "script.R").write_text(code, "utf-8")
        command = [rscript(), "script.R", *arguments]
        done = subprocess.run(
            command, cwd=tmp_path, env=variables, capture_output=True, timeout=300
        )
        assert done.returncode == 0, done.stderr.decode()
        return done.stdout.decode()

    return run


def test_the_packages_own_checks_pass(run_r):
    checks = (environment.R_PACKAGE / "tests/checks.R").read_text("utf-8")
    assert run_r(f"{checks}\ncat('done')").endswith("done")


def test_r_gets_the_generators_numbers_and_set_seed_decides_them(run_r, tmp_path):
    code = """
    set.seed(7); seed <- sample.int(.Machine$integer.max, 1); cat(seed)
    set.seed(7); saveRDS(draw(3, knots = 2), "knots.rds")
    matrix <- matrix(1 / 3, 5, 5); diag(matrix) <- 1
    limit <- draw(3, alphas = c(0, 0.1, 1), bounds = c(-Inf, 1), correlation = matrix,
                  seed = 1e5, as = "simres")
    saveRDS(limit, "limit.rds")
    tryCatch(simulate_fuzzy(2, "__import__('os').mkdir('a')", 0, 0, 0, 0), ValueError = invisible)
    """
    seed = int(run_r(START + code))
    assert r_bridge.read_rds(tmp_path / "knots.rds").equals(MODEL.sample_piecewise(3, 2, rng=seed))
    model = MODEL.replace(bounds=(-np.inf, 1), correlation=np.where(np.eye(5), 1, 1 / 3))
    expected = model.sample(3, [0, 0.1, 1], rng=10**5)
    assert r_bridge.read_rds(tmp_path / "limit.rds").equals(expected)
    assert not (tmp_path / "a").exists()


def test_with_no_python_the_error_says_what_was_tried(run_r):
    said = run_r(
        START + 'tryCatch(draw(2, command = "no-such"), error = function(e) cat(e$message))'
    )
    assert re.search(r"Tried: no-such\..*pip install", said)


@pytest.mark.skipif(sys.platform == "win32", reason="It needs signals.")
def test_a_long_call_can_be_interrupted(variables):
    code = """
    x <- draw(2000, knots = 0, as = "matrix"); test <- fuzzy$two_sample_test; cat("started\\n")
    cat(tryCatch(test(x, x, n_resamples = 1e7)$pvalue, interrupt = function(i) "stopped"), "")
    cat(nrow(draw(3, knots = 0, as = "matrix")))
    """
    with subprocess.Popen(
        [rscript(), "-e", START + code],
        env=variables,
        stdout=subprocess.PIPE,
        # A background job starts with this signal ignored.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            assert process.stdout.readline() == b"started\n"
            time.sleep(1)
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=30)[0].split() == [b"stopped", b"3"]
        finally:
            process.kill()


@pytest.mark.r("FuzzyResampling", "FuzzySimRes")
def test_the_readmes_way_from_r_runs(run_r):
    (block,) = re.findall(r"```r\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.DOTALL)
    assert block.startswith(INSTALL)
    assert "One-sample bootstrap test" in run_r(block.removeprefix(INSTALL))


def test_the_manual_and_the_vignette_run(run_r):
    vignette = (ROOT / "vignettes/10_from_a_loop_in_r.R").read_text("utf-8")
    checks = "stopifnot(test$pvalue < 0.05, pvalue < 0.05)\n"
    assert "power_study            power 0." in run_r("".join([*BLOCKS, checks, vignette]), "2")
