"""The one error that users are meant to read."""


class DataError(ValueError):
    """Input that cannot be used. The message names the cause and the cure."""
