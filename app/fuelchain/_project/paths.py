"""Telling whether two paths name the same field of a chain, from its texts and without its pack."""

import functools
from typing import Any

from fuelchain_core.document import parse_toml, slug
from fuelchain_core.reading import FLAT_TABLES, STEP_KEYS, lookup

from .sources import Source

_GASES = ("co2", "ch4", "n2o")


def steps_of(document: Any) -> list[dict[str, Any]]:
    """The tables of a chain's steps."""
    listed = lookup(document, "step")
    return [step for step in listed if isinstance(step, dict)] if isinstance(listed, list) else []


@functools.lru_cache(maxsize=4096)
def path_key(path: str, source: Source) -> str:
    """A field's long path, the same however it is spelt: `mill.inputs.diesel` for `mill.Diesel`."""
    words = [slug(word) for word in path.split(".")]
    if words[1:] and words[1] not in STEP_KEYS:
        words.insert(1, _table_of(words[0], words[1], source))
    return ".".join(words).removesuffix(".value")


def short_path(path: str, source: Source) -> str:
    """A path without its `inputs`, `emits` or `coproducts`, if it then names the same field."""
    words = path.split(".")
    if not words[2:] or slug(words[1]) not in FLAT_TABLES:
        return path
    short = ".".join([words[0], *words[2:]])
    return short if path_key(short, source) == path_key(path, source) else path


def _table_of(step: str, name: str, source: Source) -> str:
    """The table that a short path means. An input comes before a co-product of the same name."""
    stated = _entries(source)
    if (step, "inputs", name) in stated:
        return "inputs"
    if name in _GASES:
        return "emits"
    return "coproducts" if (step, "coproducts", name) in stated else "inputs"


@functools.lru_cache(maxsize=256)
def _entries(source: Source) -> frozenset[tuple[str, str, str]]:
    return frozenset(
        (slug(str(lookup(step, "id"))), table, slug(name))
        for text in filter(None, (source.pathway, source.text))
        for step in steps_of(parse_toml(text))
        for table in FLAT_TABLES
        if isinstance(entries := lookup(step, table), dict)
        for name in entries
    )
