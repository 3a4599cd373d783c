"""Tell which known file each file on disk is, from names and bytes alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from vintagelab.pipelines.load.files.known import KnownFile
from vintagelab.pipelines.load.files.names import NameReading


@dataclass(frozen=True)
class Identity:
    state: Literal["same", "renamed", "changed", "copy", "new"]
    file: KnownFile | None = None
    """The file that it is, or is a copy of."""
    original: str | None = None
    """Of a copy: the name of what it repeats."""
    moved: KnownFile | None = None
    """Of a changed file: the one that was moved onto its name."""
    heir: str | None = None
    """Of a changed file: where its last version now lies, if it was kept."""


def identify(
    found: Mapping[str, str], known: Sequence[KnownFile], reading: NameReading | None
) -> dict[str, Identity]:
    """`found` has the hash of each of one source's files, by name.

    Of twins, the one that comes first is the original.
    """
    named = {file.name: file for file in known}
    identities = {
        name: Identity("same", file)
        for name, file in named.items()
        if found.get(name) == file.latest["file_hash"]
    }
    others = {name: found[name] for name in found if name not in identities}
    displaced = [file for name, file in named.items() if name not in identities]
    places = _places(displaced, others, reading)
    moves = _moves(places, found)
    for name in others:
        file, moved = named.get(name), moves.get(name)
        if file and file not in moves.values():
            heir = places.get(file)
            is_kept = heir and heir not in named and _alike(heir, name, reading)
            identities[name] = Identity(
                "changed", file, moved=moved, heir=heir if is_kept else None
            )
        elif moved:
            identities[name] = Identity("renamed", moved)
    _find_copies(identities, found, known, reading)
    return identities


def _places(
    displaced: Sequence[KnownFile],
    found: Mapping[str, str],
    reading: NameReading | None,
) -> dict[KnownFile, str]:
    """Where the latest bytes are of each file that is not where it was."""
    holders: dict[str, list[str]] = {}
    for name, file_hash in found.items():
        holders.setdefault(file_hash, []).append(name)
    places = {}
    # A name that reads alike comes first. Any other corrects a misnamed file, unless
    # that was archived earlier: then it is a new month with the same bytes.
    for must_be_alike in (True, False):
        for file in reversed(displaced):
            names = holders.get(file.latest["file_hash"], [])
            for name in () if file in places else names:
                is_free = not must_be_alike and file.stamp is not None
                if is_free or _alike(name, file.name, reading):
                    places[file] = name
                    names.remove(name)
                    break
    return places


def _moves(
    places: Mapping[KnownFile, str], found: Mapping[str, str]
) -> dict[str, KnownFile]:
    """A file has moved if its old name is free, or taken by another that has moved."""
    moves = {name: file for file, name in places.items()}
    while stayed := [
        name
        for name, file in moves.items()
        if file.name in found and file.name not in moves
    ]:
        for name in stayed:
            del moves[name]
    return moves


def _find_copies(
    identities: dict[str, Identity],
    found: Mapping[str, str],
    known: Sequence[KnownFile],
    reading: NameReading | None,
) -> None:
    """Each name that is still unknown is a copy, or else a new file."""
    names_now = {one.file: name for name, one in identities.items()}
    originals: dict[str, list[tuple[str, Identity]]] = {}
    for file in known:
        copy = Identity("copy", file, names_now.get(file, file.name))
        for load in file.versions:
            originals.setdefault(load["file_hash"], []).append((load["file"], copy))
    for name, one in identities.items():
        copy = Identity("copy", one.file, name)
        originals.setdefault(found[name], []).insert(0, (name, copy))
    for name in found:
        if name in identities:
            continue
        twins = originals.setdefault(found[name], [])
        copies = (
            copy
            for other, copy in twins
            # Nothing says which of two new names of one length is the copy.
            if (copy.file or len(other) < len(name)) and _alike(name, other, reading)
        )
        identities[name] = next(copies, Identity("new"))
        if identities[name].state == "new":
            twins.append((name, Identity("copy", original=name)))


def _alike(name: str, other: str, reading: NameReading | None) -> bool:
    return reading is None or reading(name) == reading(other)
