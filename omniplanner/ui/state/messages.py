"""What the session has to tell the manager. `widgets.message_bar` shows it."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum


class Tone(StrEnum):
    """Warnings and errors stay until they are closed or replaced."""

    DONE = "done"
    NOTE = "note"
    WARNING = "warning"
    ERROR = "error"


@dataclass(frozen=True, slots=True)
class Message:
    text: str
    tone: Tone = Tone.DONE
    action: tuple[str, Callable[[], object]] | None = None  # a button's caption, and what it does
