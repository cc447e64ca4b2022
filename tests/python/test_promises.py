"""What the first release offered must keep working: the command line's flags and fields, and the crates' public items.

tests/fixtures/command-line-v1.json was made from that release's command by `python test_promises.py PATH_TO_IT`.
"""

import json
import math
import os
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from public_items import breaks, public_items
from support import ROOT, TACTUS

RELEASE = "363f0fd"
COMMAND_LINE = ROOT / "tests" / "fixtures" / "command-line-v1.json"
PROMISED_CRATES = ["tactus-record", "tactus-formats", "tactus-analysis", "tactus-devices", "tactus-study"]


def flags(command, *words):
    """Every subcommand and flag, and each of a flag's listed values."""
    text = subprocess.run([command, *words, "--help"], capture_output=True, text=True, check=True).stdout
    prefix = " ".join(["tactus", *words])
    found = {prefix}
    for flag, description in re.findall(r"^ +(?:-\w, )?(--[\w-]+)(.*?)(?=^ +(?:-\w, )?--|\Z)", text, re.M | re.S):
        values = re.search(r"possible values: ([^]]*)", description)
        found |= {
            f"{prefix} {flag}",
            *(f"{prefix} {flag} {value}" for value in re.findall(r"\w+", values[1] if values else "")),
        }
    for name in re.findall(r"^  (\w+) ", text.partition("Commands:")[2].partition("\n\n")[0], re.M):
        found |= flags(command, *words, name) if name != "help" else set()
    return found


def fields(value, path=""):
    """The path and type of everything in a JSON value."""
    if isinstance(value, dict):
        return {field for key, inner in value.items() for field in fields(inner, f"{path}.{key}")}
    if isinstance(value, list):
        return {field for inner in value for field in fields(inner, f"{path}[]")}
    return set() if value is None else {f"{path}: {'number' if type(value) in (int, float) else type(value).__name__}"}


def recordings():
    """Tables that between them give every field."""
    beats_s = [0.0]
    while beats_s[-1] < 4 * 3600:
        beats_s.append(beats_s[-1] + 1.05 + 0.04 * math.sin(beats_s[-1] * math.pi / 2))

    def ecg(t_s):
        return sum(
            size * math.exp(-(((t_s % 0.8 - at) / width) ** 2))
            for size, at, width in [(0.15, 0.15, 0.03), (1.2, 0.3, 0.012), (0.3, 0.55, 0.05)]
        )

    def walk(t_s):
        return f"{t_s},{0.1 * math.sin(t_s * 5.65):.3f},0.1,{1 + 0.3 * math.sin(t_s * 11.3):.3f}"

    return {
        "ecg": ["time,ecg_mv,simulated", *(f"{1709287200 + i / 250:.3f},{ecg(i / 250):.3f},1" for i in range(7500))],
        "night": ["rr_ms", *(f"{1000 * (b - a):.0f}" for a, b in zip(beats_s, beats_s[1:], strict=False))],
        "walk": ["t_s,x_g,y_g,z_g", *(walk(i / 50) for i in range(9000))],
        "oxygen": ["t_s,spo2,lux", *(f"{i},97,1" for i in range(300) if not 100 < i < 200)],
        "counts": ["t_s,counts", *(f"{30 * i},{900 if i < 60 else i % 40 == 0 and 30 or 0}" for i in range(900))],
        "unreadable": ["nothing"],
    }


def command_line(command):
    with tempfile.TemporaryDirectory() as folder:
        for name, lines in recordings().items():
            Path(folder, f"{name}.csv").write_text("\n".join(lines) + "\n")
        output = subprocess.run(
            [command, "analyse", *Path(folder).iterdir()], capture_output=True, text=True, check=False
        )
    return flags(command) | {field for line in output.stdout.splitlines() for field in fields(json.loads(line))}


def test_the_command_line_keeps_its_flags_and_fields():
    assert set(json.loads(COMMAND_LINE.read_text())) - command_line(TACTUS) == set()


def documented(tree):
    """Each promised crate's public items. The compiler gives them as JSON only when it is asked to act as a nightly."""
    target = ROOT / "target" / "promises"
    flags = {"RUSTC_BOOTSTRAP": "1", "RUSTDOCFLAGS": "-Z unstable-options --output-format json --cap-lints allow"}
    for stale in target.glob("doc/*.json"):
        stale.unlink()
    packages = [word for crate in PROMISED_CRATES for word in ("-p", crate)]
    # The two trees share their dependencies' builds, and Cargo would take one's crates for the other's.
    subprocess.run(["cargo", "clean", "--quiet", "--target-dir", target, *packages], cwd=tree, check=True)
    command = ["cargo", "doc", "--locked", "--no-deps", "--lib", "--quiet", "--target-dir", target, *packages]
    subprocess.run(command, cwd=tree, env=os.environ | flags, check=True)
    return public_items(
        [json.loads((target / "doc" / f"{crate.replace('-', '_')}.json").read_text()) for crate in PROMISED_CRATES]
    )


def test_the_crates_keep_their_public_items(tmp_path):
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        pytest.skip("this copy of the repository does not have the released commit")
    subprocess.run(["tar", "-xm", "-C", tmp_path], input=archive.stdout, check=True)
    released = documented(tmp_path)
    assert len(released) > 1000
    assert breaks(released, documented(ROOT)) == []


def test_each_kind_of_break_is_found(tmp_path):
    def items(source):
        (tmp_path / "a.rs").write_text(source)
        command = [
            "rustdoc",
            "--edition=2024",
            "--crate-type=lib",
            "-Zunstable-options",
            "--output-format=json",
            "-o.",
            "a.rs",
        ]
        subprocess.run(command, cwd=tmp_path, env=os.environ | {"RUSTC_BOOTSTRAP": "1"}, check=True)
        return public_items([json.loads((tmp_path / "a.json").read_text())])

    source = """mod m { #[derive(Clone)] pub struct S { pub a: u8 } impl S { pub fn f(&self, x: u8) {} } } pub use m::S;
        pub enum E { A } #[non_exhaustive] pub enum N { X } pub trait T { fn t(); }"""
    released = items(source)
    harmless = source.replace("{ X }", "{ X, Y }").replace("x: u8", "y: u8").replace("t();", "t(); fn u() {}")
    assert breaks(released, items(harmless.replace("mod m", "mod k").replace("m::", "k::") + " pub fn new() {}")) == []
    for old, new in [
        ("pub a: u8", "pub a: u16"),
        ("pub a: u8", "pub a: u8, b: u8"),
        ("x: u8", "x: u32"),
        ("pub fn f", "fn f"),
        ("#[derive(Clone)]", ""),
        ("{ A }", "{ A, B }"),
        ("pub enum E", "#[non_exhaustive] pub enum E"),
        ("t();", "t(); fn u();"),
    ]:
        assert breaks(released, items(source.replace(old, new))), new


if __name__ == "__main__":
    COMMAND_LINE.write_text(json.dumps(sorted(command_line(sys.argv[1])), indent=0) + "\n")
