"""The package's exceptions."""


class FastmplError(Exception):
    """Root of every exception that fastmpl raises on purpose."""


class InputError(FastmplError, ValueError):
    """An argument or a file is not acceptable. The message says where and why."""
