"""Changes to a file of proofs, aimed and at random."""

import copy
import json
import random
from functools import reduce
from operator import getitem
from pathlib import Path

from stability.errors import InputError
from stability.verify import verify_document

TEXT = Path(__file__).with_name("format_1.json").read_text()
GONE = object()


def changed(number, *edits, source=TEXT):
    """The verdict on one theorem after edits, each a path into it (or into the model) and the new value."""
    document = json.loads(source)
    document["theorems"] = [theorem := document["theorems"][number]]
    for *path, key, value in edits:
        parent = reduce(getitem, path, document if path[:1] == ["model"] else theorem)
        if value is GONE:
            del parent[key]
        else:
            parent[key] = value(parent[key]) if callable(value) else value
    return verify_document(document).results[0]


def places(value, path=()):
    for key, inner in enumerate(value) if isinstance(value, list) else value.items() if isinstance(value, dict) else ():
        yield (*path, key)
        yield from places(inner, (*path, key))


def damage(source, seed):
    pick, document = random.Random(seed), json.loads(source)
    document["theorems"] = [pick.choice(document["theorems"])]
    paths = list(places(document))
    other = copy.deepcopy(reduce(getitem, pick.choice(paths), document))
    *path, key = pick.choice(paths)
    parent = reduce(getitem, path, document)
    if pick.random() < 0.25:
        del parent[key]
    else:
        parent[key] = pick.choice([other, other, type(parent[key])(), "0", "S", "1/0", "exp(S)", "-mu", None, -1])
    try:
        return verify_document(document)
    except InputError:
        return None
