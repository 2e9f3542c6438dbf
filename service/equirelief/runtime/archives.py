"""ZIP archives, measured before anything is read from them."""

import bz2
import copy
import lzma
import struct
import zipfile
import zlib

from equirelief.errors import TooLargeError
from equirelief.runtime.limits import MEGABYTE, Limits

#: What a damaged ZIP archive raises, by the way that its members are packed. Bzip2's is OSError.
ARCHIVE_FAULTS = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError, struct.error),
    *(OSError, RuntimeError, EOFError, ValueError, OverflowError),
)


def check_unpacked_size(archive: zipfile.ZipFile, limits: Limits) -> None:
    if sum(member.file_size for member in archive.infolist()) > limits.max_unpacked_mb * MEGABYTE:
        raise TooLargeError.at(
            "",
            f"The file unpacks to more than the limit of {limits.max_unpacked_mb} MB "
            "(EQUIRELIEF_MAX_UNPACKED_MB).",
        )
    check_declared_sizes(archive, archive.infolist())


def check_declared_sizes(archive: zipfile.ZipFile, members: list[zipfile.ZipInfo]) -> None:
    for member in members:
        if _outgrows_its_size(archive, member):
            raise zipfile.BadZipFile(f"'{member.filename[:100]}' is larger than the archive says")


def _outgrows_its_size(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bool:
    """``zipfile`` cuts a member to its declared size, but only after unpacking however much."""
    most = member.file_size + 1
    if member.compress_type == zipfile.ZIP_DEFLATED:
        found = zlib.decompressobj(-zlib.MAX_WBITS).decompress(_packed(archive, member), most)
    elif member.compress_type == zipfile.ZIP_BZIP2:
        found = bz2.BZ2Decompressor().decompress(_packed(archive, member), most)
    elif member.compress_type == zipfile.ZIP_LZMA:
        # A version and five bytes of properties. The plain format has those and an unknown size.
        packed = _packed(archive, member)
        plain = packed[4:9] + b"\xff" * 8 + packed[9:]
        found = lzma.LZMADecompressor(lzma.FORMAT_ALONE, 256 * MEGABYTE).decompress(plain, most)
    else:
        return False
    return len(found) == most


def _packed(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    stored = copy.copy(member)
    stored.compress_type, stored.file_size = zipfile.ZIP_STORED, member.compress_size
    del stored.CRC  # It is that of the unpacked bytes.
    return archive.read(stored)
