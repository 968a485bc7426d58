"""Which code page a text that is not UTF-8 was saved in.

A title is too short for the statistics of a language. So each reading of its words is given a cost,
roughly the bits that it takes to spell them: common letters are cheap, and rare signs, capitals
within a word and mixed scripts are dear. The cheapest reading wins.
"""

import functools
import itertools
import re
from collections.abc import Callable

import attrs

WESTERN = "Windows-1252"

_MOST_WORDS = 500
_LONGEST_WORD = 200
# The second byte of a Chinese, Japanese or Korean character may be any from "@" on.
_WORD = re.compile(rb"[\x40-\xff]+")
_ONLY_ACCENTS = re.compile("[À-ſ]{2,}")
_COMMON_SIGNS = "µμ°±×²³·–—‘’“”„«»…§½€•\u00a0"
_RARE_LETTERS = "ƒˆªºÐðÞþÝýÿŸ"
_ODD = 6
_IMPOSSIBLE = 40


@attrs.frozen
class CodePage:
    name: str
    codec: str
    cost: Callable[[str, str], int]
    """The cost of a character, given the one before it."""
    handicap: int = _ODD
    """By how much it must beat Windows-1252, in which a lone µ or é is far likelier."""

    def decode(self, data: bytes) -> str:
        """The text. A file that two editors touched has some UTF-8 too, which is read as such."""
        if self.name != WESTERN:
            lines = data.splitlines(keepends=True)
            return "".join(
                x.decode("utf-8" if _is_utf8(x) else self.codec, "replace") for x in lines
            )
        return as_western(data)


def as_western(data: bytes) -> str:
    """UTF-8, with Windows-1252 for the bytes that are not."""
    return re.sub(
        "[\udc80-\udcff]+",
        lambda run: run[0].encode(errors="surrogateescape").decode("cp1252", "replace"),
        data.decode(errors="surrogateescape"),
    )


def likely_code_pages(data: bytes) -> list[CodePage]:
    """The code page that fits best, followed by any that fit nearly as well."""
    found = dict.fromkeys(word for word in _WORD.findall(data) if not word.isascii())
    words = [word for word in found if not _is_utf8(word)][:_MOST_WORDS]
    costs = {
        page: page.handicap + sum(_word_cost(page, word) for word in words) for page in _CODE_PAGES
    }
    ranked = sorted(costs, key=costs.__getitem__)
    return [page for page in ranked if costs[page] <= 1.25 * costs[ranked[0]]]


def _is_utf8(word: bytes) -> bool:
    return word.decode(errors="ignore").encode() == word


def _word_cost(page: CodePage, word: bytes) -> int:
    text = word[:_LONGEST_WORD].decode(page.codec, "replace")
    # No word of a Latin alphabet is made of accented letters alone.
    total = _ODD * (page.cost is _latin_cost and bool(_ONLY_ACCENTS.fullmatch(text)))
    for before, character in itertools.pairwise(" " + text):
        if character == "\ufffd":
            total += _IMPOSSIBLE
        else:
            total += page.cost(before, character)
    return total


def _ascii_cost(character: str) -> int:
    return 4 if character.isalpha() or character in "_[]" else 12


def _is_inner_capital(before: str, character: str) -> bool:
    return before.islower() and character.isupper() and before not in "µμ"


def _is_second_byte(before: str, character: str) -> bool:
    """Whether a backslash follows what no folder's name ends in, as half of 表 does in CP932."""
    return character == "\\" and not (before.isascii() or "À" <= before <= "ÿ")


def _latin_cost(before: str, character: str) -> int:
    if character.isascii():
        # Such a sign does not stand before a letter, but Polish letters have those bytes.
        is_odd = before in "³¹£¥¾‰†‡" and character.isalpha()
        return (
            _ascii_cost(character) + _ODD * is_odd + 2 * _ODD * _is_second_byte(before, character)
        )
    if character == "\u00a0":
        return 4
    if character in _COMMON_SIGNS:
        return 5 + 3 * (not before.isascii())
    is_letter = character.isalpha() and character < "\u0180" and character not in _RARE_LETTERS
    cost = 6 if is_letter else 11
    if not before.isascii() and before not in "‘’“„«–—\u00a0":
        cost += 4 if is_letter and before.isalpha() else _ODD
    return cost + _ODD * _is_inner_capital(before, character)


