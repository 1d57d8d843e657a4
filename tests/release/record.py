"""Record a release: PYTHONPATH=ITS_CHECKOUT:. python tests/release/record.py FOLDER.

Use the oldest dependencies allowed, as NumPy does not open the pickles of a later release.
"""

import dataclasses
import json
import pickle
import sys
from pathlib import Path

import pyfuzzysim as fs
import r_bridge
from tests.release import cases, cases_v2, cases_v3, cases_v4, cases_v5


def write_json(path, entries):
    lines = (f"{json.dumps(name)}: {json.dumps(value)}" for name, value in entries.items())
    path.write_text("{\n" + ",\n".join(lines) + "\n}\n")


def record(folder):
    folder.mkdir()
    write_json(folder / "samples.json", {n: cases.digest(f()) for n, f in cases.SAMPLES.items()})
    for name, (table, _) in cases.TABLES.items():
        path = folder / name
        getattr(table(), f"to_{path.suffix[1:].replace('xlsx', 'excel')}")(path)
    for name, (r_object, _) in cases.R_OBJECTS.items():
        r_bridge.save_rds(r_object(), folder / name)
    result = fs.one_sample_test(cases.labelled(), (0, 1, 2), n_resamples=9, rng=1)
    (folder / "models.pickle").write_bytes(pickle.dumps(cases.MODELS))
    (folder / "result.pickle").write_bytes(pickle.dumps(result))
    names = [each.name for each in dataclasses.fields(result) if not each.name.startswith("_")]
    fields = {name: getattr(result, name) for name in names}
    write_json(
        folder / "result.json", fields | {"null_distribution": result.null_distribution.tolist()}
    )


def record_from_v2(folder):
    fitted = cases_v2.fitted_models()
    samples = {name: draw() for name, draw in cases_v2.SAMPLES.items()}
    samples |= {name: model.sample_piecewise(30, 0, rng=1) for name, model in fitted.items()}
    write_json(folder / "more_samples.json", {n: cases.digest(x) for n, x in samples.items()})
    results = cases_v2.results()
    write_json(folder / "results.json", {name: repr(each) for name, each in results.items()})
    pickled = {
        "more_models": cases_v2.MODELS | fitted,
        "columns": cases_v2.columns(),
        "results": results,
        "functions": cases_v2.functions(),
    }
    for name, objects in pickled.items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(objects))
    cases_v2.table().to_csv(folder / "table.csv", index=False)
    cases_v2.table().to_excel(folder / "table.xlsx", index=False)
    cases_v2.table().to_parquet(folder / "table.parquet")
    tables = {name: run(folder / "checkpoints" / name) for name, run in cases_v2.STUDIES.items()}
    write_json(folder / "studies.json", {n: each.to_dict("list") for n, each in tables.items()})


def record_from_v3(folder):
    samples = {name: cases.digest(draw()) for name, draw in cases_v3.SAMPLES.items()}
    write_json(folder / "design_samples.json", samples)
    models = cases_v3.linear_models()
    figures = {name: cases_v3.figures_of(model) for name, model in models.items()}
    write_json(folder / "linear_models.json", figures)
    results = cases_v3.results()
    write_json(folder / "more_results.json", {name: repr(each) for name, each in results.items()})
    pickled = {"linear_models": models, "more_results": results, "embedding": cases_v3.embedding()}
    for name, objects in pickled.items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(objects))


def record_from_v4(folder):
    models = cases_v4.table_models()
    samples = {name: draw() for name, draw in cases_v4.SAMPLES.items()}
    samples |= {n: cases_v4.stacked(m.sample(30, knots=0, rng=1)) for n, m in models.items()}
    write_json(folder / "table_samples.json", {n: cases.digest(x) for n, x in samples.items()})
    results = cases_v4.results()
    write_json(folder / "whole_results.json", {n: cases_v4.told_by(r) for n, r in results.items()})
    studies = {name: run(folder / "own" / name) for name, run in cases_v4.OWN_STUDIES.items()}
    for name, study in studies.items():
        study.replicates.to_csv(folder / f"replicates_{name}.csv")
        study.replicates.to_excel(folder / f"replicates_{name}.xlsx")
        study.replicates.to_parquet(folder / f"replicates_{name}.parquet")
    summaries = {n: s.summary().select_dtypes("number").to_dict("list") for n, s in studies.items()}
    write_json(folder / "own_studies.json", summaries)
    pickled = {
        "table_models": models,
        "stored_columns": {"clipped": cases_v4.columns()["clipped"]},  # the other takes 36 MB
        "whole_results": results,
        "own_studies": studies,
        "r_function": cases_v4.r_function(),
    }
    for name, objects in pickled.items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(objects))


def record_from_v5(folder):
    samples = {name: cases.digest(draw()) for name, draw in cases_v5.SAMPLES.items()}
    write_json(folder / "published_samples.json", samples)
    (folder / "published_models.pickle").write_bytes(pickle.dumps(cases_v5.MODELS))
    (folder / "clustered_results.pickle").write_bytes(pickle.dumps(cases_v5.results()))


if __name__ == "__main__":
    print("Recording", fs.__version__, "from", Path(fs.__file__).parent)
    record(Path(sys.argv[1]))
    record_from_v2(Path(sys.argv[1]))
    record_from_v3(Path(sys.argv[1]))
    record_from_v4(Path(sys.argv[1]))
    record_from_v5(Path(sys.argv[1]))
