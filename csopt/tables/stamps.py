"""Bringing the less usual ways to write a date with its time to the usual one, in which the time follows a space."""

import re

from csopt.tables.headers import exact

_HALVES = dict.fromkeys(["sa", "ص", "오전", "上午", "午前", "π.μ"], "am")
_HALVES |= dict.fromkeys(["ch", "م", "오후", "下午", "午後", "μ.μ"], "pm")
_SECONDS = rf"(?:[.,:]\d+)? ?(?:(?P<half>[ap](?:\.? ?m)?|{'|'.join(map(re.escape, _HALVES))})(?!\w)\.?)?"
_WITH_COLONS = re.compile(rf"(?:^|(?<=[ ,_|:t日일-]))(?P<clock>\d\d?[:h]\d\d?(?::\d\d?)?)(?!\d){_SECONDS}")
# Dots and dashes could be a date's own, so they make a time only after a whole date.
_WITHOUT = re.compile(
    rf"(?P<date>\w+[-/.]\w+[-/.]\d+)[ ,_t]+(?P<clock>\d\d?[-._]\d\d(?:[-._]\d\d)?|\d\d){_SECONDS}", re.ASCII
)
_JOINT = re.compile(r"(?: (?:at|à|às|as|um|om|kl\.?|a las?|alle|pukul|в)|(?<=\d)t|[ ,_|:-])+$")


def in_usual_form(stamp: str) -> str:
    """A stamp as its date, a space and its time, with no time zone. Any other text loses only its case and quotes.

    >>> [in_usual_form(text) for text in ("15:16 24/03/2025", "24/03/2025 15.16", "Mar 24 15:16:54 UTC 2025")]
    ['24/03/2025 15:16', '24/03/2025 15:16', 'mar 24 2025 15:16:54']
    """
    text = exact(stamp).strip("='\"")
    if found := _WITH_COLONS.search(text):
        before, after = _JOINT.sub("", text[: found.start()]), text[found.end() :].strip(" ,-")
        if not before:
            date = after
        elif not re.search(r"\d{4}", before) and (year := re.search(r"(?:^| )((?:19|20)\d\d)$", after)):
            date = f"{before} {year[1]}"
        elif not re.sub(r"\(.*\)", "", after).isascii():  # which is no time zone, and may mean the afternoon
            return text
        else:
            date = before
    elif found := _WITHOUT.fullmatch(text):
        date = found["date"]
    else:
        return text
    clock = re.sub(r"\D", ":", found["clock"])
    half = _HALVES.get(found["half"], found["half"] or "")
    return f"{date} {clock if ':' in clock else clock + ':00'} {half}".strip()
