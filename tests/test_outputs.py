"""Outputs are whole, spare the inputs, and survive a closed pipe or an old code page."""

import os
import re
import subprocess
import sys
from xml.etree import ElementTree

import pytest

import floodlab as fl

pytestmark = [pytest.mark.any_cpu, pytest.mark.slow]
FLOODLAB = [sys.executable, "-m", "floodlab"]


def table(path, *names):
    golok = fl.example()
    rows = (
        ",".join([str(year), *(f"{flow * (1 + i) + (year * i) % 90:g}" for i in range(len(names)))])
        for year, flow in zip(golok.years, golok.flow, strict=True)
    )
    path.write_text("\n".join([",".join(["year", *names]), *rows, ""]), "utf-8")
    return path


@pytest.mark.parametrize("name", ["fit", "b17c", "regional"])
def test_a_failed_figure_leaves_the_earlier_one(command, tmp_path, monkeypatch, name):
    def full(_):
        raise OSError(28, "No space left on device")

    peaks = table(tmp_path / "peaks.csv", *("ab" if name == "regional" else "a"))
    (figure := tmp_path / "curve.pdf").write_text("earlier")
    monkeypatch.setattr(os, "fsync", full)
    code, _, err = command(name, peaks, "--plot", figure)
    assert (code, figure.read_text()) == (1, "earlier")
    assert f"{figure}: No space" in err
    assert sorted(tmp_path.iterdir()) == [figure, peaks]


@pytest.mark.parametrize("named", [True, False])
@pytest.mark.parametrize("line", ["fit --save", "report --out", "b17c --report"])
def test_a_specification_s_peak_file_is_not_overwritten(command, tmp_path, line, named):
    golok = fl.example()
    years = zip(golok.years, golok.flow, strict=True)
    text = "".join(f"301234567       {year}0301{flow:7.0f}\n" for year, flow in years)
    (peaks := tmp_path / "peaks.txt").write_text(text)
    (psf := tmp_path / "run.psf").write_text("I ASCI peaks.txt\nStation 01234567\n")
    name, option = line.split()
    code, _, err = command(name, psf, *["--peaks", peaks] * named, option, peaks)
    assert (code, peaks.read_text()) == (1, text)
    assert "would overwrite the input" in err


def test_redirected_input_is_not_overwritten(tmp_path):
    text = (peaks := table(tmp_path / "peaks.csv", "a")).read_text()
    with peaks.open() as source:
        done = subprocess.run([*FLOODLAB, "fit", "-", "--save", peaks], stdin=source)
    assert (done.returncode, peaks.read_text()) == (1, text)


def test_two_outputs_do_not_share_a_name(command, tmp_path):
    same = tmp_path / "both.png"
    assert "two outputs" in command("fit", "example:golok", "--plot", same, "--save", same)[2]


def test_files_are_written_though_nobody_reads_the_output(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    arguments = ["b17c", table(tmp_path / "peaks.csv", "a", "b"), "--plot", tmp_path / "c.svg"]
    unbuffered = os.environ | {"PYTHONUNBUFFERED": "1"}
    done = subprocess.run([*FLOODLAB, *arguments], stdout=writer, stderr=writer, env=unbuffered)
    os.close(writer)
    assert done.returncode == 141
    assert sorted(path.name for path in tmp_path.glob("*.svg")) == ["c-a.svg", "c-b.svg"]


@pytest.mark.parametrize("form", ["csv", "table"])
def test_names_survive_an_old_code_page(tmp_path, form):
    peaks = table(tmp_path / "peaks.csv", "Vltava u Č", "黄河", "淮河")
    old = os.environ | {"PYTHONIOENCODING": "cp1252"}
    out = subprocess.check_output([*FLOODLAB, "fit", peaks, "--format", form], env=old).decode()
    assert len({re.split("[, ]", line)[0] for line in out.splitlines()[1:]}) == 3
    assert ("Vltava u Č" in out and "黄河" in out) == (form == "csv")


@pytest.mark.parametrize("name", ["\U00013000 river", "a\ufffeb\uffff", "long " * 900, "a\n" * 90])
def test_any_name_gives_a_sound_figure_and_no_raw_warning(tmp_path, name):
    from floodlab._show.images import image

    fit = fl.fit(fl.Record(fl.example().flow, name=name, units=name))
    for draw in (lambda ax: fit.plot(ax, level=None), fit.plot_qq, fit.record.plot):
        assert ElementTree.fromstring(image(draw, "svg")).tag.endswith("svg")


def test_missing_glyphs_get_one_plain_warning(command, tmp_path):
    peaks = table(tmp_path / "peaks.csv", "\U00013000\U00013001")
    code, _, err = command("fit", peaks, "--plot", tmp_path / "curve.png")
    assert (code, err.count("which its font lacks")) == (0, 1)


def test_the_bulletin_s_report_has_the_command_s_numbers(command, tmp_path):
    peaks, page = tmp_path / "peaks.csv", tmp_path / "report.html"
    flows = fl.LogPearsonIII(3.3, 0.6, -0.6).rvs(40, seed=4)
    peaks.write_text("year,flow\n" + "".join(f"{1970 + i},{q:.0f}\n" for i, q in enumerate(flows)))
    out = command("b17c", peaks, "--report", page)[1]
    lines = [list(map(float, row.split())) for row in re.findall(r"^ *0\.\d+ .*", out, re.M)]
    printed = [
        [row[i] for i in (1, 2, 4, 5, 3)] for row in lines
    ]  # the report's predictive is last
    rows = re.findall(r"<tr.*?>(<td.*)</tr>", page.read_text("utf-8"))[: len(printed)]
    cells = [re.findall(r">[†* ]*([\d.,]+)</td>", row)[:5] for row in rows]
    assert len(printed) == 15
    assert [[float(cell.replace(",", "")) for cell in row] for row in cells] == printed
