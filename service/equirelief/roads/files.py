"""Which kind of road file this is, judged by its bytes, and the network in it."""

import bz2
import gzip
import hashlib
import io
import json
import lzma
import re
import zipfile
import zlib
from pathlib import Path
from typing import IO

from equirelief.errors import TooLargeError, UnreadableRoadsError
from equirelief.roads import layers
from equirelief.roads.lines import Lines, Progress
from equirelief.roads.network import Network, build_network
from equirelief.roads.osm import read_osm
from equirelief.runtime.archives import check_declared_sizes
from equirelief.runtime.limits import MEGABYTE, Limits

_READ = "OpenStreetMap's PBF or XML, or lines in GeoJSON, a zipped shapefile or a GeoPackage"
_HEAD_BYTES = 4096
_IN_ARCHIVES = ".pbf", ".osm", ".gpkg", ".geojson", ".json"


def id_of(source: bytes | Path) -> str:
    with _opened(source) as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:32]  # type: ignore[arg-type]


def read_network(
    source: bytes | Path, limits: Limits, progress: Progress = lambda _: None
) -> Network:
    """PBF, XML and a GeoPackage are read from a path a little at a time, whatever their size."""
    lines = Lines(limits, progress)
    try:
        format = _read(source, limits, lines, 2)
    except (
        OSError,
        EOFError,
        zlib.error,
        lzma.LZMAError,
        zipfile.BadZipFile,
        RuntimeError,
    ) as error:
        raise UnreadableRoadsError(
            f"The road file is damaged, or cannot be unpacked: {str(error)[:200]}"
        ) from None
    if not lines.sizes:
        what = "way with a `highway` tag" if format in ("pbf", "xml") else "line that is a road"
        raise UnreadableRoadsError(f"The file has no roads: it holds no {what}.")
    progress(f"Joining {len(lines.sizes):,} roads")
    return build_network(lines, id_of(source), format)


def _opened(source: bytes | Path) -> IO[bytes]:
    return io.BytesIO(source) if isinstance(source, bytes) else source.open("rb")


def _read(source: bytes | Path, limits: Limits, lines: Lines, wrappings: int) -> str:
    with _opened(source) as file:
        head = file.read(_HEAD_BYTES)
        is_large = file.seek(0, io.SEEK_END) > limits.max_unpacked_mb * MEGABYTE
        file.seek(0)
        if not head:
            raise UnreadableRoadsError("The road file is empty.")
        if head[6:15] == b"OSMHeader":
            read_osm(source, "pbf", lines)
            return "pbf"
        if head.startswith(b"SQLite format 3"):
            layers.read_layers(layers.geopackage_features(source, lines), "GeoPackage", lines)
            return "geopackage"
        if wrappings and head.startswith(b"PK"):
            return _read_archive(zipfile.ZipFile(file), limits, lines, wrappings - 1)
        if wrappings and head.startswith((b"\x1f\x8b", b"BZh")):
            is_bz2 = head.startswith(b"BZh")
            with bz2.BZ2File(file) if is_bz2 else gzip.GzipFile(fileobj=file) as inner:
                if isinstance(source, Path) and b"<osm" in inner.read(_HEAD_BYTES):
                    read_osm(source, "osm.bz2" if is_bz2 else "osm.gz", lines)
                    return "xml"
                inner.seek(0)
                return _read(_whole(inner, limits), limits, lines, wrappings - 1)
        if head.startswith(b"\0\0\x27\x0a"):
            raise UnreadableRoadsError("Zip the .shp file together with its .dbf and .prj files.")
        if is_large and b"<osm" in head:
            read_osm(source, "osm", lines)
            return "xml"
        return _read_text(_whole(file, limits), lines)


def _read_text(data: bytes, lines: Lines) -> str:
    """Only classes are kept of the words, so a wrong guess at a code page does little harm."""
    try:
        text = data.decode(json.detect_encoding(data))
    except UnicodeError:
        text = data.decode(errors="replace")
        if text.replace("\ufffd", "").isascii():  # It is not UTF-8 with a stray byte.
            text = data.decode("cp1252", "replace")
    text = text.lstrip("\ufeff\x1e \t\r\n").rstrip("\x1a\0")
    if text.startswith(("{", "[")):
        layers.read_layers(layers.geojson_features(text), "GeoJSON", lines)
        return "geojson"
    if text.startswith("<") and "<osm" in text[:_HEAD_BYTES]:
        read_osm(re.sub(r"^<\?xml[^>]*>", "", text).encode(errors="replace"), "osm", lines)
        return "xml"
    raise UnreadableRoadsError(f"This is not a road file. Give {_READ}.")


def _read_archive(archive: zipfile.ZipFile, limits: Limits, lines: Lines, wrappings: int) -> str:
    names = [name for name in archive.namelist() if not name.startswith("__MACOSX/")]
    if shapes := [name for name in names if name.lower().endswith(".shp")]:
        _check_members(archive, archive.infolist(), limits)
        layers.read_layers(layers.shapefile_features(archive, shapes, lines), "shapefile", lines)
        return "shapefile"
    found = [name for name in names if name.lower().endswith(_IN_ARCHIVES)]
    if len(found) != 1:
        raise UnreadableRoadsError(
            f"The archive holds {len(found):,} road files, and should hold one: {_READ}."
        )
    _check_members(archive, [archive.getinfo(found[0])], limits)
    return _read(archive.read(found[0]), limits, lines, wrappings)


def _check_members(
    archive: zipfile.ZipFile, members: list[zipfile.ZipInfo], limits: Limits
) -> None:
    _check_unpacked(sum(member.file_size for member in members), limits)
    check_declared_sizes(archive, members)


def _whole(file: IO[bytes] | io.BufferedIOBase, limits: Limits) -> bytes:
    data = file.read(limits.max_unpacked_mb * MEGABYTE + 1)
    _check_unpacked(len(data), limits)
    return data


def _check_unpacked(size: int, limits: Limits) -> None:
    if size > limits.max_unpacked_mb * MEGABYTE:
        raise TooLargeError.at(
            "",
            f"Unpacked, the road file is larger than the limit of {limits.max_unpacked_mb} MB "
            "(EQUIRELIEF_MAX_UNPACKED_MB). Give it as PBF, or take a smaller area.",
        )
