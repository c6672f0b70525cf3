class Error(Exception):
    """The drives could not be started or reached. The message says why."""

    __module__ = "drive402"


class Refused(Error):
    """A bad model, file, key or value, or a request that the drive refused. Nothing was changed."""

    __module__ = "drive402"
