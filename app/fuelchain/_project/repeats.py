"""Telling which rows of a table are in the project already."""

import functools
from collections.abc import Mapping
from typing import Any

from fuelchain_core.document import slug

from .ledger import WITHDRAW, Ledger
from .paths import path_key
from .records import Record, one_line
from .sources import Source

_column_key = functools.lru_cache(maxsize=4096)(slug)


class Recorded:
    """The consignments that stand under one pack, by what a row would state of them.

    Earlier revisions count too, since a spreadsheet seldom follows a correction. A consignment
    accounts for one row only, so a second like load on the same day is new.
    """

    def __init__(self, ledger: Ledger, pack: str, by_id: bool, by_chain: bool) -> None:
        self._by_id, self._by_chain = by_id, by_chain
        self._ids: dict[str, list[str]] = {}
        self._claimed: set[str] = set()
        for revision in reversed(ledger.revisions):
            if revision.consignment and ledger.latest[revision.consignment].action != WITHDRAW:
                record = Record(ledger, revision)
                if record.basis["method"]["id"] == pack:
                    key = self._key(record.id, record.source(), record.content)
                    self._ids.setdefault(key, []).append(record.id)

    def __bool__(self) -> bool:
        return bool(self._ids)

    def claim(self, name: str, source: Source, row: Mapping[str, Any]) -> str | None:
        """The consignment that a row repeats. `row` has date, quantity, values and details."""
        candidates = self._ids.get(self._key(one_line(name), source, row), [])
        while candidates:
            if (found := candidates.pop()) not in self._claimed:
                self._claimed.add(found)
                return found
        return None

    def _key(self, name: str, source: Source, row: Mapping[str, Any]) -> str:
        values = sorted(
            (path_key(path, source), str(value)) for path, value in row["values"].items()
        )
        details = sorted(
            (_column_key(k), v.strip()) for k, v in row["details"].items() if v.strip()
        )
        chosen = (self._by_id and name, self._by_chain and source.file)
        return repr((chosen, row["date"], row["quantity"], values, details))
