"""Which encoding a text file has. The computer's own code page plays no part."""

from typing import IO

from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.progress import Progress
from omniplanner.spreadsheets.reading import limits

# Among all the encodings that it knows, chardet takes a short Western list for an old Mac or DOS one.
_CANDIDATES = (
    *("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp874", "cp932", "cp949"),
    *("big5hkscs", "gb18030", "euc_jis_2004", *(f"cp{page}" for page in range(1250, 1259))),
)
_SAMPLE = 1 << 16

_UNKNOWN_ENCODING = ProblemKind(
    "unknown_encoding",
    "Unknown encoding",
    "“{name}” is not an encoding. Usual ones are utf-8, utf-16 and cp1252.",
)


def survey(stream: IO[bytes], progress: Progress) -> tuple[int, bytes]:
    """Check the limits. Return the size, and the first lines that are not plain ASCII, for chardet."""
    size = lines = unbroken = 0
    sample = b""
    while block := stream.read(limits.MIB):
        progress.check()
        size += len(block)
        ends = block.count(b"\n") or block.count(b"\r")
        lines, unbroken = lines + ends, 0 if ends else unbroken + len(block)
        limits.check_size(size, limits.TEXT_BYTES)
        limits.check(lines, limits.LINES, "lines")
        limits.check(unbroken, limits.LINE_BYTES, "characters in one line")
        if not sample and b"\0" in block:  # wide characters, which cannot be cut into lines yet
            sample = block
        elif len(sample) < _SAMPLE and not block.isascii():
            sample += b"".join(line for line in block.splitlines(keepends=True) if not line.isascii())
    return size, sample


def detect_encoding(sample: bytes) -> str:
    import chardet  # with its models it takes 0.1 s, which a file of plain ASCII is spared

    found = chardet.detect(sample, max_bytes=_SAMPLE, include_encodings=_CANDIDATES, compat_names=False)
    return found["encoding"] or "utf-8"  # None for a binary file, which is refused as such


def known_encoding(name: str) -> str:
    try:
        b"\0\0\0\0".decode(name, "replace")
    except (LookupError, ValueError):
        raise UserError(_UNKNOWN_ENCODING(name=name)) from None
    return name
