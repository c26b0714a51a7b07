"""The look of every standard widget. A widget picks a variant through its `kind` property."""

from string import Template

STYLESHEET = Template("""
QLabel[kind="hero"] { font-size: 28px; font-weight: 600; }
QLabel[kind="title"] { font-size: 20px; font-weight: 600; }
QLabel[kind="heading"] { font-size: 15px; font-weight: 600; }
QLabel[kind="lead"] { font-size: 15px; color: $muted; }
QLabel[kind="strong"] { font-weight: 600; }
QLabel[kind="muted"] { color: $muted; }
QLabel[kind="small"] { font-size: 12px; color: $muted; }
QLabel[kind="warning"], QLabel[kind="error"] { font-size: 12px; border-radius: 6px; padding: 6px 8px; }
QLabel[kind="warning"] { background: $warning_soft; color: $warning; }
QLabel[kind="error"] { background: $error_soft; color: $error; }

QFrame[kind="card"] { background: $surface; border: 1px solid $line; border-radius: 8px; }
QFrame[kind="toast"] { background: $hover; border: 1px solid $faint; border-radius: 8px; }
QFrame[kind="banner"] { background: $accent_soft; border-bottom: 1px solid $line; }
QFrame[kind="banner"][tone="warning"] { background: $warning_soft; }
QFrame[kind="banner"][tone="error"] { background: $error_soft; }
QFrame[kind="rail"] { background: $surface; border-right: 1px solid $line; }
QFrame[kind="rule"] { background: $line; border: none; }
QFrame[kind="pointer"] { background: $faint; border: none; }
QLabel[kind="readout"] { font-size: 12px; background: $surface; border: 1px solid $border; border-radius: 6px;
    padding: 5px; }
QFrame[kind="drop"] { background: $surface; border: 1px dashed $faint; border-radius: 12px; }
QFrame[kind="drop"][active="true"] { background: $accent_soft; border-color: $accent; }

QPushButton { background: $surface; color: $text; border: 1px solid $border; border-radius: 6px;
    padding: 6px 12px; min-height: 18px; outline: none; }
QPushButton:hover { background: $hover; }
QPushButton:focus { border-color: $accent; }
QPushButton:checked { background: $accent_soft; color: $accent; border-color: $accent; }
QPushButton[kind="primary"] { background: $accent; color: $on_accent; border-color: $accent; font-weight: 600; }
QPushButton[kind="primary"]:hover, QPushButton[kind="primary"]:focus { background: $accent_hover; }
QPushButton:disabled, QPushButton[kind="primary"]:disabled { background: $window; color: $faint;
    border-color: $line; }
QPushButton[kind="quiet"], QPushButton[kind="link"] { background: transparent; border-color: transparent;
    padding: 6px 8px; }
QPushButton[kind="link"] { color: $accent; padding: 2px 8px; }
QPushButton[kind="quiet"]:hover, QPushButton[kind="link"]:hover { background: $hover; }
QPushButton[kind="quiet"]:focus, QPushButton[kind="link"]:focus { border-color: $accent; }
QPushButton[kind="quiet"]:checked { background: $hover; color: $text; }
QPushButton::menu-indicator { image: none; width: 0; }
QToolButton[kind="icon"] { border: none; border-radius: 5px; padding: 3px; }
QToolButton[kind="page"] { border: none; border-radius: 8px; padding: 7px 0 5px 0; font-size: 11px;
    color: $muted; }
QToolButton[kind="icon"]:hover, QToolButton[kind="page"]:hover, QToolButton[kind="icon"]:focus,
QToolButton[kind="page"]:focus { background: $hover; }
QToolButton[kind="page"]:checked { background: $accent_soft; color: $accent; }

QLineEdit, QComboBox, QDateEdit { background: $surface; color: $text; border: 1px solid $border;
    border-radius: 6px; padding: 5px 8px; min-height: 20px; }
QLineEdit:focus, QComboBox:focus, QDateEdit:focus { border-color: $accent; }
QComboBox:disabled, QLineEdit:disabled { color: $faint; }
QComboBox { combobox-popup: 0; }
QComboBox[kind="compact"] { font-size: 12px; padding: 1px 8px; }
QComboBox::drop-down, QDateEdit::drop-down { border: none; width: 24px; }
QComboBox::down-arrow, QDateEdit::down-arrow { image: url("$chevron"); width: 14px; height: 14px; }
QComboBox QAbstractItemView { background: $surface; border: 1px solid $border; outline: none;
    selection-background-color: $accent_soft; selection-color: $text; }
QComboBox QAbstractItemView::item { min-height: 26px; padding: 0 6px; }
QTableView QLineEdit { border: 2px solid $accent; border-radius: 3px; padding: 0 4px; min-height: 0; }
QCheckBox::indicator, QMenu::indicator { width: 14px; height: 14px; border: 1px solid $faint;
    border-radius: 4px; }
QMenu::indicator { margin-left: 6px; }
QMenu::indicator:exclusive { border-radius: 8px; }
QCheckBox::indicator:checked, QMenu::indicator:checked { background: $accent; border-color: $accent;
    image: url("$tick"); }
/* Qt's own ring cannot be seen on a dark window. */
QRadioButton::indicator { width: 14px; height: 14px; border: 1px solid $faint; border-radius: 8px; }
QRadioButton::indicator:checked { width: 6px; height: 6px; border: 5px solid $accent; }
QCalendarWidget #qt_calendar_navigationbar { background: $surface; }
QCalendarWidget QToolButton { color: $text; border: none; padding: 6px; font-weight: 600; }
QCalendarWidget QToolButton::menu-indicator { image: none; }
QCalendarWidget QTableView { selection-background-color: $accent; selection-color: $on_accent; }

QTableView { background: $surface; border: none; outline: none; gridline-color: $line;
    selection-background-color: $accent_soft; selection-color: $text; }
QHeaderView { background: $surface; }
QHeaderView::section { background: $surface; color: $muted; font-size: 12px; border: none;
    border-bottom: 1px solid $border; padding: 7px 8px; }
QTextBrowser, QPlainTextEdit { background: $surface; border: 1px solid $line; border-radius: 6px; }
QScrollArea, QScrollArea > QWidget > QWidget#page { background: transparent; border: none; }
QAbstractScrollArea::corner { background: transparent; border: none; }

QTabWidget::pane { border: none; border-top: 1px solid $line; top: -1px; }
QTabWidget::tab-bar { left: 5px; }
QTabBar { outline: none; }
QTabBar::tab { background: transparent; color: $muted; padding: 7px 8px; border-bottom: 2px solid transparent; }
QTabBar::tab:hover { color: $text; }
QTabBar::tab:selected { color: $accent; border-bottom-color: $accent; }

QScrollBar { background: transparent; border: none; }
QScrollBar:vertical { width: 12px; }
QScrollBar:horizontal { height: 12px; }
QScrollBar::handle { background: $border; border-radius: 3px; margin: 3px; }
QScrollBar::handle:vertical { min-height: 32px; }
QScrollBar::handle:horizontal { min-width: 32px; }
QScrollBar::handle:hover { background: $faint; }
QScrollBar::add-line, QScrollBar::sub-line { width: 0; height: 0; }
QScrollBar::add-page, QScrollBar::sub-page { background: transparent; }
QSplitter::handle { background: transparent; }

QProgressBar { background: $border; border: none; border-radius: 3px; min-height: 6px; max-height: 6px; }
QProgressBar::chunk { background: $accent; border-radius: 3px; }
QStatusBar { background: $surface; border-top: 1px solid $line; }
QStatusBar::item { border: none; }
QMenuBar { background: $surface; border-bottom: 1px solid $line; padding: 1px 4px; }
QMenuBar::item { padding: 4px 9px; border-radius: 4px; background: transparent; }
QMenuBar::item:selected { background: $hover; }
QMenu { background: $surface; border: 1px solid $border; padding: 4px; menu-scrollable: 1; }
QMenu::item { padding: 5px 24px 5px 12px; border-radius: 4px; }
QMenu::item:selected { background: $accent_soft; color: $text; }
QMenu::item:disabled { color: $faint; }
QMenu::separator { height: 1px; background: $line; margin: 4px 6px; }
QToolTip { background: $surface; color: $text; border: 1px solid $border; padding: 6px; }
QDialogButtonBox { dialogbuttonbox-buttons-have-icons: 0; }
""")
