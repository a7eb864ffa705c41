"""An operating rule, and how one is to be derived."""

from models.record import Record


class RuleSettings(Record):
    pass
