"""Labels for the axes and tables of a paper."""

import re
from collections.abc import Hashable

from cyclonelab.io.columns import QUANTITIES, Measure, quantity_in
from cyclonelab.present.display import label_of
from physics.registry import registered

# The units of the columns that screens show in another unit.
_COLUMN_UNITS = {"": "", "_m": "m", "_m3_s": "m³/s", "_pa": "Pa", "_w": "W"}
_OTHERS = {
    "model_spread": "Spread between models",
    "family_spread": "Spread between models on the families",
}
# In mathematics mode, which LaTeX and matplotlib's mathtext read alike.
_MATHEMATICS = {
    **{character: f"\\{character}" for character in "%_#{}"},
    **{character: character for character in "<>|"},
    **{"\\": r"\backslash", "~": r"\sim", "^": r"\wedge", "±": r"\pm", "×": r"\times"},
    **{"²": "{}^2", "³": "{}^3", "°": r"{}^\circ", "µ": r"\mu", "μ": r"\mu", "λ": r"\lambda"},
    **{"η": r"\eta", "Δ": r"\Delta"},
}
_SPECIAL = re.compile(f"[{re.escape(''.join(_MATHEMATICS))}]+|[$&]")


def label(column: Hashable, latex: bool = False) -> str:
    r"""Return a column's label, with the unit of the column's own values.

    Parameters
    ----------
    column : str
        The name of a column. One that is not cyclonelab's stays as it is.
    latex : bool, default False
        Whether to write special characters so that both LaTeX and matplotlib can set them.

    Returns
    -------
    str
        The label. An efficiency is a fraction in the tables, so its label has no unit.

    Examples
    --------
    >>> label("diameter_m"), label("stage_2_efficiency_lapple"), label("Eu")
    ('Diameter D (m)', 'Stage 2, efficiency, lapple', 'Eu')
    >>> print(label("cut_size_um", latex=True))
    Cut size ($\mu$m)
    """
    text = name = str(column)
    if (quantity := quantity_in(name)) and _is_model(quantity.model):
        unit = _unit(QUANTITIES[quantity.base].measure)
        text = f"{label_of(name)} ({unit})" if unit else label_of(name)
    text = _OTHERS.get(name, text)
    return as_latex(text) if latex else text


def _is_model(key: str) -> bool:
    """Return whether a column's ending is ours, unlike that of a user's `count_of_runs`."""
    keys = {
        m.key
        for kind in ("efficiency", "pressure_drop")
        for m in registered(kind, with_slow=True).values()
    }
    return key.removesuffix("low").removesuffix("high").rstrip("_") in {"", *keys}


def _unit(measure: Measure) -> str:
    unit, scale = measure.si
    return unit if scale == measure.scale else _COLUMN_UNITS[measure.suffix]


def as_latex(text: str) -> str:
    """Return plain text in a form that LaTeX sets as it reads."""

    def escaped(found: re.Match[str]) -> str:
        if found[0] in "$&":
            return f"\\{found[0]}"
        return f"${' '.join(_MATHEMATICS[character] for character in found[0])}$"

    return _SPECIAL.sub(escaped, text)
