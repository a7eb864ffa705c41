"""Labels, buttons, cards and banners. All text is plain text, so a user's words stay words."""

import html
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import pairwise
from typing import Literal, TypeVar

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import (
    QApplication,
    QBoxLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLineEdit,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QTabBar,
    QVBoxLayout,
    QWidget,
)

from app.gui import icons
from app.gui.theme import theme

GAP = 12

Tone = Literal["plain", "good", "warning", "error"]
Margins = tuple[int, int, int, int]
# In a row or a column, None is empty space that stretches.
Item = QWidget | QLayout | None
Box = TypeVar("Box", bound=QBoxLayout)


def label(text: str = "", role: str = "", *, wrap: bool = True) -> QLabel:
    """Roles: title, lead, heading, strong, muted, hint, error."""
    made = QLabel()
    made.setTextFormat(Qt.TextFormat.PlainText)
    made.setText(text)
    made.setWordWrap(wrap)
    made.setProperty("role", role)
    return made


def tip(text: str) -> str:
    """Plain text for a tool tip, which would otherwise read it as HTML."""
    return f"<qt>{html.escape(text).replace(chr(10), '<br>')}</qt>" if text else ""


def caption(text: str) -> str:
    """Plain text for a button, tab or menu, which would otherwise swallow an ampersand."""
    return text.replace("&", "&&")


def button(
    text: str, action: Callable[[], object] | None = None, *, icon: str = "", role: str = ""
) -> QPushButton:
    """Roles: primary, quiet. `icon` is a name in resources/icons."""
    made = QPushButton()
    made.setProperty("role", role)
    made.setAutoDefault(False)
    made.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    made.setCursor(Qt.CursorShape.PointingHandCursor)
    made.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Fixed)
    set_look(made, text, icon)
    made.pressed.connect(_end_typing)
    if action:
        made.clicked.connect(lambda: action())
    return made


def _end_typing() -> None:
    """A click leaves no focus ring on a button, but must still take in what was being typed."""
    focused = QApplication.focusWidget()
    if isinstance(focused, QLineEdit):
        focused.clearFocus()


def set_look(target: QPushButton, text: str, icon: str = "") -> None:
    target.setText(caption(f" {text}" if icon and text else text))
    target.setAccessibleName(text)
    if icon:
        colour = "#ffffff" if target.property("role") == "primary" else icons.NEUTRAL
        target.setIcon(icons.icon(icon, colour))


def set_tabs(tabs: QTabBar, titles: Sequence[str]) -> None:
    while tabs.count():
        tabs.removeTab(0)
    for title in titles:
        tabs.addTab(caption(title))


def restyle(widget: QWidget, name: str, value: object) -> None:
    """Set a property on which the style sheet depends."""
    if widget.property(name) != value:
        widget.setProperty(name, value)
        widget.style().unpolish(widget)
        widget.style().polish(widget)


def row(*items: Item, spacing: int = 8, margins: Margins = (0, 0, 0, 0)) -> QHBoxLayout:
    return _filled(QHBoxLayout(), items, spacing, margins)


def column(*items: Item, spacing: int = 8, margins: Margins = (0, 0, 0, 0)) -> QVBoxLayout:
    return _filled(QVBoxLayout(), items, spacing, margins)


def _filled(box: Box, items: tuple[Item, ...], spacing: int, margins: Margins) -> Box:
    box.setSpacing(spacing)
    box.setContentsMargins(*margins)
    for item in items:
        if item is None:
            box.addStretch(1)
        elif isinstance(item, QWidget):
            box.addWidget(item)
        else:
            box.addLayout(item)
    return box


def clear(layout: QLayout) -> None:
    """Delete everything in a layout, to fill it afresh."""
    while item := layout.takeAt(0):
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()
        elif inner := item.layout():
            clear(inner)
            inner.deleteLater()


def tab_in_layout_order(first: QWidget, panel: QWidget) -> None:
    """Qt's own order is that in which the widgets were made."""
    for before, after in pairwise([first, *_buttons_in(panel.layout())]):
        QWidget.setTabOrder(before, after)


def _buttons_in(layout: QLayout | None) -> Iterator[QWidget]:
    for index in range(layout.count() if layout else 0):
        if layout and (item := layout.itemAt(index)):
            widget = item.widget()
            if isinstance(widget, QPushButton):
                yield widget
            else:
                yield from _buttons_in(widget.layout() if widget else item.layout())