def _alphabet_cost(letters: str, before: str, character: str) -> int:
    """For an alphabet other than the Latin one, given by its small letters."""
    is_mixed = before.isalpha() and character.isalpha() and before.isascii() != character.isascii()
    if character.isascii():
        cost = _ascii_cost(character)
    elif character.lower() in letters:
        cost = 5 if character.islower() else 7
    elif character in _COMMON_SIGNS:
        return 5 + _ODD * (not before.isascii())
    else:
        cost = 14
    return cost + _ODD * (is_mixed + _is_inner_capital(before, character))


def _east_asian_cost(codec: str, common: range, before: str, character: str) -> int:
    """`common` holds the codes of the characters that the standard ranks as frequent."""
    if character.isascii():
        return _ascii_cost(character) + 2 * (character.isalpha() and "\u3040" < before < "\ud7a4")
    if character in "μ°℃±×、。，：（）ー・\u3000" or (
        "ぁ" <= character <= "ヶ" and codec == "cp932"
    ):
        return 8
    code = character.encode(codec, errors="ignore")
    is_extension = codec in ("gbk", "cp949") and code[1:] < b"\xa1"
    if "ぁ" <= character <= "ヶ" and codec == "euc_jp":
        cost = 8
    elif int.from_bytes(code) not in common or is_extension:
        cost = 20 if len(code) > 1 else 12
    elif codec == "cp949":
        cost = 9 if _is_common_syllable(character) else 15
    else:
        cost = 11
    return cost + 4 * (before.isascii() and before.isalpha())


def _is_common_syllable(hangul: str) -> bool:
    """Whether a syllable has no doubled first consonant, and at most a simple last one."""
    first, rest = divmod(ord(hangul) - ord("가"), 21 * 28)
    return first not in (1, 4, 8, 10, 13) and rest % 28 in (0, 1, 4, 8, 16, 17, 21)


def _east_asian(name: str, codec: str, common: range, handicap: int = _ODD) -> CodePage:
    return CodePage(name, codec, functools.partial(_east_asian_cost, codec, common), handicap)


_cyrillic_cost = functools.partial(_alphabet_cost, "абвгдеёжзийклмнопрстуфхцчшщыьэюяіїє")
_greek_cost = functools.partial(_alphabet_cost, "αβγδεζηθικλμνξοπρσςτυφχψωάέήίόύώ")
# Of two that cost the same, the earlier wins.
_CODE_PAGES = (
    CodePage(WESTERN, "cp1252", _latin_cost, handicap=0),
    _east_asian("GBK (Chinese)", "gbk", range(0xB0A1, 0xD7FA)),
    _east_asian("CP932 (Shift JIS, Japanese)", "cp932", range(0x889F, 0x9873)),
    _east_asian("CP949 (EUC-KR, Korean)", "cp949", range(0xB0A1, 0xC8FF)),
    _east_asian("Big5 (CP950, Chinese)", "cp950", range(0xA440, 0xC67F)),
    _east_asian("EUC-JP (Japanese)", "euc_jp", range(0xB0A1, 0xCFD4), handicap=10),
    CodePage("Windows-1251 (CP1251, Cyrillic)", "cp1251", _cyrillic_cost),
    CodePage("KOI8-R (Cyrillic)", "koi8_r", _cyrillic_cost, handicap=12),
    CodePage("CP866 (Cyrillic)", "cp866", _cyrillic_cost, handicap=12),
    CodePage("Windows-1253 (CP1253, Greek)", "cp1253", _greek_cost),
    CodePage("Windows-1250 (CP1250, Central European)", "cp1250", _latin_cost, handicap=10),
    CodePage("Mac Roman", "mac_roman", _latin_cost, handicap=12),
)
