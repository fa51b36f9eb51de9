"""The one exception that every layer raises for input that it cannot use."""


class DataError(ValueError):
    """Bad input. The message is one line that names the cause and, where there is one, the remedy."""


def require(condition: object, fault: str) -> None:
    """Refuse tables that would send a kernel outside its arrays."""
    if not condition:
        raise DataError(fault)
