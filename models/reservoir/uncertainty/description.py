"""What the operator says about the uncertain future."""

from models.record import Record


class UncertaintySettings(Record):
    pass
