"""Written constraints in groups that share their tuples, and in blocks that share a name."""

from collections.abc import Hashable, Iterable, Iterator
from itertools import groupby
from operator import itemgetter

from fdexport_xcsp3.document import Entry
from fdexport_xcsp3.layout import is_identifier


def grouped(stated: Iterable[tuple[str, Entry]], taken: set[str]) -> Iterator[Entry]:
    """The entries, each with its name as an id if that is legal and not `taken`, else as a note."""
    for name, run in groupby(stated, itemgetter(0)):
        alike = groupby((entry for _, entry in run), _listing)
        entries = [_group(list(members)) for _, members in alike]
        if not name:
            yield from entries
            continue
        whole = entries[0] if len(entries) == 1 else Entry("block", {}, members=entries)
        key = "id" if is_identifier(name) and name not in taken else "note"
        whole.fields = {key: name, **whole.fields}
        taken.add(name)
        yield whole


def _listing(entry: Entry) -> Hashable:
    """Equal for entries that differ only in their lists."""
    for key in ("supports", "conflicts", "transitions"):
        if key in entry.fields:
            return id(entry.fields[key]), len(entry.fields["list"])
    return entry


def _group(entries: list[Entry]) -> Entry:
    first = entries[0]
    if len(entries) == 1:
        return first
    parameters = [f"%{at}" for at in range(len(first.fields["list"]))]
    template = Entry(first.tag, {**first.fields, "list": parameters})
    arguments = [(entry.fields["list"], "") for entry in entries]
    return Entry("group", {}, members=[template], arguments=arguments)
