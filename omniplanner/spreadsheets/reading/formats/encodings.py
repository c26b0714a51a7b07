"""Which encoding a text file has. The computer's own code page plays no part."""

import codecs
import re
from typing import IO

from omniplanner.domain.problems import ProblemKind, UserError
from omniplanner.domain.progress import Progress
from omniplanner.spreadsheets.reading import limits

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# A code page fits if the file's letters are those of one language that is written in it. Statistical detection
# needs more text than a few accented names give, so it comes second.
_ALPHABETS = {
    "cp1252": ("àâæçéèêëîïôœùûüÿáíóúñäöß", "áàâãçéêíóôõúü", "àèéìíòóùú", "åäæéöøüè"),
    "cp1250": ("ąćęłńóśźżé", "áčďéěíňóřšťúůýžäĺľôŕ", "áéíóöőúüű", "čćđšžé", "ăâîşţé"),
    "cp1254": ("âçğıîöşûüé",),
    "cp1257": ("ąčęėįšųūž", "āčēģīķļņšūž", "äõöüšž"),
}
_EAST_ASIAN_PAGES = ["cp932", "euc_jis_2004", "gb18030", "cp949", "big5"]
_OTHER_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp1258", *_EAST_ASIAN_PAGES]
_WINDOWS_FORMS = {"big5": "cp950", "big5hkscs": "cp950"}
_PUNCTUATION = "’‘“”–—…´\xa0\xad®™°×·"
_SAMPLE = 1 << 16

_UNKNOWN_ENCODING = ProblemKind(
    "unknown_encoding",
    "Unknown encoding",
    "“{name}” is not an encoding. Usual ones are utf-8, utf-16 and cp1252.",
)


def survey(stream: IO[bytes], progress: Progress) -> tuple[int, bytes]:
    """Check the limits. Return the size, and the text around the first bytes that are not UTF-8, if any."""
    decoder = codecs.getincrementaldecoder("utf-8")()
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
        if not sample:
            try:
                decoder.decode(block, final=len(block) < limits.MIB)
            except UnicodeDecodeError:
                odd = [line for line in block.splitlines() if not line.isascii()]
                sample = b"\n".join(odd[: max(1, _SAMPLE * len(odd) // len(block))]) or b"\xff"
    return size, sample


def guess_encoding(start: bytes, sample: bytes) -> tuple[str, bool]:
    """The encoding of a file that begins with `start`, and whether that is sure."""
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding, True
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-le" if odd > even else "utf-16-be", True
    if not sample:
        return "utf-8", True
    as_utf8 = sample.decode("utf-8", "replace")
    if start.startswith(codecs.BOM_UTF8) or sum(each > "\x7f" for each in as_utf8) > 3 * as_utf8.count(
        "\ufffd"
    ):
        return "utf-8", False
    for page, alphabets in _ALPHABETS.items():
        if _fits(sample.decode(page, "replace"), alphabets):
            return page, page == "cp1252"
    import chardet

    best = chardet.detect(sample, include_encodings=[*_ALPHABETS, *_OTHER_PAGES])["encoding"]
    page = codecs.lookup(best or "cp1252").name
    page = _WINDOWS_FORMS.get(page, page)
    latin = len(re.findall(rb"[\x80-\xff][\x80-\xff]", sample)) * 5 < len(re.findall(rb"[\x80-\xff]", sample))
    # In these two, a character's second byte may be an ASCII letter.
    return (page if not latin or page in ("cp932", "cp950") else "cp1252"), False


def known_encoding(name: str) -> str:
    try:
        b"\0\0\0\0".decode(name, "replace")
    except (LookupError, ValueError):
        raise UserError(_UNKNOWN_ENCODING(name=name)) from None
    return name


def _fits(text: str, alphabets: tuple[str, ...]) -> bool:
    letters = {each for each in text.replace("İ", "i").lower() if each > "\x7f" and each.isalpha()} - set("µºª")
    inside_words = set(re.findall(r"(?<=[^\W\d_])[^\x00-\x7f]|[^\x00-\x7f](?=[^\W\d_]{2})", text))
    signs = {each for each in inside_words if not each.isalpha()} - set(_PUNCTUATION + "«»¿¡€£")
    signs -= set(re.findall(r"m([²³])(?!\w)", text))
    if signs or "\ufffd" in text or (re.search(r"[^\W\x00-\x7f]{4}", text) and len(letters) > 6):
        return False
    return any(letters <= set(alphabet) for alphabet in alphabets)
