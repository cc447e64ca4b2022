"""The page's layers, as docs/architecture.md gives them."""

import re
from graphlib import CycleError, TopologicalSorter

import pytest
from support import ROOT

# Each may use only those after it. Everything else in src/ is beneath them all.
LAYERS = ["shell", "screens", "panels", "services"]


def expand(tree):
    """The paths of a `use` tree."""
    start, brace, rest = tree.partition("{")
    if not brace:
        return [start]
    parts, depth = [""], 0
    for letter in rest[: rest.rindex("}")]:
        depth += (letter == "{") - (letter == "}")
        if letter == "," and depth == 0:
            parts.append("")
        else:
            parts[-1] += letter
    return [path for part in parts if part.strip() for path in expand(start + part.strip())]


def unit(path):
    """A top folder or file, or within the layers one feature of it."""
    return tuple(path[: 2 if path and path[0] in LAYERS[1:] else 1])


def used_units(module, code):
    code = re.sub(r"//.*|#\[cfg\(test\)\][\s\S]*", "", code)
    for tree in re.findall(r"\buse ((?:crate|super)::[^;]*);", code):
        code += " ".join(expand(tree)) + " "
    code = re.sub(r"\buse (?:crate|super)::[^;]*;", "", code)
    for written in re.findall(r"(?<![\w:$(])(?:crate|super)(?:::\w+)+|(?<=\()(?:crate|super)(?:::\w+)+", code):
        path = list(module)
        for name in written.split("::"):
            path = [] if name == "crate" else path[:-1] if name == "super" else path + [name] * (name != "self")
        yield unit(path)


def faults(files):
    """`files` maps each path under src/ to its text."""
    found, uses = [], {}
    modules = {name: name.removesuffix(".rs").removesuffix("/mod").split("/") for name in files if name != "main.rs"}

    def depth(of):
        return LAYERS.index(of[0]) if of[0] in LAYERS else len(LAYERS)

    for name, module in modules.items():
        own, code = unit(module), files[name]
        for other in set(used_units(module, re.sub(r"pub\(in [^)]*\)", "", code))) - {own}:
            uses.setdefault(own, set()).add(other)
            if depth(other) < depth(own) or own[0] == other[0] == "screens":
                found.append(f"{name} uses {'::'.join(other)}")
        if own[0] in ("screens", "panels") and re.search(r"global!|thread_local!|\blasting\(|\bstored\(\"", code):
            found.append(f"{name} keeps lasting state")
        if own[0] == "services" and re.search(r"\bview!|\bAnyView\b", code):
            found.append(f"{name} makes a view")
    try:
        TopologicalSorter(uses).prepare()
    except CycleError as error:
        found.append("a circle: " + ", ".join(sorted({"::".join(part) for part in error.args[1]})))
    return found


def test_the_page_keeps_its_layers():
    source = ROOT / "src"
    files = {str(path.relative_to(source)): path.read_text() for path in source.rglob("*.rs")}
    assert "screens/check/mod.rs" in files
    assert faults(files) == []


@pytest.mark.parametrize(
    "files, fault",
    [
        ({"screens/a/b.rs": "use crate::{ui, screens::{c::d}};"}, "screens/a/b.rs uses screens::c"),
        ({"screens/a/mod.rs": "fn f() { g(super::c::d()) }"}, "screens/a/mod.rs uses screens::c"),
        ({"services/a.rs": "use crate::panels::b;"}, "services/a.rs uses panels::b"),
        ({"ui/a.rs": "use super::super::services::b::{self, c};"}, "ui/a.rs uses services::b"),
        ({"panels/a.rs": "global!(fn b() -> u8 = 0);"}, "panels/a.rs keeps lasting state"),
        ({"services/a.rs": "fn b() -> AnyView {}"}, "services/a.rs makes a view"),
        ({"ui/a.rs": "use crate::charts::b;", "charts/b.rs": "use crate::ui;"}, "a circle: charts, ui"),
        (
            {"services/a.rs": "use super::b;", "services/b/c.rs": "use crate::services::a::d;"},
            "a circle: services::a, services::b",
        ),
    ],
)
def test_each_kind_of_fault_is_seen(files, fault):
    assert faults(files) == [fault]
