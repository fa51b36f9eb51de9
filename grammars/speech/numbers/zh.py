"""Numbers, dates, times, percentages, money and measures as Mandarin says them."""

import re

from multigram.grammars.speech.numbers.rules import Rule, one_of, rewriter

_DIGITS = str.maketrans("0123456789.", "零一二三四五六七八九点", "- ")
_PLACES = ((10**8, "亿"), (10**4, "万"), (1000, "千"), (100, "百"), (10, "十"))
_LONGEST = 12  # digits of an amount; more are a code
_CURRENCIES = {"¥": "元", "￥": "元", "$": "美元", "US$": "美元", "HK$": "港元", "€": "欧元", "£": "英镑"}
_SHARES = {"%": "百分之", "‰": "千分之"}
_MEASURES = {
    **{"km": "公里", "km/h": "公里每小时", "km²": "平方公里", "m": "米", "m²": "平方米", "㎡": "平方米"},
    **{"m³": "立方米", "cm": "厘米", "mm": "毫米", "kg": "千克", "g": "克", "mg": "毫克", "ml": "毫升"},
    **{"mL": "毫升", "℃": "摄氏度", "°C": "摄氏度", "°": "度"},
}
# Before these, 2 is 两. Before 月, 号, 楼 and 年级 it gives a place in an order, and stays 二.
_COUNTED = "[个個位名人只条條张張本件次种種家台辆輛架艘座项項份笔筆场場倍岁歲天周点點万萬亿億千百元块塊斤吨噸米克升颗顆批套篇]|年(?![级級])|小[时時]|分[钟鐘]|秒|公[里斤]|[美欧]元"  # noqa: E501

_NUMBER = r"[0-9]+(?:\.[0-9]+)?"
_TO = " ?[-–—~] ?"
_TELEPHONE = "1[3-9][0-9][- ]?[0-9]{4}[- ]?[0-9]{4}|(?:0[0-9]{2,3}|[48]00-[0-9]{3})-[0-9]{4,8}"
_YEAR = "(?<![0-9.])(?:1[0-9]|20)[0-9]{2}"


def digit_by_digit(digits: str) -> str:
    """As a year or a decimal fraction is read."""
    return digits.translate(_DIGITS)


def cardinal(number: int, opens: bool = True) -> str:
    """A whole number. Where it `opens` what is said, 10 is 十 and not 一十, and 2,000 is 两千."""
    place, name = next(((place, name) for place, name in _PLACES if number >= place), (1, ""))
    if place == 1:
        return digit_by_digit(str(number))
    times, rest = divmod(number, place)
    head = (
        "" if opens and (times, place) == (1, 10) else "两" if times == 2 and place >= 1000 else cardinal(times, opens)
    )
    return head + name + ("零" * (rest < place // 10) + cardinal(rest, False) if rest else "")


def _amount(text: str) -> str:
    whole, point, fraction = text.partition(".")
    if len(whole) > _LONGEST or (whole.startswith("0") and len(whole) > 1):
        return digit_by_digit(text)
    return cardinal(int(whole)) + digit_by_digit(point + fraction)


def _time(match: re.Match[str]) -> str:
    hours, minutes, seconds = (int(part or 0) for part in match.groups())
    said = f"{hours}点" + ("零" * (0 < minutes < 10) + f"{cardinal(minutes)}分") * bool(minutes or seconds)
    return said + f"{cardinal(seconds)}秒" * bool(seconds)


def _share(match: re.Match[str]) -> str:
    minus, low, high, sign = match.groups()
    return "负" * bool(minus) + _SHARES[sign] + (f"{_amount(low)}到" if low else "") + _amount(high)


_MINUS = "(?<![0-9A-Za-z%‰℃°年月日点分-])[-−]"
_RULES: list[Rule] = [
    (r"(?<![0-9.])[0-9]{1,3}(?:,[0-9]{3})+(?![0-9])", lambda match: match[0].replace(",", "")),
    (rf"({_YEAR})([-/.])(0?[1-9]|1[0-2])\2([0-3]?[0-9])(?![0-9])日?", r"\1年\3月\4日"),
    (
        rf"(?<![0-9.])(?:{_TELEPHONE})(?![0-9元人.])",
        lambda match: digit_by_digit(match[0]).replace("一", "幺"),
    ),
    (
        rf"({_YEAR})(?:{_TO}|(至|到))({_YEAR})(?![0-9])(?= ?[年赛学财]|$)",
        lambda m: f"{digit_by_digit(m[1])}{m[2] or '到'}{m[3]}",
    ),
    (rf"({_YEAR})(?= ?(?:年|[赛学财][季年]))", lambda match: digit_by_digit(match[1])),
    (r"(?<![0-9.])0(?=[1-9] ?[月日号时点])", ""),
    (r"(?<![0-9:.])([01]?[0-9]|2[0-4])[:：]([0-5][0-9])(?:[:：]([0-5][0-9]))?(?![0-9])分?", _time),
    (r"(?<=[0-9])[:：](?=[0-9])", "比"),
    (rf"(?<=[%‰℃°年月日点分]){_TO}(?=-?[0-9])", "到"),
    (rf"({_MINUS})?(?:({_NUMBER}){_TO})?({_NUMBER}) ?([%‰])", _share),
    (rf"({one_of(_CURRENCIES)}) ?({_NUMBER}) ?([万亿]*)(?:[美欧港]?元)?", lambda m: m[2] + m[3] + _CURRENCIES[m[1]]),
    (rf"{_MINUS}(?={_NUMBER} ?(?:℃|°C|度|摄氏))", "零下"),
    (rf"{_MINUS}(?=[0-9])", "负"),
    (rf"(?<=[0-9]) ?({one_of(_MEASURES)})(?![A-Za-z])", lambda match: _MEASURES[match[1]]),
    (r"(?<![0-9/.])([0-9]{1,3})/([0-9]{1,4})(?![0-9/])", lambda m: f"{_amount(m[2])}分之{_amount(m[1])}"),
    (r"(?<=[0-9])[-–—~](?=[0-9])", "到"),
    (r"[0-9]+(?:\.[0-9]+){2,}", lambda match: "点".join(map(_amount, match[0].split(".")))),
    (rf"(?<![0-9.第])(?<!第 )2(?= ?(?:{_COUNTED}))", "两"),
    (_NUMBER, lambda match: _amount(match[0])),
]
_JOINT = rf"[-–—−~.,:：/%‰ 年月日点分至到]|{one_of(_MEASURES)}"
_OPENING = rf"(?=[-−0-9UH¥￥$€£])(?:[-−]|(?:{one_of(_CURRENCIES)}) ?)?"
_PASSAGE = rf"{_OPENING}[0-9](?:(?:{_JOINT}){{0,3}}[0-9])*[^0-9\t\n¥￥$€£−-]{{0,5}}"

_rewritten = rewriter(_PASSAGE, _RULES, before=2)
_CIRCLE = re.compile("〇|○(?:(?<=[一二三四五六七八九○]○)|(?=[一二三四五六七八九]))")


def spell_out(text: str) -> str:
    """The text with characters in place of its digits, and with 零 for a written zero."""
    return _rewritten(_CIRCLE.sub("零", text))
