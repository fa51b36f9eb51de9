"""Lists that the grammars of all languages share."""

# The codes that are written against an amount. Left out are those that are also words or names of products.
CURRENCIES = (
    "aud", "cad", "chf", "cny", "eur", "gbp", "hkd", "idr", "inr", "jpy", "khr", "krw", "lak", "mmk", "myr", "ntd",
    "nzd", "rmb", "rub", "sgd", "thb", "twd", "usd", "vnd",
)  # fmt: skip
SIGNED_NAMES = ("c#", "f#", "j#", "q#", ".net")  # Names that start or end with a mark; any name may end in ++.
