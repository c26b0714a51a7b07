"""Guesses about a file that the manager may have to correct."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

from omniplanner.domain.problems import Problem, Severity, UserError


class Topic(StrEnum):
    """What a doubt is about: the field of `Choices` or `Sources` that settles it."""

    KIND = "kind"
    SHEET = "sheet"
    HEADER_ROW = "header_row"
    COLUMNS = "columns"
    DECIMAL = "decimal"
    DATE_ORDER = "date_order"
    ENCODING = "encoding"
    LOCATION = "location"
    CHANNELS = "online_channels"


@dataclass(frozen=True, slots=True)
class Doubt:
    topic: Topic
    severity: Severity  # an error stops the reading until it is settled
    message: str
    option: str  # what settles it on the command line
    file: str | None = None
    sheet: str | None = None
    cell: str | None = None

    @property
    def problem(self) -> Problem:
        message = f"{self.message} You can set this when you import the file, or with {self.option}."
        return Problem(self.severity, message, self.file, self.sheet, self.cell)


class NoRows(UserError):
    """The files have headers, and nothing below them."""


class Unsettled(UserError):
    """A file can be read in more than one way, and the manager has to say which."""

    def __init__(self, doubt: Doubt, path: Path) -> None:
        super().__init__(doubt.problem.message, doubt.file, doubt.sheet, doubt.cell)
        self.doubt = doubt
        self.path = path


DAMAGED = "This file is damaged or cut off (truncated). Export, save or download it again."
LOCKED = "This file is protected by a password. Open it, and save a copy without a password."
