"""How the reading of one cell fails."""


class Unclear(ValueError):
    """A cell that can be read in several ways, or in none."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


def list_became_number(text: str) -> Unclear:
    message = f"This is stored as the number {text}. If it is a list, format the cell as text and retype it."
    return Unclear("list_became_number", message)
