"""Any bytes give a table that can be written back, or one line that says what is wrong."""

import random
import re
import traceback
from collections import Counter
from datetime import date
from functools import cache

import pandas as pd
import pytest
from workbooks import edited, ods, parts, xls, xlsx, zipped

from lpfair.cli.arguments import parse
from lpfair.cli.table import load
from lpfair.io import calamine
from lpfair.io.output import write_table

ROWS = [
    ["id", "pay", "seen", "About", None, "friends"],
    [None, None, None, "size", "does", None],
    ["Ann", 1.5, date(2024, 1, 31), "low", "chess;judo", "Bob"],
    ["Bob", -20, date(2023, 5, 1), None, "judo", "Ann; Cy"],
    ["Cy", 7, date(2022, 2, 13), "high", "golf", "none"],
    ["Di", 9, date(2021, 3, 3), "high", "golf", "Cy"],
    ["Source: made up", *[None] * 5],
]
MERGED = [(0, 3, 0, 4), (2, 3, 3, 3)]
FLAGS = [
    "--on pay,seen,size,does --missing impute",
    "--on pay,size,does --missing drop --ordered size=low,high --multiple does",
    "--on pay --id id --graph FILE --graph-columns 1,6 --missing drop",
    "--on pay --id id --named friends --missing drop",
    "--on 2,3 --no-header --skip-rows 1-2 --missing impute",
]
TOKENS = [
    *(bytes([byte]) for byte in b'",;\t\n\r\0\xff-.:/ <>&%(['),
    *("\n\n", '""', "\ufeff", "sep=;\n", "Total", "Response", '{"ImportId":', "_x0000_", "=1"),
    *("1e999", "9" * 5000, "0" * 5000, "²", "٣", "0001-01-01", "31/12/9999", "25:61", "NaN"),
]
NUMBERS = [b"", b"0", b"-1", b"1e999", b"NaN", b"4294967296", b"9" * 30, b"XFD9", b"e", b"d", b"s"]


def mangled(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        place, other = rng.randrange(len(data) + 1), rng.randrange(len(data) + 1)
        token = rng.choice([*TOKENS, data[other : other + 40], b""])
        end = place + rng.choice([0, 0, 1, 3, 30])
        data[place:end] = token.encode() if isinstance(token, str) else token
    return bytes(data)


def overwritten(data, rng):
    """Bytes changed in place, so that a binary file's offsets still lead somewhere."""
    data, used = bytearray(data), [place for place, byte in enumerate(data) if 0 < byte < 255]
    for place in rng.sample(used, rng.randint(1, 4)):
        data[place] = rng.choice([0, 127, 255, rng.randrange(256)])
    return bytes(data)


def repacked(data, rng):
    """A sound archive in which one part has other values, or is mangled, or is gone."""
    files = parts(data)
    name = rng.choice([name for name in files if re.search("sheet1|content", name)] * 9 + [*files])
    for _ in range(rng.randint(1, 3)):
        if spots := list(re.finditer(rb'(?<==")[^":]*(?=")|(?<=>)[^<]+(?=<)', files[name])):
            start, end = rng.choice(spots).span()
            files[name] = files[name][:start] + rng.choice(NUMBERS) + files[name][end:]
    if rng.random() < 0.1:
        files[name] = mangled(files[name], rng)
    elif rng.random() < 0.1:
        del files[name]
    return zipped(files)


@cache
def sound(kind):
    table = pd.DataFrame(ROWS)
    if kind == "csv":
        return table.to_csv(index=False, header=False).encode()
    if kind == "parquet":
        return table[2:6].set_axis([*ROWS[0][:3], "size", "does", "friends"], axis=1).to_parquet()
    return {"xlsx": xlsx, "xls": xls, "ods": ods}[kind](ROWS, MERGED)


def outcome(data, flags, path, suffix=".csv"):
    path.write_bytes(data)
    try:
        loaded = load(parse(["cluster", str(path), *flags.replace("FILE", str(path)).split()]))
        assert len(loaded.table) and loaded.table.notna().all().all()
        added = pd.DataFrame({"cluster": 0}, loaded.numbers)
        write_table(loaded.sheet, added, path.with_suffix(suffix), suffix)
    except ValueError as error:
        # Our own words come from a `raise` of ours, and not from some library's insides.
        last = traceback.extract_tb(error.__traceback__)[-1]
        assert last.line.startswith("raise") and re.search(
            r"lpfair.(io|cli|tables|errors)", last.filename
        )
        assert "\n" not in str(error) or "corrections" in str(error)
        return "refused"
    return "read"


@pytest.mark.parametrize(
    ("kind", "damage", "count"),
    [
        ("csv", mangled, 120),
        ("parquet", overwritten, 60),
        ("xlsx", repacked, 10),
        ("ods", repacked, 10),
        ("xls", overwritten, 10),
    ],
)
def test_a_damaged_file_is_read_or_refused(tmp_path, kind, damage, count):
    rng = random.Random(0)
    assert outcome(sound(kind), FLAGS[0], tmp_path / "in") == "read"
    outcomes = Counter()
    for _ in range(count):
        data, suffix = damage(sound(kind), rng), rng.choice([".csv", ".csv", ".xlsx", ".parquet"])
        outcomes[outcome(data, rng.choice(FLAGS), tmp_path / "in", suffix)] += 1
    assert outcomes["refused"]


@pytest.mark.parametrize("flags", FLAGS)
def test_the_file_is_sound_before_the_damage(tmp_path, flags):
    assert outcome(sound("csv"), flags, tmp_path / "in") == "read"


def test_small_files_that_claim_to_be_huge_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(calamine, "LEAST_MEMORY", 2**28)
    repeated = b'<table:table-row table:number-rows-repeated="900000000">'
    sectors = bytearray(sound("xls"))
    sectors[44:48] = b"\xff\xff\xff\x7f"  # the count in its header
    for data in (
        edited(sound("xlsx"), (b'r="A7"', b'r="XFD6000"')),
        edited(sound("ods"), (b"<table:table-row>", repeated)),
        bytes(sectors[:600]),
        b"pay" + b"," * 20_000 + b"\n1",
    ):
        assert outcome(data, "--on pay", tmp_path / "in") == "refused"


def test_a_slow_workbook_is_given_up(monkeypatch):
    monkeypatch.setattr(calamine, "LEAST_SECONDS", 0)
    with pytest.raises(ValueError, match="could not be read in 0 seconds"):
        calamine.read_pages(sound("xlsx"), 1)
