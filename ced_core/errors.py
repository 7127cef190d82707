"""The one exception for bad input, and the one warning."""


class CEDError(ValueError):
    """Input or a parameter that cannot be used. The message names the cause and the remedy.

    Examples
    --------
    >>> import ced_core as ced
    >>> try:
    ...     ced.TVPD([], [], delta=0)
    ... except ced.CEDError as error:
    ...     print(error)
    delta is 0; give a number above 0.
    """


class CEDWarning(UserWarning):
    """The result stands, but something about it should be known.

    Examples
    --------
    >>> import warnings
    >>> import ced_core as ced
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", ced.CEDWarning)
    ...     ced.Diagram([[0, 1], [0, float("inf")]])
    <Diagram of 1 pairs>
    """
