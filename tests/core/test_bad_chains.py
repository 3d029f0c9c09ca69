"""Unusable input: every fault with its file, line, field, cause and remedy."""

import pytest

import fuelchain
from support import PELLETS, calculate, faults, run

TEXT = PELLETS.read_text("utf-8")


def line_of(text, part):
    return next(n for n, line in enumerate(text.split("\n"), 1) if part in line)


@pytest.mark.parametrize(
    ("old", "new", "field", "says"),
    [
        ('distance = "60 km"', 'distanse = "60 km"', "haul.distanse", "Did you mean 'distance'"),
        ('distance = "60 km"', "distance = 60", "haul.distance", "no unit"),
        ('distance = "60 km"', 'distance = "60 kg"', "haul.distance", "does not fit"),
        ('distance = "60 km"', 'distance = "-60 km"', "haul.distance", "at least 0 km"),
        ('distance = "60 km"', 'distance = "2,200 km"', "haul.distance", "ambiguous"),
        ('distance = "60 km"', "distance = 60 km", "distance", 'distance = "60 km"'),
        ('distance = "60 km"', "distance = \u201c60 km\u201d", "distance", "straight quotes"),
        ('"truck-40t-chips"', '"truck-40t-chip"', "haul.mode", "Did you mean 'truck-40t-chips'"),
        ('kind = "harvesting"', 'kind = "harvest"', "chipping.kind", "Did you mean 'harvesting'"),
        ('"wood-pellets"', '"wood-pelets"', "mill.material", "Did you mean 'wood-pellets'"),
        (
            'inputs.diesel = "2.4',
            'inputs.deisel = "2.4',
            "chipping.deisel",
            "Did you mean 'diesel'",
        ),
        ('"2.4 l/t"', '"2.4 l/ha"', "chipping.diesel", "yield per hectare"),
        ('"2.4 l/t"', '"2.4 l/yr"', "chipping.diesel", "yearly output"),
        ('"150 kWh/t"', '"150 kg/t"', "mill.electricity", "per MJ"),
        ('"1.1 l/t"', '{ value = "1 l/t", factor = "3 kg/l" }', "mill.diesel.source", "its source"),
        (
            '"1.1 l/t"',
            '{ value = "1 l/t", factor = { co2 = "3 kg/l" } }',
            "mill.diesel.factor",
            "three",
        ),
        ("yield = 0.99", "yield = 0", "mill.yield", "more than 0"),
        ("yield = 0.99", "yield = nan", "mill.yield", "not a finite number"),
        ("yield = 0.99", "yield = 99", "mill.yield", '"99 %"'),
        ("yield = 0.99", 'mode = "truck-dry"', "mill.mode", "belongs to: transport"),
        ('moisture = "50 %"', 'moisture = "100 %"', "residues.moisture", "less than 100 %"),
        ('moisture = "50 %"', "moisture = 50", "residues.moisture", '"50 %"'),
        ('moisture = "10 %"', 'moisture = "95 %"', "mill.moisture", "not positive"),
        ('id = "ship"', 'id = "HAUL"', "HAUL.id", "used twice"),
        ('destination = "GB"', 'from = "mil"', "ship.from", "Did you mean 'mill'"),
        ('distance = "60 km"', 'from = "ship"', "haul.from", "cycle"),
        ('destination = "GB"', 'destination = "Brittain"', "ship.destination", "'britain'"),
        (
            'heat_efficiency = "85 %"',
            'heat_temperature = { value = "95 °C", sd = "10 %" }',
            "mill.onsite.heat_temperature",
            '"5 K"',
        ),
        ("format = 1", "format = 2", "format", "Upgrade fuelchain"),
        ("date = 2026-03-31", 'date = "01/02/2026"', "date", "ambiguous"),
        ('method = "rhi"', 'options.rhi.gpw = "tar"', "option gpw", "Did you mean 'gwp'"),
        ('method = "rhi"', 'options.rhii.gwp = "tar"', "options.rhii", "Did you mean 'rhi'"),
    ],
)
def test_a_fault_is_named_and_placed(old, new, field, says):
    text = TEXT.replace(old, new, 1)
    (fault,) = faults(text)
    assert (fault.place.path, fault.line) == (field, line_of(text, new))
    assert says in f"{fault.cause} {fault.remedy}"
    assert fault.remedy


@pytest.mark.parametrize(
    ("removed", "field"),
    [
        ('moisture = "50 %"', "residues.moisture"),
        ('distance = "60 km"', "haul.distance"),
        ('mode = "truck-40t-chips"', "haul.mode"),
        ('kind = "harvesting"', "chipping.kind"),
        ('country = "LV"\nvoltage = "medium"', "mill.country"),
        ("format = 1", "format"),
    ],
)
def test_missing_is_never_zero(removed, field):
    assert [fault.place.path for fault in faults(TEXT.replace(removed, ""))] == [field]


def test_all_faults_come_in_one_go(tmp_path):
    text = TEXT.replace('"60 km"', '"60"').replace("truck-40t-chips", "lorry")
    text = text.replace("yield =", "yeild =").replace('destination = "GB"', 'from = "nowhere"')
    path = tmp_path / "bad.toml"
    path.write_text(text, encoding="utf-8")
    done = run("calc", path, "--format", "json")
    assert (done.exit_code, done.stdout) == (2, "")
    starts = [line.split(": ")[1] for line in done.stderr.splitlines()]
    marks = {
        "lorry": "haul.mode",
        '"60"': "haul.distance",
        "yeild": "mill.yeild",
        "nowhere": "ship.from",
    }
    assert starts == [f"{path}, line {line_of(text, m)}, {field}" for m, field in marks.items()]


def test_a_stream_cannot_be_split_or_left_hanging():
    (split, hanging) = faults(
        TEXT.replace('distance = "120 km"', 'distance = "1 km"\nfrom = "mill"')
    )
    assert "feeds more than one" in split.cause
    assert "more than one last step" in hanging.cause


@pytest.mark.parametrize(
    "encode",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-le"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("\n", "\r\n").encode(),
        lambda text: text.upper().encode(),
        lambda text: text.replace('"LV"', '"Latvia"').replace("forest-r", "Forest R").encode(),
    ],
)
def test_a_file_as_people_save_it_gives_the_clean_result(encode, tmp_path):
    text = TEXT.replace("Meter readings", "Zählerstände")
    path = tmp_path / "saved.toml"
    path.write_bytes(encode(text))
    assert fuelchain.calculate(path).terms == calculate(text).terms


@pytest.mark.parametrize(
    ("content", "says"),
    [
        (b"", "names no methodology"),
        (b"PK\x03\x04\x00\x00\x81", "not a text file"),
        (b"a = " + b"[" * 5000, "nested more than"),
        (b"a" + b".a" * 50_000 + b" = 1", "nested more than"),
        (b"#" * 2_000_001, "larger than the limit"),
        (b'format = 1\nmethod = "rhi"\n' + b"[[step]]\n" * 2001, "more than 2000 steps"),
        (b'format = 1\nmethod = "./a-folder"', "is installed"),
    ],
    ids=["empty", "binary", "nested", "dotted", "large", "long", "folder"],
)
def test_files_that_are_no_chains(content, says, tmp_path):
    (tmp_path / "file").write_bytes(content)
    done = run("calc", tmp_path / "file")
    assert (done.exit_code, says in done.stderr) == (2, True)
