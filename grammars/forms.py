"""Lists that the grammars of all languages share."""

# The codes that are written against an amount. Left out are those that are also words or names of products.
CURRENCIES = (
    "aud", "cad", "chf", "cny", "eur", "gbp", "hkd", "idr", "inr", "jpy", "khr", "krw", "lak", "mmk", "myr", "ntd",
    "nzd", "rmb", "rub", "sgd", "thb", "twd", "usd", "vnd",
)  # fmt: skip
# Units of measure. Left out are single letters, which after a digit also make names: 5G, 3D, 4K.
MEASURES = (
    "cm", "db", "dpi", "fps", "gb", "ghz", "hz", "kb", "kcal", "kg", "khz", "km", "kpa", "kv", "kw", "kwh", "mah", "mb",
    "mbps", "mg", "mhz", "min", "ml", "mm", "mmol", "mol", "mpa", "ms", "mw", "nm", "ppm", "rpm", "tb",
)  # fmt: skip
SIGNED_NAMES = ("c#", "f#", "j#", "q#", ".net")  # Names that start or end with a mark; any name may end in ++.
