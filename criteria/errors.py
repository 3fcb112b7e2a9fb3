"""The one error that is the user's to mend. Anything else that is raised is our mistake."""


class InputError(ValueError):
    """Bad input or settings. The message names the place, where known, and the cause."""

    def __init__(self, cause: str, place: str = "") -> None:
        super().__init__(f"{place}: {cause}" if place else cause)
        self.cause = cause
        self.place = place


def quoted(value: object) -> str:
    """A user's value for a message, cut short so that a huge one cannot flood a log."""
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def counted(count: int, noun: str) -> str:
    """`1 alert`, `1,200 alerts`."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
