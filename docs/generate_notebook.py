"""Write examples/study.ipynb from study.md. A test fails when the two differ."""

import json
import re
from pathlib import Path

PAGE = Path(__file__).with_name("study.md")
TARGET = PAGE.parents[1] / "examples" / "study.ipynb"


def notebook():
    """The page's pictures are left out, since its code draws them."""
    text = re.sub(r"(?m)^!\[.*\n", "", PAGE.read_text("utf-8"))
    text = re.sub(r"\]\(([\w./]+)\)", r"](../docs/\1)", text)
    cells = []
    for number, part in enumerate(re.split(r"(?ms)^```python\n(.*?)^```$", text)):
        cell = {"cell_type": "markdown", "id": f"cell-{number}", "metadata": {}}
        if number % 2:
            cell |= {"cell_type": "code", "execution_count": None, "outputs": []}
        if part.strip():
            cells.append(cell | {"source": part.strip().splitlines(keepends=True)})
    kernel = {"display_name": "Python 3", "language": "python", "name": "python3"}
    whole = {"cells": cells, "metadata": {"kernelspec": kernel}, "nbformat": 4, "nbformat_minor": 5}
    return json.dumps(whole, indent=1, ensure_ascii=False) + "\n"


if __name__ == "__main__":
    TARGET.write_text(notebook(), "utf-8")
