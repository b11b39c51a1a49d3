"""Compares the interface with `surface.txt`, whose first lines explain it."""

import json
import re
from collections import defaultdict
from pathlib import Path

KEYED_BY_USER = ("before", "after", "parameters")  # The keys of these objects are ids and names.


def parsed(text):
    """Return the entries of each subject. An entry is a list of items, and the first is the oldest."""
    pinned = defaultdict(list)
    for subject, items in re.findall(r"^([^#\s][^:\n]*):(.*(?:\n .*)*)", text, re.MULTILINE):
        pinned[subject].append(items.split())
    return dict(pinned)


PINNED = parsed(Path(__file__).with_suffix(".txt").read_text("utf-8"))


def subjects(kind):
    return [subject.removeprefix(f"{kind} ") for subject in PINNED if subject.startswith(f"{kind} ")]


def differences(subject, items, pinned=PINNED):
    first, *added = pinned.get(subject, [[]])
    later = [item for entry in added for item in entry]
    found = [f"{subject}: lost or changed {item}" for item in first + later if item not in items]
    if new := [item for item in items if item not in first + later]:
        found.append(f"if this is a new feature, add to surface.txt the line '{subject}: {' '.join(new)}'")
    if subject.startswith("call ") and not found and [item for item in items if item in first] != first:
        found.append(f"{subject}: the order changed")
    if subject.startswith(("call ", "command ")):
        required = [item for item in later if not re.search(r"[=*]", re.sub("<.*>", "", item))]
        found += [f"{subject}: {item} was added, so it needs a default" for item in required]
    return found


def assert_pinned(subject, items):
    found = differences(subject, list(items))
    assert not found, "\n".join(found)


def keys_of(document):
    """Return the path of every key of a JSON document."""
    return list(dict.fromkeys(_paths(json.loads(json.dumps(document, allow_nan=False)), "")))


def _paths(value, path):
    if isinstance(value, list):
        for entry in value:
            yield from _paths(entry, f"{path}[]")
    elif isinstance(value, dict) and not path.endswith(KEYED_BY_USER):
        for key, entry in value.items():
            yield (inner := f"{path}.{key}".removeprefix("."))
            yield from _paths(entry, inner)