def scrolled(content: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    content.setObjectName("scrolled")
    area.setWidget(content)
    return area


class Glyph(QLabel):
    """An icon in one of the theme's colours, named as in `Colours`."""

    def __init__(self, name: str, colour: str = "muted", size: int = 18) -> None:
        super().__init__()
        self.setFixedSize(size, size)
        self.show_icon(name, colour)
        theme().changed.connect(self._paint)

    def show_icon(self, name: str, colour: str) -> None:
        self._name, self._colour = name, colour
        self._paint()

    def show_tone(self, tone: Tone) -> None:
        self.show_icon(tone, "accent_text" if tone == "plain" else tone)

    def _paint(self) -> None:
        icon = icons.icon(self._name, getattr(theme().colours, self._colour))
        self.setPixmap(icon.pixmap(QSize(self.size()), self.devicePixelRatioF()))


class Card(QFrame):
    """A panel. Fill `body`; `header` takes small buttons beside the title."""

    def __init__(self, title: str = "", hint: str = "", *, framed: bool = True) -> None:
        super().__init__()
        self.setProperty("role", "card" if framed else "")
        self.heading = label(title, "heading")
        self.header = row()
        self.header.addWidget(self.heading, 1)
        self.body = column(spacing=10)
        layout = column(self.header, margins=(16, 12, 16, 14) if framed else (0, 0, 0, 0))
        if hint:
            layout.addWidget(label(hint, "hint"))
        layout.addLayout(self.body, 1)
        self.setLayout(layout)
        if not title:
            self.heading.hide()


class Banner(QFrame):
    """A sentence with what can be done about it. It is hidden while it has nothing to say."""

    def __init__(self) -> None:
        super().__init__()
        self._glyph = Glyph("plain")
        self._label = label()
        self._label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._buttons = row(spacing=2)
        self._actions: Mapping[str, Callable[[], object]] = {}
        layout = row(self._glyph, spacing=10, margins=(12, 6, 8, 6))
        layout.addWidget(self._label, 1)
        layout.addLayout(self._buttons)
        self.setLayout(layout)
        self.setMinimumHeight(40)
        self.hide()

    @property
    def text(self) -> str:
        return self._label.text()

    def say(
        self,
        text: str,
        tone: Tone = "plain",
        actions: Mapping[str, Callable[[], object]] | None = None,
    ) -> None:
        self._label.setText(text)
        self._glyph.show_tone(tone)
        restyle(self, "tone", tone)
        before, self._actions = list(self._actions), actions or {}
        if before != list(self._actions):
            clear(self._buttons)
            for name in self._actions:
                self._buttons.addWidget(button(name, partial(self.press, name), role="quiet"))
        self.setVisible(bool(text))

    def press(self, name: str) -> None:
        if name in self._actions:
            self._actions[name]()

    def clear(self) -> None:
        self.say("")


class Disclosure(QWidget):
    """A heading that unfolds `body`."""

    def __init__(self, title: str = "Advanced") -> None:
        super().__init__()
        self.toggle = button(title, icon="right", role="quiet")
        self.toggle.setCheckable(True)
        self.content = QWidget()
        self.body = column(margins=(0, 10, 0, 0))
        self.content.setLayout(self.body)
        self.setLayout(column(self.toggle, self.content, spacing=2))
        self.content.hide()
        self.toggle.toggled.connect(self.set_open)

    def set_open(self, opened: bool) -> None:
        self.toggle.setChecked(opened)
        self.toggle.setIcon(icons.icon("down" if opened else "right"))
        self.content.setVisible(opened)


class EmptyState(QWidget):
    """What stands where a result will be, and says how to get one. `buttons` may offer it."""

    def __init__(self, title: str, text: str, icon: str = "plan") -> None:
        super().__init__()
        self.heading, self.explanation = label(title, "lead"), label(text, "muted")
        for words in (self.heading, self.explanation):
            words.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.explanation.setFixedWidth(520)
        self.buttons = row()
        parts = (Glyph(icon, "edge", 48), self.explanation, self.buttons)
        glyph, explanation, buttons = (row(None, part, None) for part in parts)
        self.setLayout(
            column(None, glyph, self.heading, explanation, buttons, None, margins=(0, 16, 0, 24))
        )
