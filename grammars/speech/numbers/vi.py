"""Numbers, dates, times, percentages, money and measures as Vietnamese says them, in the northern way."""

import re

from multigram.grammars.speech.numbers.rules import Rule, one_of, rewriter

_DIGITS = ("không", "một", "hai", "ba", "bốn", "năm", "sáu", "bảy", "tám", "chín")
_PLACES = ((10**9, "tỷ"), (10**6, "triệu"), (1000, "nghìn"))
_LONGEST = 15  # digits of an amount; more are a code
_CURRENCIES = {"$": "đô la", "€": "ơ rô", "£": "bảng", "₫": "đồng"}
_MEASURES = {
    **_CURRENCIES,
    **{"%": "phần trăm", "đ": "đồng", "VND": "đồng", "VNĐ": "đồng", "USD": "đô la", "ha": "héc ta", "m": "mét"},
    **{"km": "ki lô mét", "km/h": "ki lô mét trên giờ", "cm": "xen ti mét", "mm": "mi li mét", "m2": "mét vuông"},
    **{
        "m²": "mét vuông",
        "m3": "mét khối",
        "m³": "mét khối",
        "kg": "ki lô gam",
        "°C": "độ xê",
        "℃": "độ xê",
        "°": "độ",
    },
}
_NUMBER = "[0-9]+(?:[.,][0-9]+)*"
_AFTER_A_DAY = "(?:(?<=[Nn]gày |[Ss]áng |hiều )|(?<=[Tt]ối |[Đđ]êm |[Hh]ôm ))"
_DAY, _MONTH = "(?<![0-9/.,])0?([1-9]|[12][0-9]|3[01])", "0?([1-9]|1[0-2])"


def digit_by_digit(digits: str) -> str:
    """As a code is read."""
    return " ".join(_DIGITS[int(digit)] for digit in digits)


def cardinal(number: int, opens: bool = True) -> str:
    """A whole number. Unless it `opens` what is said, its empty hundreds are said too: 2,025 has không trăm."""
    for place, name in _PLACES:
        if number >= place:
            times, rest = divmod(number, place)
            return f"{cardinal(times, opens)} {name}" + (f" {cardinal(rest, False)}" if rest else "")
    hundreds, tens, ones = number // 100, number // 10 % 10, number % 10
    said = [_DIGITS[hundreds], "trăm"] if hundreds or not opens else []
    if tens:
        said += ["mười"] if tens == 1 else [_DIGITS[tens], "mươi"]
    elif said and ones:
        said.append("linh")
    if ones or not said:
        said.append("lăm" if tens and ones == 5 else "mốt" if tens > 1 and ones == 1 else _DIGITS[ones])
    return " ".join(said)


def _whole(digits: str) -> str:
    return digit_by_digit(digits) if len(digits) > _LONGEST or digits.startswith("0") else cardinal(int(digits))


def _amount(match: re.Match[str]) -> str:
    """A point parts thousands and a comma opens the fraction, but English usage is understood where it is plain."""
    text = match[0]
    if re.fullmatch(r"[1-9][0-9]{0,2}(?:\.[0-9]{3})+(?:,[0-9]+)?", text):
        text = text.replace(".", "")
    elif re.fullmatch(r"[1-9][0-9]{0,2}(?:(?:,[0-9]{3}){2,}|(?:,[0-9]{3})+\.[0-9]+)", text):
        text = text.replace(",", "")
    parts = re.split("[.,]", text)
    if len(parts) == 2 and len(parts[1]) > 2:
        return f" {_whole(parts[0])} phẩy {digit_by_digit(parts[1])} "
    return f" {(' phẩy ' if len(parts) == 2 else ' chấm ').join(map(_whole, parts))} "


def _time(match: re.Match[str]) -> str:
    hours, minutes = int(match[1]), int(match[2] or 0)
    return f"{hours} giờ " + f"{minutes} phút " * bool(minutes)


_RULES: list[Rule] = [
    (rf"{_DAY}([-/.]){_MONTH}\2([0-9]{{4}})(?![0-9])", r"\1 tháng \3 năm \4"),
    (
        rf"{_AFTER_A_DAY}{_DAY}[-/]{_MONTH}(?![0-9])",
        r"\1 tháng \2",
    ),
    (rf"(?<![0-9/.,]){_MONTH}[-/]([12][0-9]{{3}})(?![0-9])", r"\1 năm \2"),
    (r"(?<![0-9/.,])(1[3-9]|2[0-9]|3[01])/0?([1-9]|1[0-2])(?![0-9])", r"\1 tháng \2"),
    (r"(?<![0-9:.,])([01]?[0-9]|2[0-4])(?:h|[:g](?=[0-5][0-9]))([0-5][0-9])?(?: phút)?(?!\w)", _time),
    (r"(?:(?<=[Tt]háng )|(?<=[Tt]hứ ))0?4(?![0-9]|[.,][0-9])", "tư"),
    (r"(?<=[Tt]hứ )1(?![0-9]|[.,][0-9])", "nhất"),
    (r"(?:(?<=[Tt]háng )|(?<=[Nn]gày ))0(?=[1-9])", ""),
    (rf"({one_of(_CURRENCIES)}) ?({_NUMBER})( (?:nghìn|triệu|t[ỷỉ]))?", r"\2\3 \1"),
    (r"(?<=[0-9%]) ?[-–~] ?(?=[0-9])", " đến "),
    (r"(?<![\w-])[-−](?=[0-9])", "âm "),
    (rf"(?:(?<=[0-9])|(?<=nghìn|triệu)|(?<=t[ỷỉ])) ?({one_of(_MEASURES)})(?!\w)", lambda m: f" {_MEASURES[m[1]]} "),
    (r"(?<=[0-9])/(?=[0-9])", " phần "),
    (_NUMBER, _amount),
]
_PASSAGE = r"(?=[-−0-9$€£₫])(?:[-−]|[$€£₫] ?)?[0-9](?:[-–~.,:/%hgm ]{0,3}[0-9])*(?: ?[^\s0-9−-]+){0,2}"

spell_out = rewriter(_PASSAGE, _RULES, before=6)
