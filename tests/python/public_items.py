"""Crates' public items, from rustdoc's JSON, in a form in which two versions can be compared.

An item is known by every path that reaches it. A type inside a signature is known by the public path that it had
in the release, so moving one, or renaming it while an alias stays, is no break.
"""

import json

# The compiler's own markers, which no user can name.
UNNAMEABLE = {"Freeze", "UnsafeUnpin", "StructuralPartialEq", "TrivialClone", "UnwindSafe", "RefUnwindSafe"}


class Items(dict):
    """Each public path's signature. `names` has the public paths of each type, by the path where it is defined."""

    def __init__(self):
        super().__init__()
        self.names = {}


def plain(value, crate):
    """A signature without ids and without the names of arguments."""
    if isinstance(value, list):
        return [plain(inner, crate) for inner in value]
    if not isinstance(value, dict):
        return value
    if "path" in value and "id" in value:
        where = crate["paths"].get(str(value["id"]), {"path": [value["path"]]})["path"]
        return {"type": "::".join(where), "args": plain(value["args"], crate)}
    if "is_c_variadic" in value:
        value = value | {"inputs": [kind for _, kind in value["inputs"]]}
    return {key: plain(inner, crate) for key, inner in value.items()}


def public_items(crates):
    found = Items()
    for crate in crates:
        root = crate["index"][str(crate["root"])]
        walk(crate, root, root["name"], found)
    return found


def walk(crate, item, path, found):
    [(kind, inner)] = item["inner"].items()

    def lookup(ids):
        return [crate["index"][str(id)] for id in ids if str(id) in crate["index"]]

    def members(ids):
        for member in lookup(ids):
            walk(crate, member, f"{path}::{member['name']}", found)
        return [member["name"] for member in lookup(ids)]

    def note_if_closed(names, has_hidden):
        """Users may build or match a closed type, so it must not grow."""
        if not has_hidden and "non_exhaustive" not in json.dumps(item["attrs"]):
            found[f"{path} has exactly"] = sorted(names)

    if kind == "module":
        for member in lookup(inner["items"]):
            if use := member["inner"].get("use"):
                found.setdefault(path if use["is_glob"] else f"{path}::{use['name']}", "")
                for target in lookup([use["id"]]):
                    walk(crate, target, path if use["is_glob"] else f"{path}::{use['name']}", found)
            elif member["name"]:
                walk(crate, member, f"{path}::{member['name']}", found)
        return
    # An alias that only renames a type stands for it.
    renamed = kind == "type_alias" and inner["type"].get("resolved_path")
    if renamed and (targets := lookup([renamed["id"]])) and targets[0]["inner"].keys() & {"struct", "enum"}:
        return walk(crate, targets[0], path, found)
    if where := crate["paths"].get(str(item["id"])):
        found.names.setdefault("::".join(where["path"]), set()).add(path)
    found[path] = kind
    if kind in ("struct", "variant"):
        shape = inner["kind"] if isinstance(inner["kind"], dict) else {"tuple": []}
        [fields] = shape.values()
        ids, has_hidden = (
            (fields, None in fields) if "tuple" in shape else (fields["fields"], fields["has_stripped_fields"])
        )
        note_if_closed(members(ids), has_hidden)
    elif kind == "enum":
        note_if_closed(members(inner["variants"]), inner["has_stripped_variants"])
    elif kind == "trait":
        members(inner["items"])
        required = [
            member for member in lookup(inner["items"]) if not member["inner"].get("function", {}).get("has_body")
        ]
        found[f"{path} requires exactly"] = sorted(member["name"] for member in required)
    elif kind == "function":
        found[path] = plain([inner["sig"], inner["generics"], inner["header"]["is_async"]], crate)
    elif kind == "assoc_const" and item["name"] == "ALL" and "array" in inner["type"]:
        # The list of an enum's variants grows with it, and whether that may grow is checked above.
        found[path] = plain(inner["type"]["array"]["type"], crate)
    else:
        found[path] = plain(
            inner if kind == "struct_field" or not isinstance(inner, dict) else inner.get("type"), crate
        )
    for block in lookup(inner.get("impls", []) if kind in ("struct", "enum") else []):
        block = block["inner"]["impl"]
        if not block["trait"]:
            members(block["items"])
        elif not (block["blanket_impl"] or block["is_negative"]):
            name = block["trait"]["path"].split("::")[-1]
            if name not in UNNAMEABLE:
                found[f"{path} implements {name}"] = ""


def breaks(released, current):
    """A sentence for each released item that is gone or has changed."""
    promised = set().union(*released.names.values())

    def spelled(value, names):
        if isinstance(value, list):
            return [spelled(inner, names) for inner in value]
        if isinstance(value, dict):
            return {key: spelled(inner, names) for key, inner in value.items()}
        return min(names.get(value, set()) & promised, default=value) if isinstance(value, str) else value

    found = []
    for path, signature in released.items():
        if path not in current:
            found.append(f"{path}: gone")
        elif spelled(signature, released.names) != spelled(current[path], current.names):
            found.append(f"{path}: changed")
    return found
