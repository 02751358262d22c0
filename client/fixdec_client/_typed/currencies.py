"""The currencies that may stand beside an amount, and which of their names mean the same."""

import unicodedata
from functools import cache, lru_cache

# Every currency symbol of Unicode is folded to this one before a number is read.
ANY_SYMBOL = "¤"

_CODES = """
    AED ARS AUD BGN BHD BRL CAD CHF CLP CNY COP CZK DKK DZD EGP EUR GBP HKD HUF IDR ILS INR IQD IRR
    ISK JOD JPY KRW KWD LBP LYD MAD MXN MYR NGN NOK NZD OMR PHP PKR PLN QAR RON RUB SAR SEK SGD SYP
    THB TND TRY TWD UAH USD VND YER ZAR
    ADA AVAX BCH BNB BTC BUSD DAI DOGE DOT ETH LINK LTC MATIC SHIB SOL TRX USDC USDT XLM XMR XRP
"""
_RIALS = "SAR QAR OMR YER IRR"
# Each sign maps to the codes that it may stand for. An abbreviation may end with a point.
_ABBREVIATIONS = {
    "Fr": "CHF", "kr": "SEK NOK DKK ISK", "Rs": "INR PKR", "Rp": "IDR", "руб": "RUB",
    "د.إ": "AED", "د.ب": "BHD", "د.ج": "DZD", "ج.م": "EGP", "د.ع": "IQD", "ر.إ": "IRR",
    "د.أ": "JOD", "د.ا": "JOD", "د.ك": "KWD", "ل.ل": "LBP", "د.ل": "LYD", "د.م": "MAD",
    "ر.ع": "OMR", "ر.ق": "QAR", "ر.س": "SAR", "ل.س": "SYP", "د.ت": "TND", "ر.ي": "YER",
}  # fmt: skip
_WORDS = {
    "zł": "PLN", "Kč": "CZK", "Ft": "HUF", "lei": "RON", "грн": "UAH", "RMB": "CNY", "XBT": "BTC",
    "元": "CNY TWD", "円": "JPY", "원": "KRW",
    "ريال": _RIALS, "ریال": _RIALS, "درهم": "AED MAD", "جنيه": "EGP",
    "دينار": "BHD DZD IQD JOD KWD LYD TND",
}  # fmt: skip
_SYMBOLS = {
    "$": "USD ARS AUD BRL CAD CLP COP HKD MXN NZD SGD TWD", "€": "EUR", "£": "GBP EGP",
    "¥": "JPY CNY", "₹": "INR", "₩": "KRW", "₽": "RUB", "₺": "TRY", "₴": "UAH", "₪": "ILS",
    "₫": "VND", "₱": "PHP", "₦": "NGN", "฿": "THB", "₿": "BTC",
}  # fmt: skip
# These letters may stand before a symbol, as in US$.
_COUNTRIES = {
    "US": "USD", "A": "AUD", "AU": "AUD", "C": "CAD", "CA": "CAD", "CN": "CNY", "HK": "HKD",
    "JP": "JPY", "MX": "MXN", "NT": "TWD", "NZ": "NZD", "R": "BRL", "S": "SGD", "SG": "SGD",
}  # fmt: skip
_MEANINGS = _ABBREVIATIONS | _WORDS | _SYMBOLS


@cache
def pattern() -> str:
    """Returns a regular expression for any currency in a folded text."""
    # The longest come first, so that USDT is not read as USD.
    words = sorted([*_CODES.split(), *_WORDS], key=len, reverse=True)
    abbreviations = "|".join(_ABBREVIATIONS).replace(".", r"\.")
    return rf"(?:{'|'.join(_COUNTRIES)})?{ANY_SYMBOL}|{'|'.join(words)}|(?:{abbreviations})\.?"


@lru_cache(maxsize=256)
def is_known(sign: str) -> bool:
    return (sign.upper() in _CODES.split() and not sign.istitle()) or sign in _MEANINGS


def may_be_one(first: str, second: str) -> bool:
    """Tells whether two signs may name the same currency, as $ and USD may."""
    return not _codes_of(first).isdisjoint(_codes_of(second))


def _codes_of(sign: str) -> set[str]:
    sign = unicodedata.normalize("NFKC", sign).removesuffix(".")
    if sign not in _MEANINGS and unicodedata.category(sign[-1]) == "Sc":
        return {_COUNTRIES.get(sign[:-1], sign)}
    return set(_MEANINGS.get(sign, sign.upper()).split())
