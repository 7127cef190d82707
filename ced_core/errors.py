"""The one exception for bad input, and the one warning."""


class CEDError(ValueError):
    """Input or a parameter that cannot be used. The message names the cause and the remedy."""


class CEDWarning(UserWarning):
    """The result stands, but something about it should be known."""
