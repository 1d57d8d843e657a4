"""R users build the same objects from a CSV, with no Python."""

import subprocess

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import pyfuzzysim as fs
import r_bridge
from r_bridge.runtime.discovery import rscript
from r_bridge.runtime.environment import R_PACKAGE
from tests.helpers import MODEL, polygon, shuffled

pytestmark = pytest.mark.r("FuzzyNumbers")


def run_r(code, frame, folder):
    frame.to_csv(folder / "sample.csv")
    code = f"for (script in commandArgs(TRUE)) source(script); {code}"
    command = [rscript(), "-e", code, *R_PACKAGE.glob("R/*.R")]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)


@pytest.mark.parametrize(("layout", "knots"), [("cuts", 3), ("knots", 0)])
def test_a_csv_gives_the_same_objects(layout, knots, tmp_path, r):
    sample = MODEL.sample_piecewise(11, knots, layout=layout, rng=1).assign(code="007", dose=2)
    frame = pd.concat(sample.assign(group=name) for name in ["Ñ10", "Ñ9"])
    converters = {"fuzzy_numbers": r_bridge.to_fuzzy_numbers, "safd": r_bridge.to_safd}
    converters |= {"simres": r_bridge.to_simres}
    converters |= {} if knots else {"trapezoid_matrix": r_bridge.to_matrix}
    saves = "; ".join(f'saveRDS(as_{name}(s), "{name}.rds")' for name in converters)
    done = run_r(f's <- read_fuzzy_csv("sample.csv", "group"); {saves}', shuffled(frame), tmp_path)
    assert done.returncode == 0, done.stderr
    for name, convert in converters.items():
        ours, path = convert(frame, by="group"), tmp_path / f"{name}.rds"
        assert r("isTRUE(all.equal(x, readRDS(path), tolerance = 1e-12))", x=ours, path=str(path))[
            0
        ]
        assert_frame_equal(r_bridge.read_rds(path), r_bridge.from_r(ours), rtol=1e-14)


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (pd.concat([fs.from_trapezoids([1, 2])] * 2), "ids collide"),
        (polygon([0, 1], [2, 1], [3, 3]), "cuts must nest"),
        (polygon([0, 0.5], [0, 1], [3, 3]), "levels 0 and 1"),
        (polygon([0, 1], [0, None], [3, 3]), "missing"),
        (MODEL.sample(2, rng=1), "curved"),
    ],
)
def test_bad_files_are_refused(frame, message, tmp_path):
    done = run_r('as_trapezoid_matrix(read_fuzzy_csv("sample.csv"))', frame, tmp_path)
    assert done.returncode == 1
    assert message in done.stderr
