"""Real files give the counts, years and sums that were worked out independently."""

import json
import math

import numpy as np
import pytest

import floodlab as fl

pytestmark = pytest.mark.any_cpu

YEAR_STARTS = {"calendar_year": 1, "water_year_oct_named_by_end": 10}


@pytest.fixture(scope="module")
def files(reference):
    expected = json.loads((reference / "files/expected.json").read_text())["files"]
    return {reference / "files" / name: facts for name, facts in expected.items()}


def summary(record):
    frame = record.to_frame()
    codes = [set(text.split(",")) for text in frame.codes]
    dated = record.years is not None and len(record)
    return {
        "n_peaks": len(frame),
        "first_year": frame.year.min() if dated else None,
        "last_year": frame.year.max() if dated else None,
        "max": frame.flow.max() if len(frame) else None,
        "max_year": frame.year[frame.flow.idxmax()] if dated else None,
        "sum": round(frame.flow.sum(), 6),
        "n_zero": (frame.flow == 0).sum(),
        "n_historic": frame.historic.sum(),
        "n_less_than": (frame.lower < frame.flow).sum(),
        "n_greater_than": np.isinf(frame.upper).sum(),
        "n_code5": sum("5" in own for own in codes),
        "n_regulated_or_urban": sum(bool(own & {"6", "C"}) for own in codes),
        "duplicate_years": sorted(set(frame.year[frame.year.duplicated()])) if dated else [],
    }


def assert_matches(record, expected, label):
    found = summary(record)
    assert found == {key: expected[key] for key in found}, label


def test_files_of_peaks(files):
    chosen = {p: f for p, f in files.items() if "daily_rows" not in f and p.suffix != ".psf"}
    assert len(chosen) >= 17
    for path, facts in chosen.items():
        records = fl.read_all(path)
        if path.name == "pearl_02486000.xls":  # Only the file's name gives the site.
            records = {"02486000": fl.read(path)}
        assert list(records) == list(facts["series"]), path.name
        for name, expected in facts["series"].items():
            assert_matches(records[name], expected, f"{path.name} {name}")
            assert any("not measured" in n for n in records[name].notes) == bool(
                expected["n_blank"]
            )


def test_daily_files(files):
    chosen = {path: facts for path, facts in files.items() if "daily_rows" in facts}
    assert len(chosen) >= 4
    for path, facts in chosen.items():
        for basis, expected in facts["series"].items():
            record = fl.read(path, year_start=YEAR_STARTS[basis])
            assert_matches(record, expected, f"{path.name} {basis}")
            assert (record.name, record.units) == (facts["site"], facts["units"])
            maxima = dict(zip(map(str, record.years), record.flow, strict=True))
            assert maxima == expected["annual_max"]
            for year, days in expected["incomplete_years"].items():
                assert f"{year} ({days} of" in " ".join(record.notes)


def test_specifications(files):
    chosen = {path: facts for path, facts in files.items() if path.suffix == ".psf"}
    assert len(chosen) >= 4
    for path, facts in chosen.items():
        counts = {name: len(record.perception) for name, record in fl.read_all(path).items()}
        assert counts == {name: own["thresholds"] for name, own in facts["series"].items()}


@pytest.mark.parametrize(
    ("specification", "station"),
    [
        ("06668040", "peakfq71_06668040"),
        ("06838200", "peakfq71_06838200"),
        ("07108900", "peakfq71_07108900"),
        ("montana_three_sites", "peakfq74_06177720"),
        ("montana_three_sites", "peakfq74_06185200"),
    ],
)
def test_specifications_give_the_input_of_peakfq(reference, specification, station):
    given = json.loads((reference / f"bulletin17c/{station}.json").read_text())["input"]

    def bound(value):
        return math.inf if value is None else value

    expected = fl.Record.from_intervals(
        *(
            [bound(p[key]) for p in given["peaks"]]
            for key in ("lower", "upper", "year", "historic")
        ),
        [(t["start"], t["end"], bound(t["lower"]), bound(t["upper"])) for t in given["thresholds"]],
    )
    path = reference / f"files/watstore_{specification}.psf"
    assert fl.read(path, site=station[-8:]) == expected
