"""The methods by which a result draws and exports itself. They import that code on use."""


class Display:
    """Figures, pages and files of a Result."""


class BucklingDisplay:
    """Figures and pages of a Buckling."""
